"""A search and a proof side by side, in turns of counted work, so that timing changes no result."""

import math
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PROOF, TURNS
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted
from repacker.search.regions.long_search import LongSearch
from repacker.search.regions.region_proof import RegionProver
from repacker.search.regions.region_search import RegionSearch
from repacker.search.station_check import StationCheck


def search_and_prove(check: StationCheck) -> Answer:
    """The portfolio's complete method. Raises `Exhausted` at the limit.

    One side grows a region until it is stuck there, and the other tries to refute that region. If
    SAT solves it, the region grows on from that solution. Both also walk in the whole plan. The
    meter counts one side's work, as the other's can run beside it.
    """
    with ThreadPoolExecutor(1) as second_core:
        sides = _Sides(check, second_core)
        try:
            return sides.decide()
        finally:
            sides.proving.meter.cancel()


def _of_region(found: Answer) -> bool:
    """Whether it is a solution of the region alone."""
    return found.method == "sat" and found.column is not None


class _Sides:
    def __init__(self, check: StationCheck, second_core: ThreadPoolExecutor) -> None:
        self.check, self.second_core = check, second_core
        self.searching, self.proving = (
            replace(check, meter=check.meter.timer(), seed=check.next_seed() + side)
            for side in (0, 1)
        )
        wish = (check.column if check.hint is None else check.hint[0]).copy()
        self.search = RegionSearch(self.searching, check.ring, wish)
        self.prover = RegionProver(self.proving, check.meter.work_left)
        self.second_prover = RegionProver(replace(check, meter=check.meter.timer()), math.inf, True)
        self.walk, self.second_walk = LongSearch(self.searching), LongSearch(self.proving)
        self._proof_work = 0  # allowed so far; a turn that overruns shortens the next

    def decide(self) -> Answer:
        meter = self.check.meter
        meter.spend()
        first = int(min(TURNS.first, meter.work_left / 2 + 1))
        meter.spent += first
        before, found = meter.spent, self._search_turn(first, TURNS.first_walking)
        while found is None:
            meter.spend()
            so_far = meter.spent - before
            turn = int(min(TURNS.first + so_far * TURNS.growth, TURNS.longest, meter.work_left + 1))
            meter.spent += turn
            found = self._turn(turn)
        return found

    def _turn(self, work: int) -> Answer | None:
        """The search's side has the first word, so the prover's is stopped if that decides."""
        search, rows = self.search, self.search.hardest_first
        crowded = len(rows) <= PROOF.small_region
        both_prove = (
            len(rows) <= PROOF.most_for_classes and search.stuck_for > TURNS.both_prove_after
        )
        walking = TURNS.walking_if_crowded if crowded or both_prove else TURNS.walking
        if crowded or both_prove:  # a region that has just grown will probably grow again
            second_walking = 0.0 if search.stuck_for >= TURNS.prove_small_after else 1.0
        else:
            second_walking = walking if self._proof_work > TURNS.prove_large_after else 1.0
        region = (rows, search.wish.copy(), search.solved.copy())
        proof_turn = partial(self._proof_turn, work, second_walking, region, not both_prove)
        other = self.second_core.submit(proof_turn).result if self.check.threads > 1 else proof_turn
        searching = work * (TURNS.still_searching if both_prove else 1)
        found = self._search_turn(searching, walking)
        if both_prove and not found:
            until = self.second_prover.check.meter.spent + int(work - searching)
            found = self.second_prover.advance(*region, until)
        if found and not _of_region(found):
            return found
        second = other()
        if second and not _of_region(second):
            return second
        solution = found or second
        if solution and solution.column is not None and len(rows) == len(search.rows):
            return search.extend(solution.column)
        return None

    def _search_turn(self, work: float, walking: float) -> Answer | None:
        meter = self.searching.meter
        with suppress(Exhausted):
            for method, share in (self.walk, walking), (self.search, 1 - walking):
                until = meter.spent + work * share
                while meter.spent < until:
                    if found := method.advance(until - meter.spent):
                        return found
        return None

    def _proof_turn(
        self, work: int, walking: float, region: tuple[Ints, Ints, Flags], alone: bool
    ) -> Answer | None:
        """If it is `alone` in proving, its proof stops the search, which can then find nothing."""
        meter = self.proving.meter
        self._proof_work += work
        with suppress(Exhausted):
            until = meter.spent + work * walking
            while meter.spent < until:
                if found := self.second_walk.advance(until - meter.spent):
                    return found
            found = self.prover.advance(*region, self._proof_work) if walking < 1 else None
            if alone and found and found.core is not None:
                self.searching.meter.cancel()
            return found
        return None
