"""A search and a proof side by side, in turns of counted work, so that timing changes no result."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PROOF, TURNS
from repacker.solvers.greedy import Finding
from repacker.solvers.long_search import LongSearch
from repacker.solvers.meter import Exhausted
from repacker.solvers.region_proof import RegionProver
from repacker.solvers.region_search import RegionSearch
from repacker.solvers.station_check import StationCheck


def search_and_prove(check: StationCheck) -> Finding:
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
        self.walk, self.second_walk = LongSearch(self.searching), LongSearch(self.proving)
        self._proof_work = 0  # allowed so far; a turn that overruns shortens the next

    def decide(self) -> Finding:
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

    def _turn(self, work: int) -> Finding | None:
        """A plan and a proof cannot both exist, so either stops the other side early."""
        search, rows = self.search, self.search.hardest_first
        crowded = len(rows) <= PROOF.small_region
        searching = work * (
            TURNS.hopeless if crowded and search.stuck_for > TURNS.hopeless_after else 1
        )
        walking = TURNS.walking_if_crowded if crowded else TURNS.walking
        if crowded:  # a region that has just grown will probably grow again
            second_walking = 0.0 if search.stuck_for >= TURNS.prove_small_after else 1.0
        else:
            second_walking = walking if self._proof_work > TURNS.prove_large_after else 1.0
        question = (work, second_walking, rows, search.wish.copy(), search.solved.copy())
        threaded = self.check.threads > 1
        other = self.second_core.submit(self._proof_turn, *question) if threaded else None
        if found := self._search_turn(searching, walking):
            return found
        if not (second := other.result() if other else self._proof_turn(*question)):
            return None
        if second.method != "sat" or second.column is None:
            return second
        return search.extend(second.column) if len(rows) == len(search.rows) else None

    def _search_turn(self, work: float, walking: float) -> Finding | None:
        meter = self.searching.meter
        with suppress(Exhausted):
            for method, share in (self.walk, walking), (self.search, 1 - walking):
                until = meter.spent + work * share
                while meter.spent < until:
                    if found := method.advance(until - meter.spent):
                        return found
        return None

    def _proof_turn(
        self, work: int, walking: float, rows: Ints, wish: Ints, solved: Flags
    ) -> Finding | None:
        meter = self.proving.meter
        self._proof_work += work
        with suppress(Exhausted):
            until = meter.spent + work * walking
            while meter.spent < until:
                if found := self.second_walk.advance(until - meter.spent):
                    return found
            found = (
                self.prover.advance(rows, wish, solved, self._proof_work) if walking < 1 else None
            )
            if found and found.core is not None:
                self.searching.meter.cancel()
            return found
        return None
