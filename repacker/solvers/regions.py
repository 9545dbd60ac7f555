"""SAT on a growing region around the station, which gives the optimiser its cores."""

import math

import numpy as np

from repacker.parameters import SAT, WALK
from repacker.solvers.formula import Formula
from repacker.solvers.greedy import Finding
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import StationCheck

_PINNED = 10**4  # a weight that local search never outgrows


def growing_sat(
    check: StationCheck, stations: float = math.inf, work: float = math.inf
) -> Finding | None:
    """Solve the region with everyone outside it dropped, so that no solution is a proof.

    A solution is held fixed while local search mends the outside; if that fails, the stations it
    struggled with join the region. Gives up once that is over `stations` or a solve takes `work`.
    """
    formula, guess = Formula(check.arrays), check.column
    formula.add(check.ring, check.meter, required=True)
    stations *= max(1, SAT.wide_band / check.arrays.domain.shape[1])
    while len(rows := formula.rows) <= stations:
        answer = formula.solve(guess, check.meter, most=work)
        if answer is None:
            break
        if not answer:
            return Finding("sat", core=rows)
        guess = formula.solution(check.column)
        column, weight = guess.copy(), check.weights()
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
