"""Cliques of *placements*, each a station on a channel, of which a plan can use one at most."""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH, Placement
from repacker.kernels.arrays import FlagGrid, Ints
from repacker.kernels.proofs import clique_search
from repacker.search.plan_arrays import PlanArrays, links_among


class PlacementCliques(NamedTuple):
    """Cliques of the placements of some stations.

    Attributes:
        sets: The placements of each clique, each as its place in the flattened `domain`.
        domain: By column and station, whether the placement is allowed.
        stations: The stations' ids.
        first_channel: The channel of column 0.
    """

    sets: list[list[int]]
    domain: FlagGrid
    stations: list[int]
    first_channel: int

    def placements(self, clique: int) -> list[Placement]:
        """List one clique's placements as stations and channels."""
        placements = []
        for place in self.sets[clique]:
            column, position = divmod(place, len(self.stations))
            placements.append((self.stations[position], column + self.first_channel))
        return placements


def placement_cliques(arrays: PlanArrays, rows: Ints, nodes: int) -> PlacementCliques:
    """Find the maximal cliques within each two neighbouring channels, in so many `nodes` each."""
    count = len(rows)
    links = links_among(arrays.constraints, rows)
    rule = np.zeros((arrays.width + 1, count, count), np.uint8)  # with a spare column on top
    rule[: arrays.width, links.subject, links.peer] = links.rule.T
    domain = arrays.graph.domain[rows].T
    usable = np.append(domain, np.zeros(count, bool))
    distinct: dict[tuple[int, ...], None] = {}
    for column in range(max(arrays.width - 1, 1)):
        in_lower = (rule[column] >> REACH) & 1 == 1
        in_upper = (rule[column + 1] >> REACH) & 1 == 1
        across = (rule[column] >> (REACH + 1)) & 1 == 1
        across |= np.eye(count, dtype=bool)  # a station has only one channel
        conflicts = np.block([[in_lower, across.T], [across, in_upper]])
        first_place = column * count
        places = np.flatnonzero(usable[first_place : first_place + 2 * count])
        adjacent = conflicts[np.ix_(places, places)].copy()
        for clique in clique_search.maximal_cliques(adjacent, False, nodes):
            distinct[tuple((places[clique] + first_place).tolist())] = None
    return PlacementCliques(
        sets=[list(clique) for clique in distinct if clique],
        domain=domain,
        stations=arrays.constraints.ids[rows].tolist(),
        first_channel=arrays.constraints.first_channel,
    )
