"""Value-aware local search: good plans, which give the optimiser its ceiling."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from repacker.kernels import annealing
from repacker.kernels.jit import Flags, Ints
from repacker.packing.component import Component
from repacker.parameters import ANNEALING, MOVE, WORK
from repacker.search.meter import Exhausted, WorkMeter


class Annealer:
    """Lowers the weight left off the air or, given `homes`, the weight that is away from them.

    With homes, everyone stays on the air. So does the `kept` row, and any without a weight.
    """

    def __init__(
        self,
        component: Component,
        seed: int,
        homes: Mapping[int, int] | None = None,
        kept: int | None = None,
    ) -> None:
        self.component, self._dice = component, np.random.default_rng(seed % 2**63)
        weight, home = component.weight, component.column_of(homes or {})
        off = np.where(component.optional & (homes is None), weight, -1)
        if kept is not None:
            off[kept] = -1
        self._costs = (off, weight * (home >= 0), home)
        typical = np.median(weight[weight > 0]) if weight.any() else 1
        grip = (weight / typical) ** ANNEALING.grip_power
        grip = grip.clip(1 / ANNEALING.grip_range, ANNEALING.grip_range)
        self._grips = (np.where(off < 0, 1.0, grip), grip * (home >= 0) * ANNEALING.home_grip)
        self._unswept, self._steps = np.ones(component.size, bool), ANNEALING.first_steps
        cooling, self._window = ANNEALING.homing if homes else ANNEALING.packing, ANNEALING.window
        if not homes and len(np.unique(weight[component.optional])) == 1:
            cooling, self._window = ANNEALING.even_packing, ANNEALING.even_window
        self._schedule = tuple(cooling)
        self.gained = 0  # so far in this call, for a progress bar

    def _losses(self, column: Ints) -> Ints:
        off, away, home = self._costs
        return np.where(column < 0, off, away * (column != home)) * (self.component.arrays.size > 0)

    def improved(
        self, plan: Mapping[int, int], wanted: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        """`anneal`, in stations and channels."""
        component = self.component
        flags = np.isin(component.constraints.ids, list(wanted))
        return component.plan_of(self.anneal(component.column_of(plan), flags, meter))

    def anneal(self, column: Ints, wanted: Flags, meter: WorkMeter) -> Ints:
        """The best plan found within the meter, by moves for the wanted rows."""
        component, best = self.component, column.copy()
        first = int(self._losses(best).sum())
        with suppress(Exhausted):
            while (costly := wanted & ((losses := self._losses(best)) > 0)).any():
                self.gained = first - int(losses.sum())
                meter.spend()
                rows = self._next_window(costly)
                rows = rows[wanted[rows] & (component.arrays.size[rows] > 0)]
                steps = min(self._steps * costly[rows].sum(), meter.work_left / WORK.annealing_step)
                limits = (
                    int(steps) + 1,
                    int(self._dice.integers(2**62)),
                    self._schedule,
                    tuple(MOVE),
                )
                plans = (self._costs, self._grips, best.copy(), best)
                taken = annealing.anneal(*component.arrays.graph, *plans, rows, *limits)
                meter.spent += int(taken * WORK.annealing_step) + component.size
        self.gained = 0
        return best

    def _next_window(self, costly: Flags) -> Ints:
        if not (self._unswept & costly).any():
            self._unswept[:], self._steps = True, min(2 * self._steps, ANNEALING.most_steps)
        centre = self._dice.choice(np.flatnonzero(self._unswept & costly), 1).astype(np.int32)
        size = self.component.size
        rows = self.component.window(centre, np.ones(size), min(self._window, size))
        self._unswept[rows] = False
        return rows
