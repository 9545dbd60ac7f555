"""Cliques of *placements*, each a station on a channel, of which a plan can use one at most."""

import numpy as np

from repacker.bands import REACH, Placement
from repacker.constraints import Constraints
from repacker.kernels.proofs import clique_search
from repacker.search.parameters import PACKING


def placement_cliques(constraints: Constraints) -> list[list[Placement]]:
    """List the maximal cliques within each two neighboring channels."""
    count, width = constraints.domain.shape
    rule = np.zeros((width + 1, count, count), np.uint8)  # with a spare column on top
    rule[:width, constraints.subject, constraints.peer] = constraints.rule.T
    # Placements are numbered by column, and within that by row.
    usable = np.append(constraints.domain.T, np.zeros(count, bool))
    channels = range(constraints.first_channel, constraints.first_channel + width)
    placements = [(station, channel) for channel in channels for station in constraints.stations]

    distinct: dict[tuple[int, ...], None] = {}
    for column in range(max(width - 1, 1)):
        in_lower = (rule[column] >> REACH) & 1 == 1
        in_upper = (rule[column + 1] >> REACH) & 1 == 1
        across = (rule[column] >> (REACH + 1)) & 1 == 1
        across |= np.eye(count, dtype=bool)  # a station has only one channel
        conflicts = np.block([[in_lower, across.T], [across, in_upper]])

        first_place = column * count
        places = np.flatnonzero(usable[first_place : first_place + 2 * count])
        adjacent = conflicts[np.ix_(places, places)].copy()
        for clique in clique_search.maximal_cliques(adjacent, False, PACKING.clique_nodes):
            distinct[tuple((places[clique] + first_place).tolist())] = None
    return [[placements[place] for place in clique] for clique in distinct if clique]
