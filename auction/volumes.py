"""The FCC's volumes: a station's weight in the auction."""

import math

import numpy as np

from repacker import Band, Dataset

VOLUME_SCALE = 16.39756  # gives the largest UHF station of 2015 a volume of 1,000,000


def volume(interference: int, population: int) -> int:
    return round(VOLUME_SCALE * math.sqrt(interference * population))


def interference_counts(data: Dataset) -> dict[int, int]:
    """For each station, summed over its neighbours, the most constraints on any one channel.

    Only channels in or below both stations' home bands count.
    """
    constraints = data.constraints
    facts = [data.stations.get(station) for station in constraints.stations]
    home = np.array([station.home_band if station else Band.OFF_AIR for station in facts])
    shared = np.minimum(home[constraints.subject], home[constraints.peer])
    most = np.zeros(len(shared), np.uint8)
    for column in range(constraints.domain.shape[1]):
        open_to_both = shared >= Band.of(column + constraints.first_channel)
        most = np.maximum(most, np.bitwise_count(constraints.rule[:, column]) * open_to_both)
    totals = np.bincount(constraints.subject, most, len(facts)).astype(int)
    return dict(zip(constraints.stations, totals.tolist(), strict=True))
