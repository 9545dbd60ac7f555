"""How much room each band has around a station."""

from collections.abc import Mapping

import numpy as np

from auction.engine.state import ACTIVE, State
from repacker import Band, Constraints

_LEAST_FREE = 0.5


class Vacancies:
    def __init__(self, bands: Mapping[Band, Constraints], max_channel: int) -> None:
        self.bands = bands
        self._channels = {band: max(len(band.channels(max_channel)), 1) for band in bands}
        self.floors = {band: _LEAST_FREE / n for band, n in self._channels.items()}
        self.with_channels = {band: set(c.ids[c.sizes > 0].tolist()) for band, c in bands.items()}

    def measure(self, state: State, volumes: Mapping[int, int]) -> dict[Band, dict[int, float]]:
        """For each band, the vacancy of every station near which somebody may yet move there."""
        active, measured = list(state.having(*ACTIVE)), {}
        for band, constraints in self.bands.items():
            movers = [p.station for p in active if p.option < band and p.licence.permits(band)]
            weight = np.zeros(len(constraints.ids))
            weight[constraints.rows(movers)] = [volumes[station] for station in movers]
            links = np.flatnonzero((weight > 0)[constraints.subject])
            free = constraints.free_channels(state.airwaves.plans[band], links).sum(axis=1)
            share = np.maximum(free, _LEAST_FREE) / self._channels[band]
            own, peer = constraints.subject[links], constraints.peer[links]
            total, summed = (
                amount + np.bincount(peer, amount[own], len(weight))
                for amount in (weight, weight * share)
            )
            near = total > 0
            means = (summed[near] / total[near]).tolist()
            measured[band] = dict(zip(constraints.ids[near].tolist(), means, strict=True))
        return measured
