"""How much room each band has around a station."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from auction.engine.state import ACTIVE, State
from repacker import Band, Constraints

_LEAST_FREE = 0.5


@dataclass
class Vacancies:
    bands: Mapping[Band, Constraints]
    max_channel: int

    def _channels(self, band: Band) -> int:
        return max(len(band.channels(self.max_channel)), 1)

    def floor(self, band: Band) -> float:
        return _LEAST_FREE / self._channels(band)

    def has_channel(self, station: int, band: Band) -> bool:
        return bool(self.bands[band].sizes[self.bands[band].index[station]])

    def measure(self, state: State, volumes: Mapping[int, int]) -> dict[Band, dict[int, float]]:
        """For each band, the vacancy of every station near which somebody may yet move there."""
        active, measured = list(state.having(*ACTIVE)), {}
        for band, constraints in self.bands.items():
            movers = [p.station for p in active if p.option < band <= p.home]
            weight = np.zeros(len(constraints.ids))
            weight[constraints.rows(movers)] = [volumes[station] for station in movers]
            free = constraints.free_channels(state.airwaves.plans[band]).sum(axis=1)
            share = np.maximum(free, _LEAST_FREE) / self._channels(band)
            total, summed = constraints.around(weight), constraints.around(weight * share)
            near = total > 0
            means = (summed[near] / total[near]).tolist()
            measured[band] = dict(zip(constraints.ids[near].tolist(), means, strict=True))
        return measured
