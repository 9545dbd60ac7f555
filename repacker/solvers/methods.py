"""The portfolio's methods other than SAT and long search. Each returns None if it cannot decide."""

import numpy as np

from repacker.kernels import search, simplify
from repacker.parameters import PORTFOLIO
from repacker.solvers.formula import tight_cliques
from repacker.solvers.greedy import Finding
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import StationCheck


def local_search(check: StationCheck, steps: int, restarts: int = 1) -> Finding | None:
    for _ in range(restarts):
        column = check.column.copy()
        if check.walk(column, check.newcomer, steps):
            return Finding("local search", column)
    return None


def clique_bound(check: StationCheck) -> Finding | None:
    """Infeasible if the station is in a clique with more stations than channels."""
    for _, clique in tight_cliques(check.arrays, check.member, check.newcomer, slack=-1):
        return Finding("clique", core=np.array(clique, np.int32))
    return None


def simplification(check: StationCheck) -> Finding | None:
    """In the station's component, peel off those that always fit; then try arc consistency."""
    arrays, member = check.arrays, check.member
    rows = simplify.component(arrays.start, arrays.peer, member, check.newcomer, PORTFOLIO.nearest)
    aside = simplify.peel(
        arrays.start, arrays.peer, arrays.constraints.worst, arrays.size, member, rows
    )
    if not member[check.row]:
        column = check.column.copy()
        column[aside] = -1
        search.fit(*arrays.graph, column, aside, check.column)
        return Finding("always fits", column)
    core = rows_of(simplify.wiped_out(*arrays.graph, arrays.size, member, rows))
    return Finding("arc consistency", core=core) if len(core) else None
