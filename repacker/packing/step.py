"""One step toward one goal: a bounded piece of work, which any process can do.

A step raises the goal's proved bound by passes of the cover tree. Each pass looks a stride above
the bound, and each cover that it meets is packed or becomes a cut, so the pass ends in a proof.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from repacker.kernels.jit import Flags, Ints
from repacker.packing.bounds.cover_testing import GuessTester
from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import Cut
from repacker.packing.bounds.path_cuts import path_cuts
from repacker.packing.component import Component
from repacker.packing.plans.annealer import Annealer
from repacker.packing.plans.best_plans import BestPlans
from repacker.packing.plans.filling import forced_in
from repacker.parameters import ANNEALING, CUTS, PACKING
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.station_check import StationCheck


class Standing(NamedTuple):
    """How far the search for one goal has come."""

    bound: int = 0  # proved: no plan for the goal loses less
    stride: float = PACKING.longest_stride
    cut_rounds: int = 0  # of path cuts, which come before the first pass
    steps: int = 0
    work: int = 0
    patience: int = 1  # the length of its next step, which doubles after one that got nowhere


@dataclass
class Progress:
    standing: Standing
    cuts: list[Cut] = field(default_factory=list)
    plans: list[Ints] = field(default_factory=list)
    work: int = 0


@dataclass(frozen=True)
class Step:
    part: int  # which component
    goal: int | None
    standing: Standing
    enough: int  # a bound from which on the exact loss is of no interest
    cuts: list[Cut]
    plans: list[Ints]
    work: float
    seed: int
    anneals: bool = False  # in place of a proof

    def perform(self, component: Component, seconds: float) -> Progress:
        return self.within(component, WorkMeter.of(self.work, seconds))

    def within(self, component: Component, meter: WorkMeter) -> Progress:
        search = _GoalSearch(self, component, meter)
        with suppress(Exhausted):
            search.run()
        if self.goal is not None and not self.standing.steps and not self.anneals:
            search.polish_first_plan()
        search.progress.work = search.meter.spent
        return search.progress


class _GoalSearch:
    def __init__(self, step: Step, component: Component, meter: WorkMeter) -> None:
        self.step, self.component, self.goal = step, component, step.goal
        self.progress, self.meter = Progress(step.standing), meter
        self.known, self.recent = BestPlans(component, step.plans[0]), list(step.plans)
        for plan in step.plans[1:]:
            self.known.consider(plan)
        self.check = StationCheck(component.arrays, step.plans[0], -1, self.meter, step.seed)
        self.priority = component.priority.copy()
        if step.goal is not None:
            self.priority[step.goal] = np.inf

    def run(self) -> None:
        self.meter.spend()
        step = self.step
        if self.goal is not None and not step.standing.steps:
            self._consider(forced_in(self.check, self.known.best, self.goal, self.priority))
        if step.anneals:
            self._anneal(self.meter)
            return
        self.tree = CoverTree(self.component, step.cuts, self.goal, self.meter)
        self._cut_the_root()
        tester = GuessTester(self.component, self.check, self.tree.allows, self._learn)
        while self.progress.standing.bound < self._ceiling:
            self._pass(tester)

    def polish_first_plan(self) -> None:
        """A price that its first step leaves open may wait long for its next, so anneal it now."""
        if self.progress.standing.bound < self._ceiling and self.meter.seconds_left > 0:
            extra = WorkMeter.of(self.step.work * PACKING.polish_share, self.meter.seconds_left)
            self._anneal(extra)
            self.meter.spent += extra.spent

    @property
    def _ceiling(self) -> int:
        return min(self.known.ceiling(self.goal), self.step.enough)

    def _update(self, **changes: float) -> None:
        self.progress.standing = self.progress.standing._replace(**changes)  # type: ignore[arg-type]

    def _raise_bound(self, bound: int) -> None:
        self._update(bound=max(self.progress.standing.bound, bound))

    def _learn(self, cut: Cut) -> None:
        self.progress.cuts.append(cut)
        self.tree.add([cut])

    def _consider(self, column: Ints) -> None:
        self.recent.append(column)
        if self.known.consider(column):
            self.progress.plans.append(column)

    def _anneal(self, meter: WorkMeter) -> None:
        plan = self.known.plan_for(self.goal)
        if plan is None:
            plan = forced_in(self.check, self.known.best, self.goal or 0, self.priority)
        if self.priority[plan < 0].sum() == np.inf:
            return
        component, everyone = self.component, np.ones(self.component.size, bool)
        wanted = everyone if self.goal is None else ~everyone
        if self.goal is not None:
            goal = np.array([self.goal], np.int32)
            wanted[component.window(goal, everyone.astype(float), ANNEALING.window)] = True
        annealer = Annealer(component, self.check.next_seed(), kept=self.goal)
        self._consider(annealer.anneal(plan, wanted, meter))

    def _cut_the_root(self) -> None:
        """Rounds of path cuts: everywhere for the allocation, and near its station for a price."""
        dice = np.random.default_rng(self.check.next_seed())
        while True:
            on_air, bound = self.tree.relax()
            self._raise_bound(bound)
            done = self.progress.standing.cut_rounds
            tier = done // CUTS.rounds
            # Many goals are met within a step, and so never need the dearer tiers.
            if (
                tier >= min(len(CUTS.most_sets), self.step.standing.steps + 1)
                or bound >= self._ceiling
            ):
                return
            centres = dice.permutation(self.component.size).astype(np.int32)
            if self.goal is not None:
                centres = self.component.window(
                    np.array([self.goal], np.int32), on_air, CUTS.centres
                )
            before = len(self.progress.cuts)
            for cut in path_cuts(self.component, on_air, centres, CUTS.most_sets[tier], self.meter):
                if cut not in self.progress.cuts[before:]:
                    self._learn(cut)
            any_new = len(self.progress.cuts) > before
            self._update(cut_rounds=done + 1 if any_new else (tier + 1) * CUTS.rounds)

    def _pass(self, tester: GuessTester) -> None:
        tree, standing, guesses = self.tree, self.progress.standing, 0
        mean = self.component.weight.sum() / self.component.optional.sum()
        for on_air in tree.covers(
            min(standing.bound + int(standing.stride * mean), self._ceiling - 1)
        ):
            guesses += 1
            if guesses == PACKING.many_guesses:
                self._update(stride=standing.stride / PACKING.stride_change)
            start = self._nearest_plan(on_air)
            self._consider(tester.pack(on_air, start, self.priority, PACKING.cuts_per_guess))
            tree.most = min(tree.most, self._ceiling - 1)
        self._raise_bound(tree.floor)
        if guesses < PACKING.few_guesses:
            self._update(
                stride=min(standing.stride * PACKING.stride_change, PACKING.longest_stride)
            )

    def _nearest_plan(self, on_air: Flags) -> Ints:
        missing = ((np.array(self.recent) < 0) & on_air) @ (self.component.weight + 1)
        return self.recent[int(missing.argmin())]
