"""The FCC's volumes: a station's weight in the auction."""

import math

import numpy as np

from repacker import Band, Dataset

VOLUME_SCALE = 16.39756  # gives the largest UHF station of 2015 a volume of 1,000,000
_US_TENTHS, _CANADIAN_TENTHS = 10, 23  # a constraint's weight, in tenths so that rounding is exact


def volume(interference: int, population: int) -> int:
    """As on the FCC's price sheet, a count or a population of 0 is taken as 1."""
    return round(VOLUME_SCALE * math.sqrt(max(interference, 1) * max(population, 1)))


def interference_counts(data: Dataset) -> dict[int, int]:
    """For each station, summed over its neighbours, the most constraints on any one channel.

    Only channels in or below both stations' home bands count. A constraint with a Canadian station
    weighs 2.3, and the sum is rounded.
    """
    constraints = data.constraints
    facts = [data.stations.get(station) for station in constraints.stations]
    home = np.array([station.home_band if station else Band.OFF_AIR for station in facts])
    shared = np.minimum(home[constraints.subject], home[constraints.peer])
    most = np.zeros(len(shared), np.uint8)
    for column in range(constraints.domain.shape[1]):
        open_to_both = shared >= Band.of(column + constraints.first_channel)
        most = np.maximum(most, np.bitwise_count(constraints.rule[:, column]) * open_to_both)
    canadian = np.array([station is not None and station.country == "CA" for station in facts])
    weight = np.where(canadian, _CANADIAN_TENTHS, _US_TENTHS)[constraints.peer]
    tenths = np.bincount(constraints.subject, most * weight, len(facts)).astype(int)
    totals = (tenths + _US_TENTHS // 2) // _US_TENTHS
    return dict(zip(constraints.stations, totals.tolist(), strict=True))
