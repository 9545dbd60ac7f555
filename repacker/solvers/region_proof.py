"""Trying to prove that a region, and so the whole plan, has no room for the station."""

import numpy as np

from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PROOF
from repacker.solvers import lp, path_proofs
from repacker.solvers.formula import Formula
from repacker.solvers.greedy import Finding
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import StationCheck


class RegionProver:
    """Proofs on the region's hardest stations, dearer as the work mounts, and SAT on all of it."""

    def __init__(self, check: StationCheck) -> None:
        self.check = check
        self.borrowing = False  # whether the formula is one of the saved
        self._formula: Formula | None = None
        self._size, self._prepared = 0, False  # the size of the region that the rest is for
        self._tier, self._since = 0, 0  # the next of `PROOF.tiers`, and the work when it came

    def borrow(self, rows: Ints) -> None:
        """Go on in a saved formula of much the same small region, if there is one.

        The hard checks of an auction crowd into a few cities. Most of what SAT learnt there is
        about the stations on the air, and holds for the next newcomer too.
        """
        on_air, saved = self.check.column >= 0, self.check.saved_formulas
        saved[:] = [formula for formula in saved if on_air[formula.required].all()]
        for formula in () if self.borrowing else reversed(saved):
            size = (formula.member & on_air).sum() + (~formula.member[rows]).sum()
            overlap = formula.member[rows[: PROOF.hardest]].mean()
            if size <= PROOF.largest_saved and overlap >= PROOF.saved_overlap:
                self._formula, self.borrowing, self._size = formula, True, 0
                return

    def save(self) -> None:
        formula, saved = self._formula, self.check.saved_formulas
        if formula and not self.borrowing and len(formula.rows) <= PROOF.largest_saved:
            saved[:] = [*saved, formula][-PROOF.saved_formulas :]

    def advance(self, rows: Ints, wish: Ints, solved: Flags, until: int) -> Finding | None:
        """Work until the meter shows `until`. The rows come hardest first; `solved` fit together.

        A finding's `column` is a solution of the region alone.
        """
        check, meter = self.check, self.check.meter
        if len(rows) != self._size:
            self._size, self._tier, self._since, self._prepared = len(rows), 0, meter.spent, False
        for after, most_sets, stations in PROOF.tiers[self._tier :]:
            if until - self._since < after:
                break
            self._tier += 1
            if (core := path_proofs.by_weights(check, rows, most_sets, solved)) is not None:
                return Finding("path lp", core=core)
            if (core := path_proofs.by_subsets(check, rows, stations, solved)) is not None:
                return Finding("subsets", core=core)
            meter.spend()
            if self._tier == len(PROOF.tiers):
                core = lp.refute(check.arrays, rows[: PROOF.lp_stations], meter)
                if core is not None:
                    return Finding("clique lp", core=core)
        return self._sat(rows, wish, until)

    def _sat(self, rows: Ints, wish: Ints, until: int) -> Finding | None:
        check, meter = self.check, self.check.meter
        formula = self._formula = self._formula or Formula(check.arrays)
        joining = rows[~formula.member[rows]]
        for at in range(0, len(joining), PROOF.stations_at_a_time):
            if meter.spent >= until:
                return None
            formula.add(joining[at : at + PROOF.stations_at_a_time], meter, required=False)
        present = formula.member & check.member
        if not self._prepared:
            self._prepared = True
            formula.require(rows_of(formula.member & (check.column >= 0)))
            formula.prepare(wish, meter)
        if until - self._since >= PROOF.all_cliques_after and len(rows) <= PROOF.small_region:
            formula.count_all_cliques(meter)
        absent = formula.selector[formula.member & ~present]
        assumed = [formula.selector.item(check.row), *(-absent).tolist()]
        while meter.spent < until:
            answer = formula.resume(meter, assumed, min(until - meter.spent, PROOF.sat_at_a_time))
            if answer:
                return Finding("sat", formula.solution(np.full_like(wish, -1)))
            if answer is False:
                return Finding("sat", core=rows_of(present))
        return None
