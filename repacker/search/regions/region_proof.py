"""Trying to prove that a region, and so the whole plan, has no room for the station.

A prover first tries counting arguments on the region's few hardest stations. Those come in *tiers*,
and each dearer tier waits until enough work has gone into the region. The rest of its work goes to
SAT on the whole region, in the direct formula or the formula by classes.
"""

import math

from repacker.search import clique_lp
from repacker.search.answer import Answer
from repacker.search.parameters import PROOF, WORK
from repacker.search.regions import path_proofs
from repacker.search.regions.region_search import Region
from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.formula import Formula
from repacker.search.sat.region_rules import RegionRules
from repacker.search.sat.solving import solve
from repacker.search.station_check import StationCheck


class RegionProver:
    """Works on one region after another, each larger than the last, a turn at a time."""

    def __init__(self, check: StationCheck, all_work: float = math.inf) -> None:
        """Prove within the check's meter. `all_work` is the most that all its turns may come to."""
        self.meter = check.meter
        self._check = check
        self._all_work = all_work
        self._direct = Formula(check.arrays)  # it grows with the region, and keeps what it learns
        self._region_size = 0

    def advance(self, region: Region, until: int) -> Answer | None:
        """Work on the region until the meter shows `until`.

        An answer is a core, or else a plan that solves the region alone.
        """
        if len(region.rows) != self._region_size:
            self._start_on(region)
        return self._try_tiers(region, until) or self._try_sat(region, until)

    def _start_on(self, region: Region) -> None:
        """Forget all that held only for the region before."""
        self._region_size = len(region.rows)
        self._started_at = self.meter.spent
        self._tiers_tried = 0
        self._sat_turns = 0
        self._is_direct_prepared = False
        self._has_tried_classes = False
        self._classes: ClassFormula | None = None

    def _try_tiers(self, region: Region, until: int) -> Answer | None:
        """Try each tier that this turn's work reaches. The clique LP goes with the last."""
        check = self._check
        for tier in PROOF.tiers[self._tiers_tried :]:
            if until - self._started_at < tier.after_work:
                break
            self._tiers_tried += 1
            if answer := path_proofs.by_weights(check, region, tier.most_sets):
                return answer
            if answer := path_proofs.by_subsets(check, region, tier.subset_stations):
                return answer
            self.meter.spend()
            if self._tiers_tried == len(PROOF.tiers):
                return clique_lp.refute(check.arrays, region.rows[: PROOF.lp_stations], self.meter)
        return None

    def _try_sat(self, region: Region, until: int) -> Answer | None:
        """Give the rest of the turn to SAT: by classes if there is such a formula, else direct."""
        self._sat_turns += 1
        formula: ClassFormula | Formula | None = self._class_formula(region, until)
        propagation_work = WORK.class_propagation
        if formula is None:
            formula = self._direct_formula(region, until)
            propagation_work = 1
        if formula is None:
            return None
        while self.meter.spent < until:
            work = min(until - self.meter.spent, PROOF.sat_at_a_time)
            satisfiable = solve(formula.solver, self.meter, (), work, propagation_work)
            if satisfiable is True:
                return Answer("sat", formula.solution(region.preferred))
            if satisfiable is False:
                return Answer("sat", core=region.rows)
        return None

    def _class_formula(self, region: Region, until: int) -> ClassFormula | None:
        """Return the formula by classes, which is dear to build and so waits for a hard region."""
        if until - self._started_at >= PROOF.classes_after:
            self._build_classes_once(region)
        return self._classes

    def _build_classes_once(self, region: Region) -> None:
        """Build the formula by classes, if the region suits it and the work left can pay for it."""
        arrays = self._check.arrays
        stations = len(region.rows)
        is_small = stations <= PROOF.most_for_classes and arrays.width <= PROOF.widest_for_classes
        is_affordable = self._all_work - self.meter.spent >= WORK.class_station * stations
        if self._has_tried_classes or not is_small or not is_affordable:
            return
        self._has_tried_classes = True
        rules = RegionRules(arrays.constraints, region.rows)
        cliques = rules.naming_cliques(PROOF.class_slack)
        if cliques is None:
            return
        clique = self._choose_clique(rules, *cliques)
        if clique is not None:
            self._classes = ClassFormula(rules, clique, self.meter)

    def _choose_clique(self, rules: RegionRules, best: int, second_best: int) -> int | None:
        """Classes hide the constraints that differ by channel, so those want a direct formula."""
        return best if rules.is_regular else None

    def _direct_formula(self, region: Region, until: int) -> Formula | None:
        """Return the direct formula, or None if the turn ends before all the region has joined."""
        formula = self._direct
        joining = region.rows[~formula.member[region.rows]]
        for first in range(0, len(joining), PROOF.stations_at_a_time):
            if self.meter.spent >= until:
                return None
            batch = joining[first : first + PROOF.stations_at_a_time]
            formula.add(batch, self.meter, required=True)
        if not self._is_direct_prepared:
            self._is_direct_prepared = True
            formula.prepare(region.preferred, self.meter)
        return formula


class SecondProver(RegionProver):
    """Joins the first prover on a very hard region. It tries only SAT, and in other formulas."""

    def _try_tiers(self, region: Region, until: int) -> None:
        """Leave those to the first prover."""

    def _class_formula(self, region: Region, until: int) -> ClassFormula | None:
        """Return the formula by classes at once, but give some turns to the direct one."""
        if self._sat_turns % PROOF.direct_every == 1:
            return None
        self._build_classes_once(region)
        return self._classes

    def _choose_clique(self, rules: RegionRules, best: int, second_best: int) -> int:
        """Take the best clique that the first prover has left."""
        return second_best if rules.is_regular else best
