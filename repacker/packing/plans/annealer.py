"""Annealing a plan, a window of stations at a time. `kernels/walks/annealing.py` has the moves."""

from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np

from repacker.kernels.arrays import OFF_AIR, Flags, Ints, Longs
from repacker.kernels.walks import annealing
from repacker.kernels.walks.walk_parameters import MOVE
from repacker.packing.component import Component
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import ANNEALING, WORK


class Annealer:
    """Lowers the weight left off the air or, given `homes`, the weight that is away from them.

    With homes, everyone stays on the air. So does the `kept` row, and any without a weight.

    Attributes:
        gained: The fall in the loss so far in the call under way, for a progress bar.
    """

    def __init__(
        self,
        component: Component,
        seed: int,
        homes: Mapping[int, int] | None = None,
        kept: int | None = None,
    ) -> None:
        self.gained = 0
        self._component = component
        self._rng = np.random.default_rng(seed % 2**63)
        self._costs = _costs_of(component, homes, kept)
        self._has_a_channel = component.constraints.sizes > 0
        self._unswept = np.ones(component.size, bool)  # in no window yet, in this sweep
        self._steps_per_station = ANNEALING.first_steps
        self._window_size = ANNEALING.window
        if homes:
            self._cooling = ANNEALING.homing
        elif len(np.unique(component.weight[component.optional])) == 1:
            self._cooling = ANNEALING.even_packing
            self._window_size = ANNEALING.even_window
        else:
            self._cooling = ANNEALING.packing

    def improved(
        self, plan: Mapping[int, int], stations: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        """Do `anneal`, in terms of stations and channels."""
        arrays = self._component.arrays
        chosen = np.isin(arrays.constraints.ids, list(stations))
        return arrays.plan_of(self.anneal(arrays.columns_of(plan), chosen, meter))

    def anneal(self, columns: Ints, chosen: Flags, meter: WorkMeter) -> Ints:
        """Return the best plan found within the meter, by moves that force the chosen rows in."""
        best = columns.copy()
        first_loss = int(self._losses(best).sum())
        with suppress(Exhausted):
            while True:
                losses = self._losses(best)
                costly = chosen & (losses > 0)
                if not costly.any():
                    break
                self.gained = first_loss - int(losses.sum())
                meter.spend()
                window = self._next_window(costly)
                rows = window[chosen[window] & self._has_a_channel[window]]
                self._cool(best, rows, int(costly[rows].sum()), meter)
        self.gained = 0
        return best

    def _losses(self, columns: Ints) -> Longs:
        """Return what each row costs in a plan. Nothing can be done for one without a channel."""
        costs = self._costs
        on_air = np.where(columns == costs.home, 0, costs.away)
        losses = np.where(columns == OFF_AIR, costs.off_air, on_air)
        return np.where(self._has_a_channel, losses, 0)

    def _next_window(self, costly: Flags) -> Ints:
        """Return a window around a random costly row. Each sweep over all cools more slowly."""
        if not (self._unswept & costly).any():
            self._unswept[:] = True
            self._steps_per_station = min(2 * self._steps_per_station, ANNEALING.most_steps)
        centre = self._rng.choice(np.flatnonzero(self._unswept & costly), 1).astype(np.int32)
        rows = self._component.arrays.window(centre, min(self._window_size, self._component.size))
        self._unswept[rows] = False
        return rows

    def _cool(self, best: Ints, rows: Ints, costly_rows: int, meter: WorkMeter) -> None:
        """Improve the plan in place, by one cooling with moves for the rows."""
        affordable = meter.work_left / WORK.annealing_step
        steps = int(min(self._steps_per_station * costly_rows, affordable)) + 1
        seed = int(self._rng.integers(2**62))
        graph = self._component.arrays.graph
        taken = annealing.anneal(graph, self._costs, best, rows, steps, seed, self._cooling, MOVE)
        meter.spent += int(taken * WORK.annealing_step) + self._component.size


def _costs_of(
    component: Component, homes: Mapping[int, int] | None, kept: int | None
) -> annealing.Costs:
    """Work out what each row costs, and how hard it is to eject."""
    weight = component.weight
    may_leave = component.optional.copy()
    if homes is not None:
        may_leave[:] = False
    if kept is not None:
        may_leave[kept] = False
    home = component.arrays.columns_of(homes or {})
    has_home = home >= 0
    typical = np.median(weight[weight > 0]) if weight.any() else 1
    to_eject = (weight / typical) ** ANNEALING.weight_power
    to_eject = to_eject.clip(1 / ANNEALING.weight_range, ANNEALING.weight_range)
    return annealing.Costs(
        off_air=np.where(may_leave, weight, annealing.MUST_STAY),
        away=np.where(has_home, weight, 0),
        home=home,
        weight=np.where(may_leave, to_eject, 1.0),
        home_weight=np.where(has_home, to_eject * ANNEALING.home_weight, 0.0),
    )
