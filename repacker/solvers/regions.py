"""SAT on a growing region around the station: the portfolio's complete method."""

import math

import numpy as np

from repacker.solvers.formula import Formula
from repacker.solvers.greedy import Finding
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import START_WEIGHT, StationCheck

SMALL_REGION = 45
_WIDE_BAND = 16  # channels; with fewer, as in VHF, a formula of the same size holds more stations
_PINNED = 10**6  # a weight that local search never outgrows
_REPAIR_STEPS = 1_000
_SAVED_FORMULAS = 4
_LARGEST_SAVED = 400
_OVERLAP = 0.7


def growing_sat(
    check: StationCheck, stations: float = math.inf, work: float = math.inf
) -> Finding | None:
    """Solve the region with everyone outside it dropped, so that no solution is a proof.

    A solution is held fixed while local search mends the outside; if that fails, the stations it
    struggled with join the region. Passes the check on, to be resumed later, once the region is
    over `stations` or a solve takes `work`.
    """
    formula, present = check.formula or _adopt(check, Formula(check.arrays)), check.member
    stations *= max(1, _WIDE_BAND / check.arrays.domain.shape[1])
    while len(rows := rows_of(formula.member & present)) <= stations:
        absent = formula.selector[formula.member & ~present]
        assumed = [formula.selector.item(check.row), *(-absent).tolist()]
        answer = formula.solve(
            check.column if check.guess is None else check.guess, check.budget, assumed, work
        )
        if answer is None:
            break
        if not answer:
            return Finding("sat", core=rows)
        check.guess = formula.solution(check.column)
        column, weight = check.guess.copy(), check.weights()
        weight[rows] = _PINNED
        if check.repair(column, rows, _REPAIR_STEPS, weight):
            return Finding("sat", column)
        weight[rows] = 0
        troubled = rows_of(weight > START_WEIGHT)
        worst_first = troubled[np.argsort(-weight[troubled], kind="stable")]
        growth = 0.3 if len(rows) < SMALL_REGION else 0.6
        formula.add(worst_first[: max(4, int(len(rows) * growth))], check.budget, required=True)
    return None


def sat_in_saved_region(check: StationCheck) -> Finding | None:
    """`growing_sat` to the end, in an earlier check's large region if one covers the station.

    The hard checks of an auction keep returning to the same few corridors, where an earlier
    formula has already found which stations matter and learnt clauses about them.
    """
    on_air, ring, saved_formulas = check.column >= 0, check.ring, check.saved_formulas
    saved_formulas[:] = [
        formula
        for formula in saved_formulas
        if on_air[formula.required].all() and len(formula.rows) <= _LARGEST_SAVED
    ]
    covering = [formula for formula in saved_formulas if formula.member[ring].mean() >= _OVERLAP]
    if covering and (check.formula is None or len(check.formula.rows) > SMALL_REGION):
        _adopt(check, max(covering, key=lambda formula: len(formula.rows)))
    formula = check.formula or _adopt(check, Formula(check.arrays))
    try:
        return growing_sat(check)
    finally:
        if len(formula.rows) > SMALL_REGION:
            saved_formulas[:] = [
                *(other for other in saved_formulas if other is not formula),
                formula,
            ][-_SAVED_FORMULAS:]


def _adopt(check: StationCheck, formula: Formula) -> Formula:
    check.formula, check.guess = formula, None
    formula.add(check.newcomer, check.budget, required=False)
    formula.require(rows_of(formula.member & (check.column >= 0)))
    formula.add(check.ring, check.budget, required=True)
    return formula
