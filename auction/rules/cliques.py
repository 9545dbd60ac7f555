"""Cliques of stations that can share no channel, found greedily."""

from collections.abc import Mapping, Set
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # which loads numpy, and `--help` must not
    from repacker import Constraints

Rivals = Mapping[int, Set[int]]


def co_channel_rivals(constraints: "Constraints") -> dict[int, set[int]]:
    """For each station, the neighbors with which it can share no channel."""
    rivals = {station: set[int]() for station in constraints.stations}
    subjects = constraints.ids[constraints.subject[constraints.exclusive]].tolist()
    peers = constraints.ids[constraints.peer[constraints.exclusive]].tolist()
    for station, rival in zip(subjects, peers, strict=True):
        rivals[station].add(rival)
    return rivals


def clique_around(first: int, candidates: Set[int], rivals: Rivals) -> list[int]:
    """Grow a clique from one station, among the candidates, until none of them can join."""
    clique = [first]
    candidates = candidates & rivals[first]
    while candidates:
        joiner = _with_most_rivals_among(candidates, rivals)
        clique.append(joiner)
        candidates &= rivals[joiner]
    return clique


def partition_into_cliques(constraints: "Constraints") -> list[list[int]]:
    """Partition the stations into cliques, starting from the most constrained."""
    rivals = co_channel_rivals(constraints)
    unplaced = set(rivals)
    cliques = []
    for first in sorted(rivals, key=lambda station: -len(rivals[station])):
        if first in unplaced:
            clique = clique_around(first, unplaced, rivals)
            cliques.append(clique)
            unplaced.difference_update(clique)
    return cliques


def _with_most_rivals_among(candidates: Set[int], rivals: Rivals) -> int:
    """The candidate with the most rivals among the others. Ties go to the lowest id."""
    return min(candidates, key=lambda station: (-len(rivals[station] & candidates), station))
