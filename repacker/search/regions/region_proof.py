"""Trying to prove that a region, and so the whole plan, has no room for the station.

A prover works on one region after another, each larger than the last, a turn at a time. Its answer
is a core, or else a plan for the region with few or none of those outside it.
"""

import numpy as np

from repacker.search.answer import Answer
from repacker.search.parameters import CITIES, NARROW_BAND, PROOF, WORK
from repacker.search.path_lp import PathLp
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.region_search import Region
from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.formula import Formula
from repacker.search.sat.solving import solve
from repacker.search.station_check import StationCheck


def refute_by_paths(check: StationCheck, region: Region, most_sets: int) -> Answer | None:
    """Look for a weight for each of the hardest stations, such that no plan collects them all."""
    paths = PathLp(check.arrays, region.rows, most_sets)
    if region.solved[paths.rows].all():
        return None
    everyone = np.ones(len(paths.rows))
    weights = paths.propose_weights(everyone, PROOF.paths_per_station, check.meter, deepest=False)
    if paths.most_weight(weights) >= weights.sum():
        return None
    in_core = weights > 0
    return Answer("path lp", core=paths.rows[in_core], weights=tuple(weights[in_core].tolist()))


class CityProver:
    """Tries the path LP on the region's few hardest stations, and then SAT by classes.

    SAT would find most of the LP's proofs too, but an audit can check those by arithmetic.
    """

    def __init__(self, check: StationCheck, all_work: float) -> None:
        """Prove within the check's meter. `all_work` is the most that all its turns may come to."""
        self._check = check
        self._all_work = all_work
        self._region_size = 0
        self._formula: ClassFormula | None = None

    def advance(self, region: Region, until: int) -> Answer | None:
        """Work on the region until the meter shows `until`, or nothing is left to try."""
        meter = self._check.meter
        if len(region.rows) != self._region_size:
            self._region_size = len(region.rows)
            for most_sets in PROOF.most_sets:
                if answer := refute_by_paths(self._check, region, most_sets):
                    return answer
                meter.spend()
            self._formula = self._formula_for(region)
        if self._formula is None:
            return None
        fits = self._formula.solve(meter, until - meter.spent)
        if fits is None:
            return None
        if fits:
            return Answer("sat", self._formula.solution())
        others = np.setdiff1d(self._formula.present, region.rows)
        namers = tuple(self._formula.namers.tolist())
        return Answer("sat", core=np.concatenate([region.rows, others]), namers=namers)

    def _formula_for(self, region: Region) -> ClassFormula | None:
        """Return a formula by classes, if the region suits one and the work left can pay for it."""
        check = self._check
        is_small = len(region.rows) <= CITIES.largest_region
        if not is_small or not NARROW_BAND < check.arrays.width <= CITIES.most_channels:
            return None
        work_left = self._all_work - check.meter.spent
        return check.formulas.posed(region.rows, check.member, check.row, check.meter, work_left)


class DirectProver:
    """SAT in the direct encoding, which suits any region, and is best for several full cities.

    Its formula grows with the region, and keeps what it learns.
    """

    def __init__(self, check: StationCheck) -> None:
        self._check = check
        self._formula = Formula(check.arrays)

    def advance(self, region: Region, until: int) -> Answer | None:
        """Work on the region until the meter shows `until`."""
        meter = self._check.meter
        formula = self._formula
        joining = region.rows[~formula.member[region.rows]]
        for first in range(0, len(joining), PROOF.stations_at_a_time):
            if meter.spent >= until:
                return None
            formula.add(joining[first : first + PROOF.stations_at_a_time], meter, required=True)
        if len(joining) > 0:
            formula.prepare(region.preferred, meter)
        fits = solve(formula.solver, meter, (), until - meter.spent, WORK.direct_propagation)
        if fits is None:
            return None
        if fits:
            return Answer("sat", formula.solution(self._check.arrays.empty_plan()))
        return Answer("sat", core=region.rows)


class NarrowBandProver:
    """SAT in the direct encoding, with one formula for all the checks of a narrow band.

    Stations leave a VHF band too, so one that waits there needs a new proof again and again. Each
    is much like the last, which the solver remembers.
    """

    def __init__(self, check: StationCheck) -> None:
        self._check = check
        self._region_size = 0

    def advance(self, region: Region, until: int) -> Answer | None:
        """Work on the region, and the formula's other members, until the meter shows `until`."""
        check = self._check
        if len(region.rows) != self._region_size:
            self._region_size = len(region.rows)
            self._formula = check.formulas.direct(check.arrays, region.rows, check.meter)
            self._formula.prepare(region.preferred, check.meter)
        formula = self._formula
        on_air = formula.member & check.member
        on_air[region.rows] = False
        asked = np.concatenate([region.rows, rows_of(on_air)])
        assumptions = formula.assuming_only(asked)
        most_work = until - check.meter.spent
        fits = solve(formula.solver, check.meter, assumptions, most_work, WORK.direct_propagation)
        if fits is None:
            return None
        if fits:
            return Answer("sat", formula.solution(check.arrays.empty_plan()))
        return Answer("sat", core=asked[formula.core()[asked]])
