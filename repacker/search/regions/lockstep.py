"""A search and a prover side by side, in turns of counted work, so that timing changes no result.

The searching side grows a region around the station until it is stuck there, and the proving side
tries to refute that region. If SAT solves it instead, the region grows on from that solution. Both
sides also spend a part of each turn on walks in the whole plan. In the end the region is everyone,
so without a limit this decides every check.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PROOF, TURNS
from repacker.search.regions.long_search import LongSearch
from repacker.search.regions.region_proof import RegionProver, SecondProver
from repacker.search.regions.region_search import Region, RegionSearch
from repacker.search.station_check import StationCheck


def search_and_prove(check: StationCheck) -> Answer:
    """Decide a hard check, or raise `Exhausted` at its limit.

    The check's meter counts one side's work, as the other's can run beside it.
    """
    with ThreadPoolExecutor(1) as second_core:
        lockstep = _Lockstep(check, second_core)
        try:
            return lockstep.decide()
        finally:
            lockstep.proving.meter.cancel()


class _Turn(NamedTuple):
    """How the two sides spend one turn.

    Attributes:
        work: What each side may spend.
        searcher_walks: The part of its searching that the searching side spends in the whole plan.
        prover_walks: The part of the turn that the proving side spends there.
        both_prove: Whether the searching side gives most of the turn to a second prover.
    """

    work: int
    searcher_walks: float
    prover_walks: float
    both_prove: bool = False


def _plan_turn(work: int, search: RegionSearch, prover_work_so_far: int) -> _Turn:
    """Share out a turn. A search that is stuck in a small region often has no plan to find."""
    is_very_hard = search.stuck_for > TURNS.both_prove_after
    both_prove = is_very_hard and search.size <= PROOF.most_for_classes
    if both_prove or search.size <= PROOF.small_region:
        # A region that has just grown will probably grow again, and a proof would be wasted.
        has_just_grown = search.stuck_for < TURNS.prove_small_after
        prover_walks = 1.0 if has_just_grown else 0.0
        return _Turn(work, TURNS.walking_if_crowded, prover_walks, both_prove)
    is_worth_a_formula = prover_work_so_far > TURNS.prove_large_after
    prover_walks = TURNS.walking if is_worth_a_formula else 1.0
    return _Turn(work, TURNS.walking, prover_walks)


def _keep_at(search: LongSearch | RegionSearch, work: float, meter: WorkMeter) -> Answer | None:
    """Advance a search until it has a plan, or has spent this much more work."""
    until = meter.spent + work
    while meter.spent < until:
        if answer := search.advance(until - meter.spent):
            return answer
    return None


def _settles_the_check(answer: Answer | None) -> bool:
    """Return whether it is a core, or a plan for everyone. SAT's plans are for the region alone."""
    if answer is None:
        return False
    return answer.core is not None or answer.method != "sat"


class _Lockstep:
    """The two sides of one check. Each has its own seed, and its own meter that only keeps time."""

    def __init__(self, check: StationCheck, second_core: ThreadPoolExecutor) -> None:
        self._check = check
        self._second_core = second_core
        self.searching = replace(check, meter=check.meter.timer(), seed=check.next_seed())
        self.proving = replace(check, meter=check.meter.timer(), seed=check.next_seed() + 1)
        preferred = check.columns if check.hint is None else check.hint.columns
        self._region_search = RegionSearch(self.searching, check.neighbourhood, preferred)
        self._searchers_walk = LongSearch(self.searching)
        self._second_prover = SecondProver(replace(check, meter=check.meter.timer()))
        self._prover = RegionProver(self.proving, check.meter.work_left)
        self._provers_walk = LongSearch(self.proving)
        self._prover_work = 0  # allowed so far, so a turn that overruns shortens the next

    def decide(self) -> Answer:
        """Give the search a first turn alone, and then both sides ever longer ones."""
        meter = self._check.meter
        meter.spend()
        first_work = int(min(TURNS.first, meter.work_left / 2 + 1))
        meter.spent += first_work
        answer = self._search(first_work, TURNS.first_walking)
        work_so_far = 0
        while answer is None:
            meter.spend()
            grown = TURNS.first + work_so_far * TURNS.growth
            work = int(min(grown, TURNS.longest, meter.work_left + 1))
            meter.spent += work
            work_so_far += work
            answer = self._take_turn(_plan_turn(work, self._region_search, self._prover_work))
        return answer

    def _take_turn(self, turn: _Turn) -> Answer | None:
        """Run both sides. The searching side has the first word, whichever of them ends first."""
        region = self._region_search.region()
        wait_for_prover = self._start_proving(turn, region)
        from_searcher = self._searching_side(turn, region)
        if _settles_the_check(from_searcher):
            return from_searcher
        from_prover = wait_for_prover()
        if _settles_the_check(from_prover):
            return from_prover
        solution = from_searcher or from_prover
        has_grown = self._region_search.size != len(region.rows)
        if solution is None or solution.columns is None or has_grown:
            return None
        return self._region_search.extend(solution.columns)

    def _start_proving(self, turn: _Turn, region: Region) -> Callable[[], Answer | None]:
        """Return a function that gives the proving side's answer. With one thread, it runs then."""
        self._prover_work += turn.work
        proving_side = partial(self._proving_side, turn, region)
        if self._check.threads > 1:
            return self._second_core.submit(proving_side).result
        return proving_side

    def _searching_side(self, turn: _Turn, region: Region) -> Answer | None:
        """Search for the whole turn, or for a little of it and then run the second prover."""
        if not turn.both_prove:
            return self._search(turn.work, turn.searcher_walks)
        search_work = turn.work * TURNS.still_searching
        if answer := self._search(search_work, turn.searcher_walks):
            return answer
        until = self._second_prover.meter.spent + int(turn.work - search_work)
        return self._second_prover.advance(region, until)

    def _search(self, work: float, walking: float) -> Answer | None:
        """Walk in the whole plan for this part of the work, and search the region for the rest."""
        meter = self.searching.meter
        with suppress(Exhausted):
            if answer := _keep_at(self._searchers_walk, work * walking, meter):
                return answer
            return _keep_at(self._region_search, work * (1 - walking), meter)
        return None

    def _proving_side(self, turn: _Turn, region: Region) -> Answer | None:
        """Walk in the whole plan for a part of the turn, and try to prove for the rest."""
        with suppress(Exhausted):
            walk_work = turn.work * turn.prover_walks
            if answer := _keep_at(self._provers_walk, walk_work, self.proving.meter):
                return answer
            if turn.prover_walks == 1:
                return None
            answer = self._prover.advance(region, self._prover_work)
            is_proof = answer is not None and answer.core is not None
            # The search can now find nothing, so stopping it changes no result. A second prover
            # could find another core, so it must end its turn whatever the timing.
            if is_proof and not turn.both_prove:
                self.searching.meter.cancel()
            return answer
        return None
