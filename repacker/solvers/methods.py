"""The portfolio's quick methods. Each decides a `StationCheck`, or else returns None."""

from repacker.kernels import placing, simplify
from repacker.kernels.arrays import OFF_AIR
from repacker.search.answer import Answer
from repacker.search.cliques import refute_by_clique
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import rows_of
from repacker.search.station_check import StationCheck


def local_search(check: StationCheck, steps: int, restarts: int = 1) -> Answer | None:
    """Look for a plan by a short walk, or by a few that each start from the check's plan."""
    for _ in range(restarts):
        columns = check.columns.copy()
        if check.walk(columns, check.newcomer, steps):
            return Answer("local search", columns)
    return None


def clique_bound(check: StationCheck) -> Answer | None:
    """Refute the check if the station is in a clique with more stations than channels."""
    return refute_by_clique(check.arrays, check.member, check.newcomer)


def simplification(check: StationCheck) -> Answer | None:
    """Near the station, set aside all who always fit. If it is not one, try arc consistency."""
    graph = check.arrays.graph
    constraints = check.arrays.constraints
    member = check.member
    nearby = simplify.connected(graph, member, check.newcomer, PORTFOLIO.nearest)
    set_aside = simplify.peel(graph, constraints.worst, constraints.sizes, member, nearby)
    if not member[check.row]:
        columns = check.columns.copy()
        columns[set_aside] = OFF_AIR
        placing.fit(graph, columns, set_aside, check.columns)
        return Answer("always fits", columns)
    core = rows_of(simplify.wiped_out(graph, constraints.sizes, member, nearby))
    if len(core) == 0:
        return None
    return Answer("arc consistency", core=core)
