"""One connected group of stations: who may be left out, what each weighs, and who is near whom."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from repacker.constraints import Constraints
from repacker.kernels import simplify
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PACKING
from repacker.search.plan_arrays import PlanArrays, rows_of

Floats = NDArray[np.float64]


class Component:
    """What every step of a search shares, and none changes. A station without a weight stays."""

    def __init__(self, constraints: Constraints, weights: Mapping[int, int]) -> None:
        self.constraints, self.arrays = constraints, PlanArrays(constraints)
        self.size = len(constraints.ids)
        self.optional = np.array([s in weights for s in constraints.stations], bool)
        self.weight = np.array([weights.get(s, 0) for s in constraints.stations], np.int64)
        self.priority = np.where(self.optional, self.weight, np.inf)
        pairs = constraints.sizes[constraints.subject] * constraints.sizes[constraints.peer]
        # For each link, the share of its two stations' pairs of channels that are forbidden.
        self.tie = np.bitwise_count(constraints.rule).sum(axis=1) / pairs

    @property
    def has_tree(self) -> bool:
        """Whether it is small enough for bounds."""
        return bool(self.optional.sum() <= PACKING.most_for_tree)

    def loss(self, column: Ints) -> int:
        return int(self.weight[column < 0].sum())

    def is_complete(self, column: Ints) -> bool:
        return bool(self.optional[column < 0].all())

    def heaviest_first(self, flags: Flags) -> Ints:
        rows = rows_of(flags)
        return rows[np.argsort(-self.priority[rows], kind="stable")]

    def window(self, first: Ints, interest: Floats, most: int) -> Ints:
        """The first rows, then always the one of most interest that is most tied to those taken."""
        return simplify.most_tied(
            self.arrays.start, self.arrays.peer, self.tie, interest, first, most
        )

    def pressure(self, load: Floats) -> Floats:
        """For each row, the load of its neighbours, each counted by its tie."""
        links = self.constraints
        return np.asarray(np.bincount(links.subject, self.tie * load[links.peer], self.size), float)

    def column_of(self, plan: Mapping[int, int]) -> Ints:
        first = self.constraints.first_channel
        columns = [plan[s] - first if s in plan else -1 for s in self.constraints.stations]
        return np.array(columns, np.int32)

    def plan_of(self, column: Ints) -> dict[int, int]:
        channels = zip(self.constraints.stations, column.tolist(), strict=True)
        return {s: at + self.constraints.first_channel for s, at in channels if at >= 0}
