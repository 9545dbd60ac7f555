"""One best plan, from two searches side by side that trade results after each turn.

One side is always the cover tree. The other is annealing, by turns with CP-SAT in small components.
Turns are counted in work, so threads change no result, unless only the clock limits the search.
"""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol, TypeVar

from repacker.checker import Limit
from repacker.kernels import loading
from repacker.kernels.proofs.cover_branching import NEVER
from repacker.packing.bounds.placement_model import Improvement, improve_on
from repacker.packing.component import ALLOCATION
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.part import Part
from repacker.packing.step import Step
from repacker.search.meter import WorkMeter
from repacker.search.parameters import PACKING
from repacker.search.walks import mixed_seed

Watch = Callable[[int, int], None]  # is told the loss, and its proved bound
Found = TypeVar("Found")

_WATCH_SECONDS = 0.2
_SEEDS_PER_TURN = 1_009  # one for each part
_CP_SAT_LONGER = 4  # times the annealing turn that it replaces, as it cannot go on where it stopped
_CP_SAT_SHORTEST = PACKING.cp_sat_turn / 4  # with less work left, it is not started
_ANNEALING_SHORTER = 8  # the next annealing turn is at most so many times shorter than CP-SAT's


class Improver(Protocol):
    """Whatever can make a plan better by local search."""

    @property
    def gained(self) -> int:
        """The fall in the loss so far, in the call under way."""

    def improved(
        self, plan: Mapping[int, int], stations: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        """Return a plan at least as good, from work on these stations."""


@dataclass(frozen=True)
class SearchOptions:
    """How an optimizer runs.

    Attributes:
        limit: Its effort, its timeout, or both.
        shares: How many times the effort's work it gets.
        seed: Steers it.
        threads: With 2 or more, the two sides run at once.
        watch: Is told of its progress, a few times a second.
        stops_gently: Whether Ctrl-C gives the best packing so far.
    """

    limit: Limit
    shares: float = PACKING.shares
    seed: int = 0
    threads: int = 1
    watch: Watch | None = None
    stops_gently: bool = False


class Optimiser:
    """Runs the two sides on a problem until its best plan is proved, or the limit is reached."""

    def __init__(self, problem: PackingProblem, improver: Improver, options: SearchOptions) -> None:
        self._problem = problem
        self._improver = improver
        self._options = options
        limit = options.limit
        self._meter = WorkMeter(limit.work * options.shares, limit.timeout or math.inf)
        self._only_by_clock = limit.effort is None and limit.timeout is not None
        self._turns = 0
        self._tree_meter = self._meter.timer()  # each side's meter, in the turn under way
        self._other_meter = self._meter.timer()
        self._is_turn_over = False

    def run(self) -> Packing:
        """Search, and return the best packing."""
        try:
            self._problem.find_first_plans(self._meter, self._options.seed)
            if self._problem.open_parts:
                with self._meter.paused():
                    loading.load(loading.FOR_PACKING)
                with ThreadPoolExecutor(min(self._options.threads, 2)) as self._threads:
                    self._take_turns()
        except KeyboardInterrupt:
            if not self._options.stops_gently:
                raise
            return replace(self._problem.best(), interrupted=True)
        return self._problem.best()

    def _take_turns(self) -> None:
        """Take ever longer turns, as each restarts the tree. CP-SAT never has two in a row."""
        meter = self._meter
        work = PACKING.first_turn
        has_just_annealed = False
        while self._problem.open_parts and not meter.is_exhausted():
            parts = self._provable_parts()
            if has_just_annealed and self._is_ripe_for_cp_sat(parts, work):
                length = int(min(max(_CP_SAT_LONGER * work, PACKING.cp_sat_turn), meter.work_left))
                self._cp_sat_turn(parts[self._turns // 2 % len(parts)], length)
                has_just_annealed = False
                work = max(work, length // _ANNEALING_SHORTER)
            else:
                self._annealing_turn(parts, int(min(work, meter.work_left)))
                has_just_annealed = True
                work *= 2

    def _provable_parts(self) -> list[Part]:
        open_parts = self._problem.open_parts
        return [part for part in open_parts if part.is_trusted and part.component.has_tree]

    def _is_ripe_for_cp_sat(self, parts: Sequence[Part], work: int) -> bool:
        """Return whether the parts are all small, the turns long, and enough work is left."""
        if not parts or any(part.component.size > PACKING.most_for_cp_sat for part in parts):
            return False
        return work >= PACKING.cp_sat_after and self._meter.work_left >= _CP_SAT_SHORTEST

    def _annealing_turn(self, provable: Sequence[Part], work: int) -> None:
        """Run the tree on the provable parts, beside annealing on all the open ones."""
        problem = self._problem
        stations: set[int] = set()
        for part in problem.open_parts:
            stations.update(part.component.constraints.stations)
        # Where the result may depend on timing anyway, no core waits for the other.
        ends_with_tree = self._only_by_clock and self._options.threads > 1 and len(provable) > 0

        def prove() -> None:
            self._prove(provable, work)
            if ends_with_tree or not problem.open_parts:
                self._other_meter.cancel()

        def take(plan: Mapping[int, int]) -> None:
            if problem.open_parts:  # or else how far the annealer got is a matter of timing
                problem.consider(plan)

        self._open_turn(work, math.inf if ends_with_tree else work)
        anneal = partial(self._improver.improved, problem.best().plan, stations, self._other_meter)
        self._side_by_side(prove, anneal, take)

    def _cp_sat_turn(self, part: Part, work: int) -> None:
        """Run the tree beside CP-SAT on one part.

        A side stops the other only where the plan is then the same whichever ends first.
        """
        ceiling = part.plans.loss
        cuts = list(part.cuts)

        def prove() -> None:
            self._prove([part], work)
            if not part.is_open:
                self._other_meter.cancel()

        def solve() -> Improvement:
            """Run CP-SAT, and end the turn if that leaves the tree nothing to do."""
            if self._other_meter.is_out_of_time():
                return Improvement()
            improvement = improve_on(part.component, cuts, ceiling, self._other_meter)
            proves_our_plan = improvement.bound == ceiling
            if proves_our_plan or (improvement.bound > 0 and self._only_by_clock):
                self._end_turn()
            return improvement

        def take(improvement: Improvement) -> None:
            """Keep what CP-SAT found, unless the tree has ended first and may have cut it short."""
            if not part.is_open:
                return
            if improvement.columns is not None:
                part.consider([improvement.columns])
            part.raise_bound(improvement.bound)

        self._open_turn(work, work)
        self._side_by_side(prove, solve, take)
        if not part.is_open:  # how far the tree got is a matter of timing, and a run saves its cuts
            part.cuts = dict.fromkeys(cuts)

    def _open_turn(self, work: int, other_work: float) -> None:
        self._meter.spent += work
        self._turns += 1
        self._other_meter = WorkMeter(other_work, self._meter.seconds_left)
        self._is_turn_over = False

    def _end_turn(self) -> None:
        self._is_turn_over = True
        self._tree_meter.cancel()
        self._other_meter.cancel()

    def _side_by_side(
        self, prove: Callable[[], None], other: Callable[[], Found], take: Callable[[Found], None]
    ) -> None:
        """Run both sides, and `take` what the other has found, even after Ctrl-C."""
        watch = self._options.watch
        before = self._problem.best()
        proving: Future[Any] = self._threads.submit(prove)
        searching: Future[Any] = self._threads.submit(other)
        try:
            while wait((proving, searching), _WATCH_SECONDS).not_done:
                if watch:
                    watch(before.loss - self._improver.gained, before.bound)
        finally:
            self._end_turn()
            proving.result()
            take(searching.result())

    def _prove(self, parts: Sequence[Part], work: int) -> None:
        """Do a step for each part's allocation, with equal shares of the work that is left."""
        for number, part in enumerate(parts):
            share = work // (len(parts) - number) + 1
            self._tree_meter = WorkMeter(share, self._meter.seconds_left)
            if self._is_turn_over:  # tested after that, so that `_end_turn` cannot miss the meter
                return
            step = Step(
                part_number=number,
                goal=ALLOCATION,
                standing=part.standing(ALLOCATION),
                enough=NEVER,
                cuts=list(part.cuts),
                plans=part.plans_to_send(ALLOCATION),
                work=share,
                seed=mixed_seed(self._options.seed, self._turns * _SEEDS_PER_TURN + number),
            )
            result = step.within(part.component, self._tree_meter)
            part.take(ALLOCATION, result)
            work = max(work - result.work, 0)
