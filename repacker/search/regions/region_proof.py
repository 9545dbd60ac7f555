"""Trying to prove that a region, and so the whole plan, has no room for the station."""

from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PROOF, WORK
from repacker.search import clique_lp
from repacker.search.answer import Answer
from repacker.search.meter import solve
from repacker.search.regions import path_proofs
from repacker.search.sat.class_formula import ClassFormula, Region
from repacker.search.sat.formula import Formula
from repacker.search.station_check import StationCheck


class RegionProver:
    """Proofs on the region's hardest stations, dearer as the work mounts, and SAT on all of it."""

    def __init__(self, check: StationCheck, all_work: float, second: bool = False) -> None:
        """A `second` prover only tries SAT, and in other formulas than the first."""
        self.check, self._all_work, self._second = check, all_work, second
        self._direct = Formula(check.arrays)
        self._size = 0  # of the region that the rest is for

    def _take(self, rows: Ints) -> None:
        self._size, self._since = len(rows), self.check.meter.spent
        self._tier = self._turns = 0  # the next of `PROOF.tiers`, and SAT's turns so far
        self._prepared = self._tried_classes = False
        self._classes: ClassFormula | None = None

    def advance(self, rows: Ints, wish: Ints, solved: Flags, until: int) -> Answer | None:
        """Work until the meter shows `until`. The rows come hardest first; `solved` fit together.

        A finding's `column` is a solution of the region alone.
        """
        check, meter = self.check, self.check.meter
        if len(rows) != self._size:
            self._take(rows)
        for after, most_sets, stations in () if self._second else PROOF.tiers[self._tier :]:
            if until - self._since < after:
                break
            self._tier += 1
            if found := path_proofs.by_weights(check, rows, most_sets, solved):
                return found
            if found := path_proofs.by_subsets(check, rows, stations, solved):
                return found
            meter.spend()
            last = self._tier == len(PROOF.tiers)
            if last and (found := clique_lp.refute(check.arrays, rows[: PROOF.lp_stations], meter)):
                return found
        return self._sat(rows, wish, until)

    def _sat(self, rows: Ints, wish: Ints, until: int) -> Answer | None:
        meter = self.check.meter
        formula = self._by_classes(rows, until) or self._directly(rows, wish, until)
        while formula and meter.spent < until:
            cost = WORK.class_propagation if formula is self._classes else 1
            most = min(until - meter.spent, PROOF.sat_at_a_time)
            answer = solve(formula.solver, meter, (), most, cost)
            if answer:
                return Answer("sat", formula.solution(wish))
            if answer is False:
                return Answer("sat", core=rows)
        return None

    def _by_classes(self, rows: Ints, until: int) -> ClassFormula | None:
        """Dear to build, so it waits until the search has been stuck for a while."""
        arrays = self.check.arrays
        self._turns += 1
        if self._second and self._turns % PROOF.direct_every == 1:
            return None
        stuck = self._second or until - self._since >= PROOF.classes_after
        small = (
            len(rows) <= PROOF.most_for_classes
            and arrays.domain.shape[1] <= PROOF.widest_for_classes
        )
        affordable = self._all_work - self.check.meter.spent >= WORK.class_station * len(rows)
        if stuck and small and affordable and not self._tried_classes:
            self._tried_classes, region = True, Region(arrays.constraints, rows)
            cliques = region.naming_cliques(PROOF.class_slack)
            # Classes hide the constraints that differ by channel, so those want a direct formula.
            if cliques and (region.regular or self._second):
                clique = cliques[self._second and region.regular]
                self._classes = ClassFormula(region, clique, self.check.meter)
        return self._classes

    def _directly(self, rows: Ints, wish: Ints, until: int) -> Formula | None:
        """The direct formula grows with the region, and keeps what it has learnt."""
        formula, meter = self._direct, self.check.meter
        joining = rows[~formula.member[rows]]
        for at in range(0, len(joining), PROOF.stations_at_a_time):
            if meter.spent >= until:
                return None
            formula.add(joining[at : at + PROOF.stations_at_a_time], meter, required=True)
        if not self._prepared:
            self._prepared = True
            formula.prepare(wish, meter)
        return formula
