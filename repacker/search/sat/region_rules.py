"""A region's constraints as `ClassFormula` needs them: by pair of stations, not by channel."""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.constraints import Constraints
from repacker.kernels.arrays import FlagGrid, Ints, Longs
from repacker.kernels.proofs import cliques
from repacker.search.parameters import SAT


class Exceptions(NamedTuple):
    """Constraints that hold on only some channels, as three arrays of one length.

    Station `lower` may not be in `column` while station `upper` is `gap` columns above it.
    """

    gap: int
    lower: Longs
    upper: Longs
    column: Longs


class RegionRules:
    """The constraints among some rows, split into those that hold on every channel and the rest.

    A station is numbered by its place among the rows, which come hardest first.

    Attributes:
        rows: The region.
        domain: By station and column, whether it may go there.
        never_share: For each pair of stations, whether they can share no channel.
        never_below: For each pair, whether the first can never be just below the second.
        exceptions: The other constraints, for each gap from 0 to `REACH`.
        cliques: The maximal cliques of `never_share`, tightest first, each as a row of flags.
        slack: For each clique, its channels less its stations.
    """

    def __init__(self, constraints: Constraints, rows: Ints) -> None:
        self.rows = rows
        self.domain = constraints.domain[rows]
        self.exceptions: list[Exceptions] = []
        rule = _rules_by_pair(constraints, rows)
        self.never_share = self._split(rule, gap=0)
        self.never_below = self._split(rule, gap=1)
        self._split(rule, gap=REACH)

        all_cliques = cliques.maximal_cliques(self.never_share, False, SAT.clique_nodes)
        channels = (all_cliques @ self.domain).sum(axis=1)
        slack = channels - all_cliques.sum(axis=1)
        links = self.never_share.sum(axis=1) + self.never_below.sum(axis=1)
        tightest_first = np.lexsort((-(all_cliques @ links), slack))
        self.cliques = all_cliques[tightest_first]
        self.slack = slack[tightest_first]

    def _split(self, rule: np.ndarray, gap: int) -> FlagGrid:
        """Return the pairs that are barred at this gap on every channel, and note the exceptions.

        The formula has no order of classes two apart, so at that gap every one is an exception.
        """
        width = max(self.domain.shape[1] - gap, 0)
        barred = ((rule >> (REACH + gap)) & 1).astype(bool)[:, :, :width]
        usable = self.domain[:, None, :width] & self.domain[None, :, gap:]
        always: FlagGrid = barred.any(axis=2) & (barred == usable).all(axis=2)
        if gap == REACH:
            always[:] = False
        self.exceptions.append(Exceptions(gap, *np.nonzero(barred & ~always[:, :, None])))
        return always

    @property
    def is_regular(self) -> bool:
        """Whether every constraint holds on all the channels that its two stations may use."""
        return not any(len(exceptions.column) for exceptions in self.exceptions)

    def naming_cliques(self, most_slack: int) -> tuple[int, int] | None:
        """Return the best clique to name the classes by and another, or None if none is tight.

        The one with most of the hardest stations is usually best, and the tightest otherwise. If
        only one is tight enough, it is given twice.
        """
        usable = np.flatnonzero((self.slack >= 0) & (self.slack <= most_slack))
        if len(usable) == 0:
            return None
        hardness = self.cliques[usable] @ np.arange(len(self.rows), 0, -1)
        hardest = usable.item(hardness.argmax())
        others = [clique for clique in usable.tolist() if clique != hardest]
        return hardest, others[0] if others else hardest


def _rules_by_pair(constraints: Constraints, rows: Ints) -> np.ndarray:
    """Return the rules by the lower station, the upper station, and the lower one's column."""
    position = np.full(len(constraints.ids), -1)
    position[rows] = np.arange(len(rows))
    subject = position[constraints.subject]
    peer = position[constraints.peer]
    links = np.flatnonzero((subject >= 0) & (peer >= 0))
    rule = np.zeros((len(rows), len(rows), constraints.domain.shape[1]), np.uint8)
    rule[peer[links], subject[links]] = constraints.rule[links]
    return rule
