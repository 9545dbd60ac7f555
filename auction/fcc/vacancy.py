"""How much room each band has around a station.

A band's *movers* are the active stations that hold a lower option and may yet move to it. A
station's *vacancy* in the band is a mean over the movers among itself and its neighbors, weighted
by volume, of the share of the band's channels that are free for the mover.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from auction.engine.state import ACTIVE, State
from repacker import Band, Constraints
from repacker.plan import Plan

_LEAST_FREE_CHANNELS = 0.5  # a station with no free channel counts as having half of one


class _Measured(NamedTuple):
    """A band's vacancies by station, and what they were measured from."""

    plan: Plan
    movers: Sequence[int]
    vacancies: dict[int, float]


class Vacancies:
    """Measures the vacancies of the bands at one clearing target.

    Attributes:
        bands: The constraints within each band.
        floors: The lowest vacancy that each band can have.
        with_channels: For each band, the stations that have a channel in it.
    """

    def __init__(self, bands: Mapping[Band, Constraints], max_channel: int) -> None:
        self.bands = bands
        self.floors: dict[Band, float] = {}
        self.with_channels: dict[Band, set[int]] = {}
        self._channel_counts: dict[Band, int] = {}
        self._latest: dict[Band, _Measured] = {}  # as many rounds leave a band as it was
        for band, constraints in bands.items():
            channel_count = max(len(band.channels(max_channel)), 1)
            self._channel_counts[band] = channel_count
            self.floors[band] = _LEAST_FREE_CHANNELS / channel_count
            self.with_channels[band] = set(constraints.ids[constraints.sizes > 0].tolist())

    def measure(self, state: State, volumes: Mapping[int, int]) -> dict[Band, dict[int, float]]:
        """Return, for each band, the vacancy of every station that is a mover or is next to one."""
        active = state.having(*ACTIVE)
        for band in self.bands:
            movers = [
                participant.station
                for participant in active
                if participant.option < band and participant.licence.permits(band)
            ]
            plan = state.airwaves.plans[band]
            latest = self._latest.get(band)
            if latest is None or latest.plan is not plan or latest.movers != movers:
                vacancies = self._measure_band(band, plan, movers, volumes)
                self._latest[band] = _Measured(plan, movers, vacancies)
        return {band: latest.vacancies for band, latest in self._latest.items()}

    def _measure_band(
        self, band: Band, plan: Mapping[int, int], movers: Sequence[int], volumes: Mapping[int, int]
    ) -> dict[int, float]:
        """Return the vacancies in one band, worked out for all rows of its constraints at once."""
        constraints = self.bands[band]
        weight = np.zeros(len(constraints.ids))  # a mover's volume, and 0 for anyone else
        weight[constraints.rows(movers)] = [volumes[station] for station in movers]
        is_mover = weight > 0
        mover_links = np.flatnonzero(is_mover.take(constraints.subject))

        free_channels = constraints.free_channels(plan, mover_links).sum(axis=1)
        free_share = np.maximum(free_channels, _LEAST_FREE_CHANNELS) / self._channel_counts[band]

        mover_rows = constraints.subject[mover_links]
        neighbour_rows = constraints.peer[mover_links]

        def neighbourhood_sum(amount: NDArray[np.float64]) -> NDArray[np.float64]:
            """Add to each station's amount those of the movers next to it."""
            return amount + np.bincount(neighbour_rows, amount.take(mover_rows), len(amount))

        total_weight = neighbourhood_sum(weight)
        weighted_shares = neighbourhood_sum(weight * free_share)
        near_a_mover = total_weight > 0
        stations = constraints.ids[near_a_mover].tolist()
        means = (weighted_shares[near_a_mover] / total_weight[near_a_mover]).tolist()
        return dict(zip(stations, means, strict=True))
