"""A region's constraints as `ClassFormula` needs them: by pair of stations, not by channel."""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.constraints import Constraints
from repacker.kernels.arrays import FlagGrid, Flags, Ints, Longs
from repacker.kernels.proofs import clique_search
from repacker.search.parameters import CITIES, SAT
from repacker.search.plan_arrays import Links, links_among


class Exceptions(NamedTuple):
    """Constraints that hold on only some channels, as three arrays of one length.

    Station `lower` may not be in `column` while station `upper` is `gap` columns above it.
    """

    gap: int
    lower: Longs
    upper: Longs
    column: Longs


class Cliques(NamedTuple):
    """Some cliques of a region's stations.

    Attributes:
        members: By clique and station, whether the station is in it.
        slack: For each clique, its channels less its stations.
    """

    members: FlagGrid
    slack: Longs


class RegionRules:
    """The constraints among some rows, split into those that hold on every channel and the rest.

    A station is numbered by its place among the rows.

    Attributes:
        rows: The region.
        domain: By station and column, whether it may go there.
        never_share: For each pair of stations, whether they can share no channel.
        never_below: For each pair, whether the first can never be just below the second.
        exceptions: The other constraints, for each gap from 0 to `REACH`.
        pressure: For each station, a weighted count of those it can never share or be beside.
    """

    def __init__(self, constraints: Constraints, rows: Ints) -> None:
        self.rows = rows
        self.domain = constraints.domain[rows]
        self.exceptions: list[Exceptions] = []
        links = links_among(constraints, rows)
        self.never_share = self._split(links, gap=0)
        self.never_below = self._split(links, gap=1)
        self._split(links, gap=REACH)
        adjacent = self.never_below.sum(axis=0) + self.never_below.sum(axis=1)
        self.pressure = self.never_share.sum(axis=1) + CITIES.adjacent_pressure * adjacent

    def cliques(self, among: Flags) -> Cliques:
        """Return the maximal cliques of `never_share` among some stations, tightest first."""
        linked = self.never_share & among & among[:, None]
        members = clique_search.maximal_cliques(linked, False, SAT.clique_nodes)
        members = members[members @ among]
        slack = (members @ self.domain).sum(axis=1) - members.sum(axis=1)
        tightest_first = np.lexsort((-(members @ self.pressure), slack))
        return Cliques(members[tightest_first], slack[tightest_first])

    def _split(self, links: Links, gap: int) -> FlagGrid:
        """Return the pairs that are barred at this gap on every channel, and note the exceptions.

        The formula has no order of classes two apart, so at that gap every one is an exception.
        """
        width = max(self.domain.shape[1] - gap, 0)
        barred = links.rule[:, :width] & (1 << (REACH + gap)) != 0
        usable = self.domain[links.peer, :width] & self.domain[links.subject, gap:]
        is_always = barred.any(axis=1) & (barred == usable).all(axis=1)
        if gap == REACH:
            is_always[:] = False
        link, column = np.nonzero(barred & ~is_always[:, None])
        self.exceptions.append(Exceptions(gap, links.peer[link], links.subject[link], column))
        always = np.zeros((len(self.rows), len(self.rows)), bool)
        always[links.peer, links.subject] = is_always
        return always
