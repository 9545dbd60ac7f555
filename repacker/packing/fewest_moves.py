"""The plan that keeps the most weight on its old channels, as a packing problem.

A station's old channel is its *home*. Each station that could stay there gets a *placeholder*: an
optional station whose one channel is that home, and which interferes there just as the station
would, but not with the station itself. Where the placeholder is on the air, the station can go
home. So the packing's proofs serve here too.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import placing
from repacker.packing.component import Component
from repacker.packing.optimiser import Optimiser, SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.plans.annealer import Annealer
from repacker.search.meter import WorkMeter


def fewest_moves(
    constraints: Constraints,
    start: Mapping[int, int],
    old_channels: Mapping[int, int],
    weights: Mapping[int, int],
    options: SearchOptions,
) -> Packing:
    """Rearrange the stations of a lawful plan. The loss is the weight that moves but could stay."""
    constraints = constraints.only(start)
    homes = {
        station: old_channels[station]
        for station in constraints.stations
        if old_channels.get(station) in constraints.channels(station)
    }
    placeholders = _Placeholders(constraints, homes, weights, options.seed)
    problem = PackingProblem(
        placeholders.constraints(), placeholders.weights, start, placeholders.added_to(start)
    )
    best = Optimiser(problem, placeholders, options).run()
    plan = placeholders.real_plan(best.plan)
    if faults := constraints.faults(plan):
        raise AssertionError(f"the optimizer returned an unlawful plan: {faults[0]}")
    loss = sum(weights[station] for station, home in homes.items() if plan[station] != home)
    return replace(best, plan=plan, loss=loss)


class _Placeholders:
    """Translates between plans with and without placeholders, and is the optimizer's `Improver`.

    Annealing is quicker on the real stations alone.

    Attributes:
        weights: Each placeholder's weight, which is its station's.
    """

    def __init__(
        self, real: Constraints, homes: Mapping[int, int], weights: Mapping[int, int], seed: int
    ) -> None:
        self._real = real
        self._homes = homes
        self._offset = max(real.stations, default=0) + 1  # from a station's id to its placeholder's
        self.weights = {station + self._offset: weights[station] for station in homes}
        self._component = Component(real, {station: weights[station] for station in homes})
        self._home_columns = self._component.arrays.columns_of(homes)
        self._annealer = Annealer(self._component, seed, homes)

    def constraints(self) -> Constraints:
        """Return the real constraints, with the placeholders as further rows."""
        real = self._real
        has_home = self._home_columns >= 0
        ids = np.append(real.ids, real.ids[has_home] + self._offset)
        only_home = np.arange(real.domain.shape[1]) == self._home_columns[has_home, None]
        domain = np.vstack([real.domain, only_home])

        # Each link has four copies, between the station or the placeholder at either end.
        real_row = np.arange(len(real.ids))
        placeholder_row = np.where(has_home, len(real.ids) + np.cumsum(has_home) - 1, -1)
        copies = [
            (subject_row[real.subject], peer_row[real.peer])
            for subject_row, peer_row in product((real_row, placeholder_row), repeat=2)
        ]
        subject, peer = np.concatenate(copies, axis=1)
        links = np.flatnonzero((subject >= 0) & (peer >= 0))
        links = links[np.lexsort((peer[links], subject[links]))]
        start = np.searchsorted(subject[links], np.arange(len(ids) + 1)).astype(np.int32)
        rule = real.rule[links % max(len(real.peer), 1)]
        peer = peer[links].astype(np.int32)
        return Constraints(ids, real.first_channel, domain, start, peer, rule).trimmed()

    def added_to(self, plan: Mapping[int, int]) -> dict[int, int]:
        """Return a plan of the real stations, with the placeholder of each that is at home."""
        at_home = {
            station + self._offset: home
            for station, home in self._homes.items()
            if plan[station] == home
        }
        return {**plan, **at_home}

    def real_plan(self, plan: Mapping[int, int]) -> dict[int, int]:
        """Return the real stations, each at home if its placeholder is there or home is free."""
        arrays = self._component.arrays
        home = self._home_columns
        channels = {
            station: plan.get(station + self._offset, plan[station])
            for station in self._real.stations
        }
        columns = arrays.columns_of(channels)
        for row in self._component.heaviest_first((home >= 0) & (columns != home)).tolist():
            if placing.free_columns(arrays.graph, columns, row)[home[row]]:
                columns[row] = home[row]
        return arrays.plan_of(columns)

    @property
    def gained(self) -> int:
        return self._annealer.gained

    def improved(
        self, plan: Mapping[int, int], stations: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        real_stations = {station % self._offset for station in stations}
        return self.added_to(self._annealer.improved(self.real_plan(plan), real_stations, meter))
