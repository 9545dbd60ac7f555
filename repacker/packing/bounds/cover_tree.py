"""The light sets of stations to leave out that meet every cut so far: *covers*, one at a time."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from repacker.kernels import cover_tree
from repacker.kernels.cover_tree import DEPTH, FLOOR, NEVER, WORK_DONE
from repacker.kernels.jit import Flags
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component, Floats
from repacker.parameters import PACKING, WORK
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import rows_of

_BITS = 50  # of the total weight once scaled, so that rounded multipliers lose less than a dollar
_FIRST_GAIN = 0.3  # the part of its weight by which branching on a station is thought to gain
_LEAST_GAIN = 1e-4


class CoverTree:
    """Covers that keep the `forced` row on the air. Cuts may be added at any time."""

    def __init__(
        self, component: Component, cuts: Iterable[Cut], forced: int | None, meter: WorkMeter
    ) -> None:
        self.component, self.meter = component, meter
        free = component.optional.copy()
        if forced is not None:
            free[forced] = False
        self._rows, self._place = rows_of(free), np.where(free, np.cumsum(free) - 1, -1)
        n, weight = len(self._rows), component.weight[free]
        self._scale = 2 ** max(_BITS - int(weight.sum()).bit_length(), 0)
        self._weight = weight * self._scale
        self._unit = max(float(self._weight.sum()) / max(n, 1), 1.0)
        self._cost = cost = self._weight / self._unit
        self._simplex = (np.zeros((n, n)), cost.copy(), np.zeros(n), np.arange(n), np.arange(n))
        self._stack, self._origins = np.zeros((n + 2, n), np.int8), np.zeros((n + 2, 3))
        self._gains, self._counters = np.ones((n, 2, 2)), np.zeros(5, np.int64)
        self._gains[:, :, 0] = cost[:, None] * _FIRST_GAIN + _LEAST_GAIN
        self._share, self._need = np.zeros((n, 0), np.uint8), np.zeros(0, np.int64)
        self._norm, self._count = np.zeros(0, np.float32), 0
        self.most = 0  # the heaviest cover that the pass is still looking for
        self.add(list(cuts))

    def add(self, cuts: list[Cut]) -> None:
        first, self._count = self._count, self._count + len(cuts)
        if self._count > len(self._need):
            more = 2 * self._count - len(self._need)
            self._share = np.pad(self._share, ((0, 0), (0, more)))
            self._need, self._norm = np.pad(self._need, (0, more)), np.pad(self._norm, (0, more))
        need = np.array([sum(cut.shares) - cut.most for cut in cuts], np.int64)
        owner = np.repeat(np.arange(len(cuts)), [len(cut.rows) for cut in cuts])
        place = self._place[[row for cut in cuts for row in cut.rows]]
        shares = np.array([share for cut in cuts for share in cut.shares], np.int64)
        shares = np.minimum(shares, np.maximum(need[owner], 0)) * (place >= 0)
        self._share[place[place >= 0], first + owner[place >= 0]] = shares[place >= 0]
        self._need[first : self._count] = need
        squares = np.bincount(owner, shares**2, len(cuts))
        self._norm[first : self._count] = 1 / np.sqrt(np.maximum(squares, 1))

    def allows(self, on_air: Flags) -> bool:
        """Whether no cut rules out these stations, with the forced and the required ones."""
        off = self._share[~on_air[self._rows], : self._count]
        return bool((off.sum(axis=0, dtype=np.int32) >= self._need[: self._count]).all())

    def relax(self) -> tuple[Floats, int]:
        """The LP's fraction of each row that is on the air, and its proved bound."""
        self._restart()
        bound = cover_tree.solve_root(*self._problem(), self._stack[0], self._counters)
        self._charge()
        on_air = np.ones(self.component.size)
        on_air[self._rows] = np.clip(1 - self._simplex[2], 0, 1)
        return on_air, self._whole(bound)

    def covers(self, most: int) -> Iterator[Flags]:
        """One pass: who is on the air, for each cover of at most this weight.

        The caller must rule each out, by a cut or by lowering `self.most`, before the next.
        """
        self._restart()
        self.most, split, counters = most, False, self._counters
        while counters[DEPTH]:
            self.meter.spend()
            until = int(min(PACKING.tree_at_a_time, self.meter.work_left) / WORK.tree_operation) + 1
            limits = (self.most * self._scale, split, until)
            branching = (self._stack, self._origins, self._gains, counters)
            found = cover_tree.search(*self._problem(), *branching, *limits)
            self._charge()
            split = False
            if found == cover_tree.COVER:
                on_air = np.ones(self.component.size, bool)
                on_air[self._rows] = self._simplex[2] < 0.5
                # Rounding can leave the node open although its own cover is ruled out.
                split = self.component.weight[~on_air].sum() > self.most or not self.allows(on_air)
                if not split:
                    yield on_air

    @property
    def floor(self) -> int:
        """After a whole pass, the least that any cover can weigh. `NEVER` if there is none."""
        return self._whole(int(self._counters[FLOOR]))

    def _whole(self, bound: int) -> int:
        return NEVER if bound >= NEVER else max(-(-bound // self._scale), 0)

    def _problem(self) -> tuple[Any, Any, Any, Any, Any, Any]:
        cuts = (self._share, self._need, self._norm)
        return cuts, self._count, self._weight, self._cost, self._unit, self._simplex

    def _restart(self) -> None:
        self._stack[0], self._origins[0] = -1, 0
        self._counters[DEPTH], self._counters[FLOOR] = 1, NEVER

    def _charge(self) -> None:
        self.meter.spent += int(self._counters[WORK_DONE] * WORK.tree_operation) + 1
        self._counters[WORK_DONE] = 0
