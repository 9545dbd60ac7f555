"""Which step comes next, and running steps until every goal is proved or the limit is reached."""

import math
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from repacker.kernels.cover_tree import NEVER
from repacker.packing.component import Component
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.part import Part
from repacker.packing.step import Step
from repacker.parameters import PACKING
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import rows_of


class Job(Protocol):
    """Work on one component, which any process can do."""

    @property
    def part(self) -> int: ...

    def perform(self, component: Component, seconds: float) -> Any: ...


class Runner(Protocol):
    """Does jobs, here or elsewhere. `take` gives the oldest one's result, or None if it is late."""

    def give(self, job: Job) -> None: ...

    def take(self) -> Any: ...


class Goal(NamedTuple):
    part: int
    row: int | None  # the one to keep on the air, or None for the allocation


@dataclass
class Schedule:
    """Steps are chosen, and their results taken, in an order that no timing can change."""

    problem: PackingProblem
    meter: WorkMeter
    seed: int
    # The stations to price, each with the extra loss beyond which its price stays the same.
    caps: Mapping[int, int] = field(default_factory=dict)
    work_per_goal: float = math.inf
    ahead: int = 1  # steps under way at once
    ahead_for_prices: Callable[[], int] = lambda: 1  # and once the allocation is proved

    def run(self, runner: Runner, watch: Callable[[], None] = lambda: None) -> None:
        under_way, issued = deque[Goal](), 0
        while True:
            parts = self.problem.parts
            settled = not self.problem.open_parts
            while len(under_way) < (self.ahead_for_prices() if settled else self.ahead):
                spent = min(self.meter.work_left, self.meter.seconds_left) <= 0
                if spent or (goal := self._most_urgent(under_way)) is None:
                    break
                issued += 1
                under_way.append(goal)
                runner.give(self._step(goal, issued))
            if not under_way:
                return
            goal = under_way.popleft()
            if (progress := runner.take()) is not None:
                parts[goal.part].take(goal.row, progress)
                self.meter.spent += progress.work
                watch()

    def _enough(self, part: Part, row: int | None) -> int:
        if row is None:
            return NEVER
        return part.plans.loss + self.caps[part.component.constraints.stations[row]]

    def _work_left(self, part: Part, row: int | None) -> float:
        goals = 1 if row is not None else PACKING.allocation_steps**2
        return self.work_per_goal * goals - part.standing(row).work

    def _most_urgent(self, under_way: deque[Goal]) -> Goal | None:
        """The allocation, then a first plan for every price, then the widest interval."""
        urgency: dict[Goal, tuple[bool, bool, float]] = {}
        allocating = any(goal.row is None for goal in under_way)
        for number, part in enumerate(self.problem.parts):
            rows = rows_of(part.plans.best < 0).tolist() if self.caps else []
            for row in [None, *rows] if part.is_trusted else ():
                standing = part.standing(row)
                width = min(part.plans.ceiling(row), self._enough(part, row)) - standing.bound
                if (
                    width > 0
                    and Goal(number, row) not in under_way
                    and self._work_left(part, row) > 0
                ):
                    # A component that will never be proved must not starve the others.
                    share = width / (1 + standing.work) if row is None else width
                    urgency[Goal(number, row)] = (
                        row is None and not allocating,
                        not standing.steps,
                        share,
                    )
        return max(urgency, key=urgency.__getitem__, default=None)

    def _step(self, goal: Goal, number: int) -> Step:
        part, row = self.problem.parts[goal.part], goal.row
        standing = part.standing(row)
        length = PACKING.allocation_steps if row is None and self.caps else 1
        work = min(
            PACKING.step_work * standing.patience * length,
            self._work_left(part, row),
            self.meter.work_left,
        )
        large = part.component.size > PACKING.most_for_prices
        anneals = not part.component.has_tree or (large and standing.steps % 2 == (row is None))
        seed = (self.seed * 1_000_003 + number) % 2**62
        known = (list(part.cuts), part.plans_to_send(row))
        return Step(goal.part, row, standing, self._enough(part, row), *known, work, seed, anneals)
