"""One step toward one goal: a bounded piece of work, which any process can do.

A step raises the goal's proved bound by passes of the cover tree. Each pass looks a *stride* above
the bound, and each cover that it meets is packed or becomes a cut, so the pass ends in a proof.
This is a logic-based Benders decomposition, with the tree as the master problem.
"""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.packing.bounds.cover_testing import CoverTester
from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import Cut
from repacker.packing.bounds.path_cuts import path_cuts
from repacker.packing.component import ALLOCATION, Component, Goal
from repacker.packing.plans.annealer import Annealer
from repacker.packing.plans.best_plans import BestPlans
from repacker.packing.plans.filling import forced_in
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import ANNEALING, CUTS, PACKING
from repacker.search.plan_arrays import as_rows
from repacker.search.walks import Walker


class Standing(NamedTuple):
    """How far the search for one goal has come.

    Attributes:
        bound: No plan for the goal loses less. It is proved.
        stride: How far above the bound the next pass looks, in mean weights.
        cut_rounds: The rounds of path cuts so far, which come before the first pass.
        steps: The steps so far.
        work: Their work.
        patience: The length of its next step, which doubles after one that got nowhere.
    """

    bound: int = 0
    stride: float = PACKING.longest_stride
    cut_rounds: int = 0
    steps: int = 0
    work: int = 0
    patience: int = 1


@dataclass
class StepResult:
    """The goal's standing after a step, with the step's new cuts, better plans and work."""

    standing: Standing
    cuts: list[Cut] = field(default_factory=list)
    plans: list[Ints] = field(default_factory=list)
    work: int = 0


@dataclass(frozen=True)
class Step:
    """All that a process needs for one step, besides the component.

    Attributes:
        part_number: Which of the problem's parts it is for.
        goal: What it aims at.
        standing: How far that goal has come.
        enough: A bound from which on the exact loss is of no interest.
        cuts: The part's cuts so far.
        plans: Some of its best plans, the best of all first.
        work: What the step may spend.
        seed: Steers it.
        anneals: Whether it anneals in place of proving.
    """

    part_number: int
    goal: Goal
    standing: Standing
    enough: int
    cuts: list[Cut]
    plans: list[Ints]
    work: float
    seed: int
    anneals: bool = False

    @property
    def is_first_for_a_price(self) -> bool:
        return self.goal is not ALLOCATION and self.standing.steps == 0

    def perform(self, component: Component, seconds: float) -> StepResult:
        return self.within(component, WorkMeter(self.work, seconds))

    def within(self, component: Component, meter: WorkMeter) -> StepResult:
        """Do the step until its goal is proved, or the meter runs out."""
        search = _GoalSearch(self, component, meter)
        with suppress(Exhausted):
            search.run()
        if self.is_first_for_a_price and not self.anneals:
            search.polish_first_plan()
        return StepResult(search.standing, search.new_cuts, search.better_plans, meter.spent)


class _GoalSearch:
    """A step under way. Whenever it is stopped, its three public attributes are its result."""

    def __init__(self, step: Step, component: Component, meter: WorkMeter) -> None:
        self.standing = step.standing
        self.new_cuts: list[Cut] = []
        self.better_plans: list[Ints] = []
        self._step = step
        self._goal = step.goal
        self._component = component
        self._meter = meter
        self._walker = Walker(component.arrays, meter, step.seed)
        self._plans_seen = list(step.plans)
        self._best = BestPlans(component, step.plans[0])
        for plan in step.plans[1:]:
            self._best.consider(plan)
        self._priority = component.priority.copy()
        if step.goal is not ALLOCATION:
            self._priority[step.goal] = np.inf

    def run(self) -> None:
        """Anneal, or else raise the bound until it meets the ceiling."""
        self._meter.spend()
        if self._step.is_first_for_a_price:
            self._consider(self._best_plan_with_goal_forced_in())
        if self._step.anneals:
            self._anneal(self._meter)
            return
        self._tree = CoverTree(self._component, self._step.cuts, self._goal, self._meter)
        self._cut_the_root()
        tester = CoverTester(
            self._component, self._walker, self._priority, self._tree.allows, self._learn
        )
        while self.standing.bound < self._ceiling:
            self._make_a_pass(tester)

    def polish_first_plan(self) -> None:
        """Anneal a price that its first step leaves open, as it may wait long for its next."""
        if self.standing.bound < self._ceiling and not self._meter.is_out_of_time():
            extra = WorkMeter(self._step.work * PACKING.polish_share, self._meter.seconds_left)
            self._anneal(extra)
            self._meter.spent += extra.spent

    @property
    def _ceiling(self) -> int:
        return min(self._best.ceiling(self._goal), self._step.enough)

    def _raise_bound(self, bound: int) -> None:
        self.standing = self.standing._replace(bound=max(self.standing.bound, bound))

    def _learn(self, cut: Cut) -> None:
        self.new_cuts.append(cut)
        self._tree.add([cut])

    def _consider(self, columns: Ints) -> None:
        self._plans_seen.append(columns)
        if self._best.consider(columns):
            self.better_plans.append(columns)

    def _best_plan_with_goal_forced_in(self) -> Ints:
        assert self._goal is not ALLOCATION
        return forced_in(self._walker, self._best.best, self._goal, self._priority)

    def _anneal(self, meter: WorkMeter) -> None:
        """Anneal the goal's plan: everywhere for the allocation, and near its row for a price."""
        component = self._component
        plan = self._best.plan_for(self._goal)
        if plan is None:
            plan = self._best_plan_with_goal_forced_in()
        lacks_one_who_must_stay = np.isinf(self._priority[plan == OFF_AIR]).any()
        if lacks_one_who_must_stay:
            return
        chosen = np.ones(component.size, bool)
        if self._goal is not ALLOCATION:
            chosen[:] = False
            chosen[component.arrays.window(as_rows(self._goal), ANNEALING.window)] = True
        annealer = Annealer(component, self._walker.next_seed(), kept=self._goal)
        self._consider(annealer.anneal(plan, chosen, meter))

    def _cut_the_root(self) -> None:
        """Add rounds of path cuts that the tree's LP breaks, in tiers of ever larger path LPs.

        A goal gets one more tier with each step, since many are met without the expensive ones.
        """
        rng = np.random.default_rng(self._walker.next_seed())
        tiers_allowed = min(len(CUTS.most_sets), self._step.standing.steps + 1)
        while True:
            relaxation = self._tree.relax()
            self._raise_bound(relaxation.bound)
            tier = self.standing.cut_rounds // CUTS.rounds
            if tier >= tiers_allowed or relaxation.bound >= self._ceiling:
                return
            if self._add_path_cuts(relaxation.on_air, CUTS.most_sets[tier], rng):
                self.standing = self.standing._replace(cut_rounds=self.standing.cut_rounds + 1)
            else:  # this tier has no more to give
                self.standing = self.standing._replace(cut_rounds=(tier + 1) * CUTS.rounds)

    def _add_path_cuts(self, on_air: Floats, most_sets: int, rng: np.random.Generator) -> bool:
        """Cut everywhere for the allocation, or near a price's row. Returns whether any is new."""
        component = self._component
        if self._goal is ALLOCATION:
            centres = rng.permutation(component.size).astype(np.int32)
        else:
            centres = component.arrays.window(as_rows(self._goal), CUTS.centres, on_air)
        in_this_round = set()
        for cut in path_cuts(component, on_air, centres, most_sets, self._meter):
            if cut not in in_this_round:
                in_this_round.add(cut)
                self._learn(cut)
        return len(in_this_round) > 0

    def _make_a_pass(self, tester: CoverTester) -> None:
        """Test every cover within a stride of the bound, and fit the stride to their number."""
        tree = self._tree
        stride = self.standing.stride
        mean_weight = self._component.weight.sum() / self._component.optional.sum()
        heaviest = min(self.standing.bound + int(stride * mean_weight), self._ceiling - 1)
        covers_met = 0
        for on_air in tree.covers(heaviest):
            covers_met += 1
            if covers_met == PACKING.many_covers:
                self.standing = self.standing._replace(stride=stride / PACKING.stride_change)
            self._consider(tester.pack(on_air, self._nearest_plan(on_air)))
            tree.most = min(tree.most, self._ceiling - 1)
        self._raise_bound(tree.floor)
        if covers_met < PACKING.few_covers:
            longer = min(stride * PACKING.stride_change, PACKING.longest_stride)
            self.standing = self.standing._replace(stride=longer)

    def _nearest_plan(self, on_air: Flags) -> Ints:
        """Return the plan seen that lacks the least weight of these stations."""
        lacks = (np.array(self._plans_seen) == OFF_AIR) & on_air
        weight_lacking = lacks @ (self._component.weight + 1)
        return self._plans_seen[int(weight_lacking.argmin())]
