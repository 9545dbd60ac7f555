"""The portfolio's methods other than SAT and long search. Each returns None if it cannot decide."""

import numpy as np

from repacker.kernels import search, simplify
from repacker.parameters import PORTFOLIO
from repacker.search.answer import Answer
from repacker.search.plan_arrays import rows_of
from repacker.search.sat.formula import tight_cliques
from repacker.search.station_check import StationCheck


def local_search(check: StationCheck, steps: int, restarts: int = 1) -> Answer | None:
    for _ in range(restarts):
        column = check.column.copy()
        if check.walk(column, check.newcomer, steps):
            return Answer("local search", column)
    return None


def clique_bound(check: StationCheck) -> Answer | None:
    """Infeasible if the station is in a clique with more stations than channels."""
    for _, clique in tight_cliques(check.arrays, check.member, check.newcomer, slack=-1):
        return Answer("clique", core=np.array(clique, np.int32))
    return None


def simplification(check: StationCheck) -> Answer | None:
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
        return Answer("always fits", column)
    core = rows_of(simplify.wiped_out(*arrays.graph, arrays.size, member, rows))
    return Answer("arc consistency", core=core) if len(core) else None
