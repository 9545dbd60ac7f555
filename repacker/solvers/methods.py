"""The portfolio's quick methods. Each decides a `StationCheck`, or else returns None."""

from repacker.search.answer import Answer
from repacker.search.cliques import refute_by_clique
from repacker.search.station_check import StationCheck


def local_search(check: StationCheck, steps: int) -> Answer | None:
    """Look for a plan by a short walk."""
    columns = check.columns.copy()
    if check.walker.places(columns, check.newcomer, steps):
        return Answer("local search", columns)
    return None


def clique_bound(check: StationCheck) -> Answer | None:
    """Refute the check if the station is in a clique with more stations than channels."""
    return refute_by_clique(check.arrays, check.member, check.newcomer)


simplification = clique_bound  # a name that a pickle of release 2's portfolio looks up
