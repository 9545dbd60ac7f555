"""A search and a prover side by side, in turns of counted work, so that timing changes no result.

The searching side grows a region around the station until it is stuck there, and the proving side
tries to refute that region. If SAT solves it instead, the region grows on from that solution. Each
side walks in the whole plan when it has nothing better to do. In the end the region is everyone, so
without a limit this decides every check.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial

from repacker.search.answer import Answer
from repacker.search.meter import Exhausted
from repacker.search.parameters import CITIES, NARROW_BAND, TURNS
from repacker.search.regions.long_search import LongSearch
from repacker.search.regions.region_proof import CityProver, DirectProver, NarrowBandProver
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


class _Lockstep:
    """The two sides of one check. Each has its own walker, and a meter that only keeps time."""

    def __init__(self, check: StationCheck, second_core: ThreadPoolExecutor) -> None:
        self._check = check
        self._second_core = second_core
        self.searching = replace(check, walker=check.walker.fork(check.meter.timer()))
        self.proving = replace(check, walker=check.walker.fork(check.meter.timer()))
        self._region_search = RegionSearch(self.searching, check.neighbourhood)
        self._searchers_walk = LongSearch(self.searching, TURNS.long_walk)
        self._is_narrow = check.arrays.width <= NARROW_BAND
        self._direct_prover = DirectProver(self.searching)
        self._narrow_band_prover = NarrowBandProver(self.proving)
        self._city_prover = CityProver(self.proving, check.meter.work_left)
        self._provers_walk = LongSearch(self.proving, TURNS.long_walk)
        self._searchers_time = 0  # what its meter may show when its present turn ends

    def decide(self) -> Answer:
        """Give both sides ever longer turns. One that overruns its turn has less of the next."""
        meter = self._check.meter
        until = 0
        answer = None
        while answer is None:
            meter.spend()
            work = int(min(self._next_turn(until), meter.work_left + 1))
            meter.spent += work
            until += work
            answer = self._take_turn(work, until)
        return answer

    def _next_turn(self, work_so_far: int) -> float:
        grown = TURNS.first + work_so_far * TURNS.growth
        if self._is_stuck(TURNS.prove_after):
            grown = max(grown, TURNS.shortest_to_prove)
        return min(grown, TURNS.longest)

    def _take_turn(self, work: int, until: int) -> Answer | None:
        """Run both sides, and choose between their answers in a way that timing cannot change."""
        search = self._region_search
        region = search.region() if self._is_stuck(TURNS.prove_after) else None
        wait_for_prover = self._start_proving(region, until)
        if self._is_narrow and region is not None:
            work = int(work * TURNS.narrow_slack_share)
        elif self._is_stuck(TURNS.slacken_after):
            work = int(work * TURNS.slack_share)
        self._searchers_time += work
        found = self._searching_side(region, work, self._searchers_time)
        if found is not None and region is None:
            return found
        # A prover must end its turn, since the formula that it keeps goes on to later checks.
        proved = wait_for_prover()
        if proved is None or region is None:
            return proved or found
        if proved.columns is None or proved.method != "sat":  # a core, or a plan for everyone
            return proved
        has_grown = search.size > len(region.rows)
        if found is not None or has_grown:
            return found
        return search.extend(proved.columns)

    def _start_proving(self, region: Region | None, until: int) -> Callable[[], Answer | None]:
        """Return a function that gives the proving side's answer. With one thread, it runs then."""
        proving_side = partial(self._proving_side, region, until)
        if self._check.threads > 1:
            return self._second_core.submit(proving_side).result
        return proving_side

    def _is_stuck(self, work_per_station: int) -> bool:
        """Return whether the region has taken so much work, for its size, without growing."""
        return self._region_search.stuck_for >= work_per_station * self._region_search.size

    def _searching_side(self, region: Region | None, work: int, until: int) -> Answer | None:
        """Search the region. If that is stuck, give parts of the turn to other methods first."""
        meter = self.searching.meter
        with suppress(Exhausted):
            if region is not None:
                if answer := self._prove_directly(region, work, until):
                    return answer
                walking = int((until - meter.spent) * TURNS.walk_share)
                if answer := self._searchers_walk.advance(meter.spent + walking):
                    return answer
            return self._region_search.advance(until)
        return None

    def _prove_directly(self, region: Region, work: int, until: int) -> Answer | None:
        """Give a part of the turn to the direct formula, once the walks seem to find nothing."""
        if self._is_narrow or not self._is_stuck(TURNS.direct_after):
            return None
        is_small = len(region.rows) <= CITIES.largest_region
        share = TURNS.direct_share if is_small else TURNS.large_direct_share
        end = min(self.searching.meter.spent + int(work * share), until)
        answer = self._direct_prover.advance(region, end)
        if answer is None or answer.columns is None:
            return answer
        return self._region_search.extend(answer.columns)

    def _proving_side(self, region: Region | None, until: int) -> Answer | None:
        """Try to refute the region. With none yet, or nothing to try, walk in the whole plan."""
        with suppress(Exhausted):
            answer = None if region is None else self._city_prover.advance(region, until)
            if answer is None and region is not None and self._is_narrow:
                answer = self._narrow_band_prover.advance(region, until)
            if answer is None:
                return self._provers_walk.advance(until)
            if answer.core is not None:
                self.searching.meter.cancel()  # its answer would not be used now
            return answer
        return None
