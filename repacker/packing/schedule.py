"""Which step comes next, and running steps until every goal is proved or the limit is reached.

VCG needs the allocation of each part, and a price for each station that the allocation leaves out.
Several steps may be under way at once, on other processes. They are chosen, and their results are
taken, in an order that no timing can change.
"""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from repacker.kernels import loading
from repacker.kernels.arrays import OFF_AIR
from repacker.kernels.proofs.cover_branching import NEVER
from repacker.packing.component import ALLOCATION, Component, Goal
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.part import Part
from repacker.packing.step import Step
from repacker.search.meter import WorkMeter
from repacker.search.parameters import PACKING
from repacker.search.plan_arrays import rows_of
from repacker.search.walks import mixed_seed


class Job(Protocol):
    """Work on one part's component, which any process can do."""

    @property
    def part_number(self) -> int: ...

    def perform(self, component: Component, seconds: float) -> Any: ...


class JobRunner(Protocol):
    """Does jobs, here or elsewhere."""

    def give(self, job: Job) -> None:
        """Add a job to those that are to be done."""

    def take(self) -> Any:
        """Wait for the oldest job and return its result, or None if the time is up first."""


class _Target(NamedTuple):
    """One goal of one part."""

    part_number: int
    goal: Goal


class _Urgency(NamedTuple):
    """How soon a goal should have a step. The fields are compared in order, and more is sooner.

    Attributes:
        is_next_allocation: Whether it is an allocation, while no other is under way.
        is_untouched: Whether it has had no step, and so perhaps has no plan.
        gap: The distance between its bound and its ceiling.
    """

    is_next_allocation: bool
    is_untouched: bool
    gap: float


@dataclass
class Schedule:
    """Gives out the steps of a packing problem, the most urgent first.

    Attributes:
        problem: The problem, which takes in each result.
        meter: The limit on all the steps together.
        seed: Steers them.
        caps: The stations to price, each with the extra loss beyond which its price stays the same.
        work_per_goal: The limit on the steps for one price.
        ahead: How many steps are under way at once.
        ahead_for_prices: Gives that number for when every allocation is proved.
    """

    problem: PackingProblem
    meter: WorkMeter
    seed: int
    caps: Mapping[int, int] = field(default_factory=dict)
    work_per_goal: float = math.inf
    ahead: int = 1
    ahead_for_prices: Callable[[], int] = lambda: 1

    def run(self, runner: JobRunner, watch: Callable[[], None] = lambda: None) -> None:
        """Go on until no goal is left that can have a step. `watch` is called after each result."""
        with self.meter.paused():
            loading.load(loading.FOR_PACKING)
        under_way: deque[_Target] = deque()
        steps_given = 0
        while True:
            while target := self._next_target(under_way):
                steps_given += 1
                under_way.append(target)
                runner.give(self._step_for(target, steps_given))
            if not under_way:
                return
            oldest = under_way.popleft()
            result = runner.take()
            if result is not None:
                self.problem.parts[oldest.part_number].take(oldest.goal, result)
                self.meter.spent += result.work
                watch()

    def _next_target(self, under_way: Collection[_Target]) -> _Target | None:
        """Return the most urgent goal, or None if no more steps should be given out now."""
        most_under_way = self.ahead if self.problem.open_parts else self.ahead_for_prices()
        if len(under_way) >= most_under_way or self.meter.is_exhausted():
            return None
        is_allocating = any(target.goal is ALLOCATION for target in under_way)
        waiting = [target for target in self._open_targets() if target not in under_way]
        return max(waiting, key=lambda target: self._urgency(target, is_allocating), default=None)

    def _open_targets(self) -> Iterator[_Target]:
        """Yield each goal that is not yet proved, and has not used up its work."""
        for part_number, part in enumerate(self.problem.parts):
            if not part.is_trusted:
                continue
            goals: list[Goal] = [ALLOCATION]
            if self.caps:
                goals += rows_of(part.plans.best == OFF_AIR).tolist()
            for goal in goals:
                if self._gap(part, goal) > 0 and self._work_left(part, goal) > 0:
                    yield _Target(part_number, goal)

    def _urgency(self, target: _Target, is_allocating: bool) -> _Urgency:
        """Rank an allocation first, then a first plan for every price, then the widest gap."""
        part = self.problem.parts[target.part_number]
        standing = part.standing(target.goal)
        is_untouched = standing.steps == 0
        gap = self._gap(part, target.goal)
        if target.goal is ALLOCATION:
            # By the work that it has had, so that one which will never be proved starves no other.
            return _Urgency(not is_allocating, is_untouched, gap / (1 + standing.work))
        return _Urgency(False, is_untouched, gap)

    def _gap(self, part: Part, goal: Goal) -> int:
        return min(part.plans.ceiling(goal), self._enough(part, goal)) - part.bound(goal)

    def _enough(self, part: Part, goal: Goal) -> int:
        """Return the bound from which on a goal's exact loss changes no price."""
        if goal is ALLOCATION:
            return NEVER
        return part.plans.loss + self.caps[part.component.constraints.stations[goal]]

    def _work_left(self, part: Part, goal: Goal) -> float:
        """Return what a goal may still spend. An allocation gets more steps, and longer ones."""
        allowed = self.work_per_goal
        if goal is ALLOCATION:
            allowed *= PACKING.allocation_steps**2
        return allowed - part.standing(goal).work

    def _step_for(self, target: _Target, step_number: int) -> Step:
        part = self.problem.parts[target.part_number]
        goal = target.goal
        standing = part.standing(goal)
        work = PACKING.step_work * standing.patience
        if goal is ALLOCATION and self.caps:
            work *= PACKING.allocation_steps
        return Step(
            part_number=target.part_number,
            goal=goal,
            standing=standing,
            enough=self._enough(part, goal),
            cuts=list(part.cuts),
            plans=part.plans_to_send(goal),
            work=min(work, self._work_left(part, goal), self.meter.work_left),
            seed=mixed_seed(self.seed, step_number),
            anneals=_should_anneal(part.component, goal, standing.steps),
        )


def _should_anneal(component: Component, goal: Goal, steps_so_far: int) -> bool:
    """Return whether a goal's next step anneals, in place of proving.

    A component that is too large for a tree can only anneal, and in a small one the tree finds the
    good plans itself. Between the two, steps take turns. The allocation starts with a proof, as its
    cuts serve every goal. A price starts with annealing, as it has no good plan yet.
    """
    if not component.has_tree:
        return True
    if component.size <= PACKING.most_stations_for_tree_alone:
        return False
    if goal is ALLOCATION:
        return steps_so_far % 2 == 1
    return steps_so_far % 2 == 0
