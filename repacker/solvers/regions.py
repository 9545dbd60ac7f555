"""SAT on a growing region around the station: the portfolio's complete method."""

import math

import numpy as np

from repacker.parameters import SAT, WALK
from repacker.solvers.formula import Formula
from repacker.solvers.greedy import Finding
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import StationCheck

_PINNED = 10**6  # a weight that local search never outgrows


def growing_sat(
    check: StationCheck, stations: float = math.inf, work: float = math.inf
) -> Finding | None:
    """Solve the region with everyone outside it dropped, so that no solution is a proof.

    A solution is held fixed while local search mends the outside; if that fails, the stations it
    struggled with join the region. Passes the check on, to be resumed later, once the region is
    over `stations` or a solve takes `work`.
    """
    formula, present = check.formula or _adopt(check, Formula(check.arrays)), check.member
    stations *= max(1, SAT.wide_band / check.arrays.domain.shape[1])
    while len(rows := rows_of(formula.member & present)) <= stations:
        absent = formula.selector[formula.member & ~present]
        assumed = [formula.selector.item(check.row), *(-absent).tolist()]
        answer = formula.solve(
            check.column if check.guess is None else check.guess, check.meter, assumed, work
        )
        if answer is None:
            break
        if not answer:
            return Finding("sat", core=rows)
        check.guess = formula.solution(check.column)
        column, weight = check.guess.copy(), check.weights()
        weight[rows] = _PINNED
        if check.repair(column, rows, SAT.repair_steps, weight):
            return Finding("sat", column)
        weight[rows] = 0
        troubled = rows_of(weight > WALK.start_weight)
        worst_first = troubled[np.argsort(-weight[troubled], kind="stable")]
        growth = SAT.small_growth if len(rows) < SAT.small_region else SAT.large_growth
        formula.add(
            worst_first[: max(SAT.least_growth, int(len(rows) * growth))],
            check.meter,
            required=True,
        )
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
        if on_air[formula.required].all() and len(formula.rows) <= SAT.largest_saved
    ]
    covering = [
        formula for formula in saved_formulas if formula.member[ring].mean() >= SAT.saved_overlap
    ]
    if covering and (check.formula is None or len(check.formula.rows) > SAT.small_region):
        _adopt(check, max(covering, key=lambda formula: len(formula.rows)))
    formula = check.formula or _adopt(check, Formula(check.arrays))
    try:
        return growing_sat(check)
    finally:
        if len(formula.rows) > SAT.small_region:
            saved_formulas[:] = [
                *(other for other in saved_formulas if other is not formula),
                formula,
            ][-SAT.saved_formulas :]


def _adopt(check: StationCheck, formula: Formula) -> Formula:
    check.formula, check.guess = formula, None
    formula.add(check.newcomer, check.meter, required=False)
    formula.require(rows_of(formula.member & (check.column >= 0)))
    formula.add(check.ring, check.meter, required=True)
    return formula
