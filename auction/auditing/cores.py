"""A few stations with the constraints among them, and the proofs that need only whole numbers."""

from collections.abc import Mapping, Sequence
from functools import cached_property, reduce
from itertools import combinations
from operator import and_, or_

import numpy as np

from repacker import Constraints
from repacker.bands import REACH, Placement

MOST_FOR_PATHS = 63  # stations, each a bit of a word
MOST_FOR_SUBSETS = 22  # stations, whose subsets are each a bit
_MOST_SETS = 6_000  # for a channel: twice what any of our proofs has
Layer = tuple[
    list[int], list[int]
]  # sets that can share a channel, and whom each bars from the next


class Core:
    """Stations by position. `clash[gap][c, i, j]`: `i` on column `c + gap` rules out `j` on `c`."""

    def __init__(self, constraints: Constraints, domains: Mapping[int, Sequence[int]]) -> None:
        self.stations = list(domains)
        rows, n, width = constraints.rows(domains), len(domains), constraints.domain.shape[1]
        channels = np.arange(width) + constraints.first_channel
        wanted = np.array([np.isin(channels, own) for own in domains.values()]).reshape(n, width)
        domain = constraints.domain[rows] & wanted
        used = np.flatnonzero(domain.any(axis=0))
        span = slice(used[0], used[-1] + 1) if len(used) else slice(0, 1)
        self.domain, self.first = domain[:, span], int(channels[span][0])
        position, bits = np.full(len(constraints.ids), -1), np.zeros((width, n, n), np.uint8)
        position[rows] = np.arange(n)
        for i, row in enumerate(rows.tolist()):
            links = np.arange(constraints.start[row], constraints.start[row + 1])
            links = links[position[constraints.peer[links]] >= 0]
            bits[:, i, position[constraints.peer[links]]] = constraints.rule[links].T
        self.clash = {gap: bits[span] >> (gap + REACH) & 1 == 1 for gap in range(REACH + 1)}
        self.columns = np.flatnonzero(self.domain.any(axis=0)).tolist()

    @cached_property
    def apart(self) -> np.ndarray:
        """Which pairs can share no channel."""
        both = self.domain.T[:, :, None] & self.domain.T[:, None, :]
        return np.asarray(
            ~(both & ~self.clash[0]).any(axis=0) & ~np.eye(len(self.stations), dtype=bool)
        )

    def most_by_counting(self) -> int:
        """The most that can be on the air, if no two can share a channel; or else all."""
        n = len(self.stations)
        return min(n, len(self.columns)) if self.apart.sum() == n * (n - 1) else n

    def _layers(self) -> list[Layer] | None:
        """For each channel in use, from the lowest. None if there are too many sets."""
        bit, layers = 1 << np.arange(len(self.stations), dtype=np.int64), []
        for c in self.columns:
            beside, above = (bit @ self.clash[gap][c] for gap in (0, 1))
            above = (above | bit) * (c + 1 in self.columns)
            sets, bars = [0], [0]
            for i in np.flatnonzero(self.domain[:, c]).tolist():
                rivals, barred = beside.item(i), above.item(i)
                joined = [k for k, members in enumerate(sets) if not members & rivals]
                sets += [sets[k] | 1 << i for k in joined]
                bars += [bars[k] | barred for k in joined]
                if len(sets) > _MOST_SETS:
                    return None
            layers.append((sets, bars))
        return layers

    def most_by_weights(self, weights: Sequence[int]) -> int | None:
        """No plan's stations weigh more: the heaviest choice of a set for each channel in turn."""
        if len(self.stations) > MOST_FOR_PATHS or (layers := self._layers()) is None:
            return None
        places, weight = np.arange(len(weights)), np.array(weights, np.int64)
        best, barred = np.zeros(1, np.int64), np.zeros(1, np.int64)
        for sets, bars in layers:
            members = np.array(sets, np.int64)[:, None]
            before = np.where(members & barred == 0, best, 0).max(axis=1)
            best, barred = before + (members >> places & 1) @ weight, np.array(bars, np.int64)
        return int(best.max())

    def refuted_by_subsets(self) -> bool | None:
        """Go up the channels with every subset that could be placed so far, each as one bit."""
        n = len(self.stations)
        if n > MOST_FOR_SUBSETS or (layers := self._layers()) is None:
            return None
        everything, subsets = (1 << (1 << n)) - 1, np.arange(1 << n, dtype=np.int32)
        packed = (np.packbits(subsets >> i & 1 == 0, bitorder="little") for i in range(n))
        without = [int.from_bytes(flags.tobytes(), "little") for flags in packed]
        reached = [(0, 1)]  # whom the last channel's set bars, and the subsets that end in it
        for sets, bars in layers:
            following = []
            for members, barred in zip(sets, bars, strict=True):
                earlier = reduce(or_, (found for bar, found in reached if not bar & members), 0)
                free = reduce(and_, (without[i] for i in range(n) if members >> i & 1), everything)
                following.append((barred, (earlier & free) << members))
            reached = following
        return not any(found >> ((1 << n) - 1) for _, found in reached)

    def refuted_by_cliques(
        self, cliques: Sequence[Sequence[Placement]], weights: Sequence[int]
    ) -> bool:
        """A plan uses a clique once at most, yet needs more weight than they all have."""
        position = {station: i for i, station in enumerate(self.stations)}
        used = np.zeros(self.domain.shape, np.int64)
        for clique, weight in zip(cliques, weights, strict=True):
            members = sorted({(channel - self.first, position[s]) for s, channel in clique})
            if not all(0 <= c < len(used.T) for c, _ in members):
                return False
            for (low, j), (high, i) in combinations(members, 2):
                if i != j and not (high - low <= REACH and self.clash[high - low][low, i, j]):
                    return False
            for c, i in members:
                used[i, c] += weight
        total = sum(weights)
        return sum(np.where(self.domain, used, total + 1).min(axis=1).tolist()) > total
