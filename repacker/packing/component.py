"""Optimising one connected group of stations, by hitting sets over proved cuts.

Guess the lightest set to leave out that meets the cuts so far, and try to pack the rest. Each
failure is proved and becomes a new cut. Meanwhile a second thread solves the same problem exactly,
which gives the lower bound. The threads meet after each round, so timing changes no result.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import search
from repacker.kernels.jit import Flags, Ints
from repacker.packing import master
from repacker.packing.cuts import Cut, clique_cuts, cut_from
from repacker.packing.improve import anneal, filled
from repacker.packing.loss_bounds import LossBounds
from repacker.parameters import PACKING
from repacker.solvers import methods
from repacker.solvers.lockstep import search_and_prove
from repacker.solvers.meter import Exhausted, WorkMeter
from repacker.solvers.plan_arrays import PlanArrays, rows_of
from repacker.solvers.regions import growing_sat
from repacker.solvers.station_check import StationCheck


class Component:
    """The stations of one component, with the cuts that every search among them shares."""

    def __init__(
        self, constraints: Constraints, seed: int, watch: Callable[[LossBounds], None]
    ) -> None:
        self.arrays, self.seed, self.watch = PlanArrays(constraints), seed, watch
        self.everyone = np.ones(len(constraints.ids), bool)
        self.cuts: dict[Cut, None] = dict.fromkeys(clique_cuts(self.arrays, self.everyone))

    def _weight(self, state: LossBounds) -> np.ndarray:
        return np.array(
            [state.weights.get(row, math.inf) for row in range(len(self.everyone))], float
        )

    def _check(self, column: Ints, row: int, meter: WorkMeter) -> StationCheck:
        self.seed += 1
        return StationCheck(self.arrays, column, row, meter, self.seed)

    def start(self, state: LossBounds, meter: WorkMeter) -> None:
        """A first plan: add whoever can be added, heaviest first."""
        out = rows_of(state.column < 0)
        check, steps = (
            self._check(state.column, -1, meter),
            np.full(len(out), PACKING.place_steps, np.int32),
        )
        state.consider(filled(check, state.column, out, self._weight(state), steps))

    def polish(self, state: LossBounds, meter: WorkMeter) -> None:
        """Improve the first plan without proofs: anneal, then ask hard about each one left out."""
        weight, out = self._weight(state), rows_of(state.column < 0)
        tries = PACKING.anneal_tries * PACKING.anneal_rounds * len(out)
        state.consider(
            anneal(
                self.arrays, state.column, self.everyone, weight, tries, self.seed, meter.timer()
            )
        )
        for row in sorted(rows_of(state.column < 0).tolist(), key=weight.item, reverse=True):
            meter.spend()
            own = meter.share(PACKING.polish_shares / PACKING.shares)
            with suppress(Exhausted):
                found = search_and_prove(replace(self._check(state.column, row, own), threads=2))
                if found.column is not None:
                    state.consider(found.column)

    def optimise(self, state: LossBounds, rounds: float, meter: WorkMeter) -> None:
        last = state.rounds + rounds
        with suppress(Exhausted), ThreadPoolExecutor(1) as second_core:
            while state.is_open and state.rounds < last:
                meter.spend()
                state.rounds += 1
                self.watch(state)
                patience = 2.0 ** min(state.rounds / 3 + state.stubbornness - 1, 6)
                second_meter = meter.timer()
                problem = (state.weights, list(self.cuts), state.loss, patience, second_meter)
                exact = second_core.submit(master.solve_exactly, *problem)
                try:
                    self._explore(state, meter)
                    proposal = exact.result()
                except Exhausted:
                    proposal = exact.result()
                finally:
                    second_meter.cancel()
                state.raise_bound(proposal)
                if proposal.off is not None and state.is_open:
                    state.guess = proposal.off
                    if not self._test(state, self._flags(proposal.off), state.stubbornness, meter):
                        state.stubbornness += 1

    def _flags(self, rows: list[int]) -> Flags:
        flags = ~self.everyone
        flags[rows] = True
        return flags

    def _explore(self, state: LossBounds, meter: WorkMeter) -> None:
        """Lower the ceiling by annealing, then gather cuts from guesses that fall below it."""
        weight = self._weight(state)
        tries = (
            PACKING.anneal_tries
            * int((state.column < 0).sum())
            * min(state.rounds, PACKING.anneal_rounds)
        )
        self.seed += 1
        state.consider(
            anneal(self.arrays, state.column, self.everyone, weight, tries, self.seed, meter)
        )
        off = self._flags(state.guess)
        for _ in range(min(state.rounds, PACKING.most_guesses)):
            self.seed += 1
            off = master.solve_quickly(weight, weight < math.inf, list(self.cuts), off, self.seed)
            if weight[off].sum() >= state.loss or not self._test(state, off, 0, meter):
                break

    def _test(self, state: LossBounds, off: Flags, stubbornness: int, meter: WorkMeter) -> bool:
        """Pack all but `off`, heaviest first. Says whether that gave a cut or a full packing."""
        arrays, weight = self.arrays, self._weight(state)
        column = np.where(weight < math.inf, -1, state.column).astype(np.int32)
        order = np.argsort(-weight, kind="stable").astype(np.int32)
        refuted = undecided = False
        for row in order[~off[order] & (column[order] < 0)].tolist():
            check = self._check(column, row, meter)
            if not search.fit(*arrays.graph, column, check.newcomer, state.column):
                continue
            if self._cut_off(column, row):
                refuted = True
                continue
            limits = (PACKING.region * 2**stubbornness, PACKING.region_work * 4**stubbornness)
            found = methods.local_search(check, PACKING.place_steps, 2) or growing_sat(
                check, *limits
            )
            if found is None:
                undecided = True
            elif found.column is not None:
                column = found.column
            elif found.core is not None:
                refuted = True
                self.cuts[cut_from(check, found.core, weight, self.everyone)] = None
        out = rows_of(column < 0)
        check, steps = (
            self._check(column, -1, meter),
            np.full(len(out), PACKING.fill_steps, np.int32),
        )
        state.consider(filled(check, column, out, weight, steps))
        return refuted or not undecided

    def _cut_off(self, column: Ints, row: int) -> bool:
        on_air = set(rows_of(column >= 0).tolist())
        return any(
            row in rows and len(on_air.intersection(rows)) >= most for rows, most in self.cuts
        )

    def force(self, state: LossBounds, row: int, meter: WorkMeter) -> LossBounds | None:
        """A search like `state`, but with one more row required. None if that cannot be."""
        weights = {other: weight for other, weight in state.weights.items() if other != row}
        required = state.column.copy()
        required[list(state.weights)] = -1
        check = self._check(required, row, meter)
        found = methods.local_search(check, PACKING.place_steps, 3) or growing_sat(check)
        assert found is not None
        if found.column is None:
            return None
        forced = LossBounds(
            weights, found.column, state, guess=[r for r in state.guess if r != row]
        )
        state.consider(forced.column)
        self.start(forced, check.meter)
        return forced
