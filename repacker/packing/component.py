"""One connected group of stations: who may be left out, what each weighs, and who is near whom."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import loading
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.search.parameters import PACKING
from repacker.search.plan_arrays import PlanArrays, highest_first, rows_of

# What a search aims at: the best plan that keeps this row on the air, which gives its Vickrey
# price, or else the `ALLOCATION`, which is the best plan of all.
Goal = int | None
ALLOCATION = None


class Component:
    """What every step of a search shares, and none changes.

    Attributes:
        constraints: The stations, and the constraints among them.
        arrays: The same, for kernels.
        size: The number of stations.
        optional: Flags the rows that may be left out. A station without a weight must stay.
        weight: Each row's weight, or 0 if it must stay.
        priority: Each row's weight, or infinity if it must stay.
    """

    def __init__(self, constraints: Constraints, weights: Mapping[int, int]) -> None:
        stations = constraints.stations
        self.constraints = constraints
        self.arrays = PlanArrays(constraints)
        self.size = len(stations)
        self.optional = np.array([station in weights for station in stations], bool)
        self.weight = np.array([weights.get(station, 0) for station in stations], np.int64)
        self.priority = np.where(self.optional, self.weight, np.inf)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle in a worker, and load the kernels there before any step's clock starts."""
        vars(self).update(state)
        loading.load(loading.FOR_PACKING)

    @property
    def has_tree(self) -> bool:
        """Whether it is small enough for a cover tree, without which it gets no bounds."""
        return bool(self.optional.sum() <= PACKING.most_for_tree)

    def loss(self, columns: Ints) -> int:
        """Return the weight that a plan leaves off the air."""
        return int(self.weight[columns == OFF_AIR].sum())

    def is_complete(self, columns: Ints) -> bool:
        """Return whether a plan has everyone who must stay."""
        return bool(self.optional[columns == OFF_AIR].all())

    def heaviest_first(self, flags: Flags) -> Ints:
        rows = rows_of(flags)
        return highest_first(rows, self.priority[rows])

    def pressure(self, load: Floats) -> Floats:
        """Return for each row the load of its neighbors, each counted by its tie."""
        by_link = self.arrays.tie * load[self.constraints.peer]
        return np.asarray(np.bincount(self.constraints.subject, by_link, self.size), float)
