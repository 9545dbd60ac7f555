"""One best plan, from two searches side by side that trade results after each turn.

One is always the cover tree. The other is annealing, by turns with CP-SAT in a small component.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Protocol, TypeVar, cast

from repacker.checker import Limit
from repacker.kernels.cover_tree import NEVER
from repacker.kernels.jit import Ints
from repacker.packing.bounds.placement_model import below
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.part import Part
from repacker.packing.step import Step
from repacker.parameters import PACKING
from repacker.search.meter import WorkMeter

Watch = Callable[[int, int], None]  # is told the loss, and its proved bound
_WATCH_SECONDS = 0.2
T = TypeVar("T")


class Improver(Protocol):
    @property
    def gained(self) -> int:
        """So far, in the call under way."""

    def improved(
        self, plan: Mapping[int, int], wanted: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        """A plan at least as good, from work on the wanted stations."""


@dataclass(frozen=True)
class SearchOptions:
    limit: Limit
    shares: float = PACKING.shares  # times the limit's effort
    seed: int = 0
    threads: int = 1
    watch: Watch | None = None
    stops_gently: bool = False  # whether Ctrl-C gives the best so far


class Optimiser:
    """Turns are counted in work, so threads change no result, unless only the clock limits it."""

    def __init__(self, problem: PackingProblem, improver: Improver, options: SearchOptions) -> None:
        self.problem, self.improver, self.options = problem, improver, options
        self.meter, self._turns = WorkMeter(options.limit, options.shares), 0
        self._first = self._second = self.meter.timer()  # the two sides' meters
        self._stopped = False
        self._by_clock = options.limit.effort is None and options.limit.timeout is not None

    def run(self) -> Packing:
        try:
            self.problem.first_plans(self.meter, self.options.seed)
            with ThreadPoolExecutor(min(self.options.threads, 2)) as self._pool:
                self._take_turns()
        except KeyboardInterrupt:
            if not self.options.stops_gently:
                raise
            return replace(self.problem.best(), interrupted=True)
        return self.problem.best()

    def _take_turns(self) -> None:
        work, meter, annealed = PACKING.first_turn, self.meter, False
        while self.problem.open_parts and min(meter.work_left, meter.seconds_left) > 0:
            parts = self._provable
            small = parts and all(p.component.size <= PACKING.most_for_cp_sat for p in parts)
            ripe = work >= PACKING.cp_sat_after and meter.work_left >= PACKING.cp_sat_turn / 4
            if small and ripe and annealed:
                length = min(max(4 * work, PACKING.cp_sat_turn), meter.work_left)
                self._cp_sat_turn(parts[self._turns // 2 % len(parts)], int(length))
                annealed, work = False, max(work, int(length) // 8)
            else:
                self._annealing_turn(int(min(work, meter.work_left)))
                annealed, work = True, 2 * work  # as each turn starts the tree afresh

    @property
    def _provable(self) -> list[Part]:
        return [p for p in self.problem.open_parts if p.is_trusted and p.component.has_tree]

    def _annealing_turn(self, work: int) -> None:
        problem, parts = self.problem, self._provable
        wanted = {s for part in problem.open_parts for s in part.component.constraints.stations}
        follows = self._by_clock and self.options.threads > 1 and bool(parts)

        def prove() -> None:
            self._prove(parts, work)
            if follows or not problem.open_parts:
                self._second.cancel()

        def take(plan: Mapping[int, int]) -> None:
            if problem.open_parts:  # or else how far the annealer got is a matter of timing
                problem.consider(plan)

        self._open_turn(work, math.inf if follows else work)
        anneal = partial(self.improver.improved, problem.best().plan, wanted, self._second)
        self._side_by_side(prove, anneal, take)

    def _cp_sat_turn(self, part: Part, work: int) -> None:
        """A side stops the other only where the plan is then the same whichever ends first."""
        ceiling, cuts = part.plans.loss, list(part.cuts)

        def prove() -> None:
            self._prove([part], work)
            if part not in self.problem.open_parts:
                self._second.cancel()

        def solve() -> tuple[Ints | None, int]:
            if self._second.seconds_left <= 0:
                return None, 0
            column, bound = below(part.component, cuts, ceiling, self._second)
            if bound == ceiling or (bound and self._by_clock):
                self._stop()
            return column, bound

        def take(found: tuple[Ints | None, int]) -> None:
            if part in self.problem.open_parts:
                part.consider([] if found[0] is None else [found[0]])
                part.raise_bound(found[1])

        self._open_turn(work, work)
        self._side_by_side(prove, solve, take)

    def _open_turn(self, work: int, second_work: float) -> None:
        self.meter.spent, self._turns = self.meter.spent + work, self._turns + 1
        self._second, self._stopped = WorkMeter.of(second_work, self.meter.seconds_left), False

    def _stop(self) -> None:
        self._stopped = True
        self._first.cancel()
        self._second.cancel()

    def _side_by_side(
        self, first: Callable[[], None], second: Callable[[], T], take: Callable[[T], None]
    ) -> None:
        """What both sides have found is kept, even after Ctrl-C."""
        watch, best = self.options.watch, self.problem.best()
        proof, other = self._pool.submit(first), self._pool.submit(second)
        try:
            while wait((proof, cast(Future[None], other)), _WATCH_SECONDS).not_done:
                if watch:
                    watch(best.loss - self.improver.gained, best.bound)
        finally:
            self._stop()
            proof.result()
            take(other.result())

    def _prove(self, parts: Sequence[Part], work: int) -> None:
        """A step for each of the parts, with equal shares of the work that is left."""
        for number, part in enumerate(parts):
            seed = (self.options.seed * 1_000_003 + self._turns * 1_009 + number) % 2**62
            share = work // (len(parts) - number) + 1
            self._first = WorkMeter.of(share, self.meter.seconds_left)
            if self._stopped:
                return
            known = (list(part.cuts), part.plans_to_send(None))
            step = Step(number, None, part.standing(None), NEVER, *known, share, seed)
            progress = step.within(part.component, self._first)
            part.take(None, progress)
            work = max(work - progress.work, 0)
