"""A few stations with the constraints among them, and the proofs that need only whole numbers."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.constraints import Constraints

MOST_STATIONS = 400  # of a core, whose tables grow with the square
_MOST_FOR_WEIGHTS = 63  # stations, each a bit of a word
_LARGEST_WEIGHT = 2**32  # so that sums stay exact in 64 bits
# In rating namers, what a bar on adjacent channels and a spare channel count as, where a bar on
# sharing counts 1. They are fitted to the work that crowded cities took.
_ADJACENT = 3
_SPARE = 4
_MOST_SETS = 3_000  # for a channel, which is as many as any of our proofs has


class _Sharers(NamedTuple):
    """The sets of stations that can share one channel. A set has a bit for each station."""

    members: list[int]
    barred_above: list[int]  # for each set, those whom it keeps off the next channel


class Core:
    """Some stations, numbered by their place in `stations`, on the columns of their constraints.

    Attributes:
        stations: The facility ids.
        domain: By station and column, whether it may go there.
        clash: `clash[gap][c, i, j]` says that `i` on column `c + gap` rules out `j` on `c`.
    """

    def __init__(self, constraints: Constraints, stations: Sequence[int]) -> None:
        rows = constraints.rows(stations)
        self.stations = list(stations)
        self.domain = constraints.domain[rows]
        place = np.full(len(constraints.ids), -1)
        place[rows] = np.arange(len(rows))
        bits = np.zeros((self.domain.shape[1], len(rows), len(rows)), np.uint8)
        for station, row in enumerate(rows.tolist()):
            links = np.arange(constraints.start[row], constraints.start[row + 1])
            links = links[place[constraints.peer[links]] >= 0]
            bits[:, station, place[constraints.peer[links]]] = constraints.rule[links].T
        self.clash = [bits & (1 << (REACH + gap)) != 0 for gap in range(REACH + 1)]

    def always_clash(self, gap: int) -> np.ndarray:
        """Flag the pairs of which the first can nowhere be `gap` columns above the second."""
        lower = self.domain.T[: max(self.domain.shape[1] - gap, 0)]
        upper = self.domain.T[gap:]
        allowed = upper[:, :, None] & lower[:, None, :] & ~self.clash[gap][: len(lower)]
        return np.asarray(~allowed.any(axis=0) & ~np.eye(len(self.stations), dtype=bool))

    @cached_property
    def apart(self) -> np.ndarray:
        """Which pairs can share no channel."""
        return self.always_clash(gap=0)

    def is_clique(self, members: Sequence[int]) -> bool:
        """Say whether no two of these stations can share a channel."""
        pairs_apart = self.apart[np.ix_(members, members)].sum()
        return bool(pairs_apart == len(members) * (len(members) - 1))

    def spare(self, clique: Sequence[int]) -> int:
        """Return the number of a clique's channels, less that of its stations."""
        return int(self.domain[list(clique)].any(axis=0).sum()) - len(clique)

    def cliques(self, among: np.ndarray, through: np.ndarray) -> list[list[int]]:
        """Grow a clique greedily from each station of `through`. The tightest come first."""
        apart = self.apart.astype(np.float32)  # which numpy multiplies quickest
        found = set()
        for first in np.flatnonzero(through).tolist():
            clique = [first]
            candidates = apart[first] * among
            while candidates.any():
                rivals_among_them = apart @ candidates
                clique.append(int(((rivals_among_them + 1) * candidates).argmax()))
                candidates *= apart[clique[-1]]
            found.add(tuple(sorted(clique)))
        return sorted(map(list, found), key=lambda clique: (self.spare(clique), sum(clique)))

    @cached_property
    def pressure(self) -> np.ndarray:
        """For each station, a weighted count of those that it cannot share with or be beside."""
        is_barred_above = self.clash[1].any(axis=0)
        adjacent = is_barred_above.sum(axis=0) + is_barred_above.sum(axis=1)
        return np.asarray(self.apart.sum(axis=0) + _ADJACENT * adjacent)

    def looseness(self, clique: Sequence[int]) -> float:
        """Rate a clique as namers. Lower is better, as it leaves others fewer slots to join."""
        return float(_SPARE * self.spare(clique) - self.pressure[list(clique)].mean())

    def most_by_counting(self) -> int:
        """Return a limit on how many are on the air: their channels, if no two can share one."""
        everyone = range(len(self.stations))
        if self.is_clique(everyone):
            return len(everyone) + min(self.spare(everyone), 0)
        return len(everyone)

    def most_by_weights(self, weights: Sequence[int]) -> int | None:
        """Return a limit on the weight that is on the air, or None if the core is too large.

        It is the heaviest choice of a set of sharers for each channel in turn, none of whom the
        set below bars. A station may be counted twice, which only raises the limit.
        """
        if len(weights) > _MOST_FOR_WEIGHTS or max(weights) > _LARGEST_WEIGHT:
            return None
        heaviest = np.zeros(1, np.int64)  # for each set of the last channel, a choice ending in it
        barred = np.zeros(1, np.int64)
        for column in range(self.domain.shape[1]):
            sharers = self._sharers(column)
            if sharers is None:
                return None
            members = np.array(sharers.members, np.int64)[:, None]
            before = np.where(members & barred == 0, heaviest, 0).max(axis=1)
            is_member = members >> np.arange(len(weights)) & 1
            heaviest = before + is_member @ np.array(weights, np.int64)
            barred = np.array(sharers.barred_above, np.int64)
        return int(heaviest.max())

    def _sharers(self, column: int) -> _Sharers | None:
        """List the sets that can share a column, the empty one too. None if there are too many."""
        bit = 1 << np.arange(len(self.stations), dtype=np.int64)
        rivals = (bit @ self.clash[0][column]).tolist()
        barred = (bit @ self.clash[1][column] | bit).tolist()
        members = [0]
        barred_above = [0]
        for station in np.flatnonzero(self.domain[:, column]).tolist():
            joinable = [at for at, others in enumerate(members) if not others & rivals[station]]
            members += [members[at] | 1 << station for at in joinable]
            barred_above += [barred_above[at] | barred[station] for at in joinable]
            if len(members) > _MOST_SETS:
                return None
        return _Sharers(members, barred_above)
