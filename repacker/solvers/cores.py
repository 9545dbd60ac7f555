"""Shrinking a set of stations that cannot coexist."""

from collections.abc import Sequence

import numpy as np

from repacker.parameters import CUTS
from repacker.solvers.formula import Formula
from repacker.solvers.station_check import StationCheck


def shrink(check: StationCheck, others: Sequence[int], most: float) -> tuple[list[int], bool]:
    """Drop rows, first to last, from those that provably leave the check's station no room.

    Returns the station and the rows left, and whether each of those was shown to be needed,
    with `most` work allowed for each. The rows must all be placed in the check's plan.
    """
    formula = Formula(check.arrays)
    formula.add(check.newcomer, check.meter, required=True)
    formula.add(np.array(others, np.int32), check.meter, required=False)
    untried, needed, minimal = list(others), [check.row], True
    while untried:
        row, *untried = untried
        column = np.full_like(check.column, -1)
        column[untried + needed] = check.column[untried + needed]
        answer: bool | None = True
        if not check.walk(column.copy(), check.newcomer, CUTS.shrink_steps):
            assumed = [*formula.selector[untried[::-1]].tolist(), -formula.selector.item(row)]
            answer = formula.solve(column, check.meter, assumed, most)
        if answer is False:
            used = set(formula.core().tolist())
            for dropped in (row, *(other for other in untried if other not in used)):
                formula.solver.add_clause([-formula.selector.item(dropped)])
            untried = [other for other in untried if other in used]
        else:
            minimal &= answer is True
            needed.append(row)
            formula.solver.add_clause([formula.selector.item(row)])
    return needed, minimal
