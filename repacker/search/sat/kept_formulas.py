"""Keeping each crowded city's formula, and what its solver has learned, from check to check.

Once a city is full, the proofs for the stations around it go over the same ground. So a formula
that has refuted a few refutes the next for a twentieth of the work.
"""

from typing import NamedTuple

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels.arrays import Flags, Floats, Ints, Longs
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CITIES, WORK
from repacker.search.plan_arrays import PlanArrays
from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.formula import Formula
from repacker.search.sat.region_rules import RegionRules


class _Namers(NamedTuple):
    """A clique that could name the classes, and how good it would be."""

    rows: Ints
    merit: float


class KeptFormulas:
    """A checker's class formulas, the most lately used first, or a narrow band's direct formula."""

    def __init__(self, constraints: Constraints) -> None:
        self._constraints = constraints
        self._formulas: list[ClassFormula] = []
        self._direct: Formula | None = None

    def __reduce__(self) -> tuple[type, tuple[Constraints]]:
        """Pickle it empty, as a solver cannot be pickled."""
        return KeptFormulas, (self._constraints,)

    def has(self, row: int) -> bool:
        """Return whether the row is in any of the formulas."""
        if self._direct is not None and self._direct.member[row]:
            return True
        return any(row in formula.rows for formula in self._formulas)

    def direct(self, arrays: PlanArrays, region: Ints, meter: WorkMeter) -> Formula:
        """Return the direct formula, with the region in it. One that is full starts over."""
        formula = self._direct
        self._direct = None  # meanwhile, so that an interrupt leaves none half made
        if formula is None or len(np.union1d(formula.rows, region)) > CITIES.most_in_direct:
            formula = Formula(arrays)
        formula.add(region, meter, required=False)
        self._direct = formula
        return formula

    def posed(
        self, region: Ints, member: Flags, newcomer: int, meter: WorkMeter, work_left: float
    ) -> ClassFormula | None:
        """Return a formula that asks whether the region fits, and perhaps other members too.

        It is None if no clique there is tight, or if `work_left` would not pay for the formula.
        """
        self._formulas = [formula for formula in self._formulas if formula.holds_for(member)]
        rules = RegionRules(self._constraints, region)
        meter.spent += int(WORK.rule_pair * len(region) ** 2)
        best = _best_namers(rules)
        formula = self._kept_formula(rules, best)
        joining = region if formula is None else np.setdiff1d(region, formula.rows)
        if work_left < WORK.class_station * len(joining):
            return None
        if formula is not None:
            self._formulas.remove(formula)  # meanwhile, so that an interrupt leaves none half made
        elif best is not None:
            formula = ClassFormula(self._constraints, best.rows)
        else:
            return None
        formula.pose(region, member, newcomer, meter)
        self._formulas = [formula, *self._formulas][: CITIES.most_kept]
        return formula

    def _kept_formula(self, rules: RegionRules, best: _Namers | None) -> ClassFormula | None:
        """Return a kept formula whose namers suit the region nearly as well as its best clique."""
        least_merit = 0 if best is None else CITIES.merit_to_keep * best.merit
        for formula in self._formulas:
            pressure = rules.pressure[np.isin(rules.rows, formula.namers)].sum()
            merit = _merit(pressure, len(formula.namers), formula.slack)
            has_room = len(np.union1d(formula.rows, rules.rows)) <= CITIES.most_in_formula
            if has_room and merit > least_merit:
                return formula
        return None


def _best_namers(rules: RegionRules) -> _Namers | None:
    """Return the region's best clique to name the classes by, or None if none is tight."""
    cliques = rules.cliques(among=np.ones(len(rules.rows), bool))
    is_tight = (cliques.slack >= 0) & (cliques.slack <= CITIES.naming_slack)
    if not is_tight.any():
        return None
    members = cliques.members[is_tight]
    merits = _merit(members @ rules.pressure, members.sum(axis=1), cliques.slack[is_tight])
    return _Namers(rules.rows[members[merits.argmax()]], merits.max())


def _merit(pressure: Longs, stations: Longs | int, slack: Longs | int) -> Floats:
    """Rate a clique as namers. The more pressure it is under, the fewer classes others may join."""
    return np.asarray(pressure / stations - CITIES.pressure_per_spare * slack)
