"""The FCC's volumes: a station's weight in the auction."""

import math

import numpy as np
from numpy.typing import NDArray

from repacker import Band, Dataset

VOLUME_SCALE = 16.39756  # gives the largest UHF station of 2015 a volume of 1,000,000
# A constraint's weight by the neighbor's country, in tenths so that rounding is exact.
_US_TENTHS = 10
_CANADIAN_TENTHS = 23


def volume(interference: int, population: int) -> int:
    """The volume of a station with this interference count and population.

    As on the FCC's price sheet, a count or a population of 0 is taken as 1.
    """
    return round(VOLUME_SCALE * math.sqrt(max(interference, 1) * max(population, 1)))


def implied_count(given_volume: int, population: int) -> float:
    """The interference count from which the FCC's formula gives this volume."""
    return (given_volume / VOLUME_SCALE) ** 2 / population


def interference_counts(dataset: Dataset) -> dict[int, int]:
    """For each station, summed over its neighbors, the most constraints on any one channel.

    That is the neighbor's channel, so two stations can count each other differently.

    Only channels in or below both stations' home bands count. A constraint with a Canadian station
    weighs 2.3, and the sum is rounded.
    """
    constraints = dataset.constraints
    table = [dataset.stations.get(station) for station in constraints.stations]
    is_canadian = np.array([facts is not None and facts.country == "CA" for facts in table])
    weights = np.where(is_canadian, _CANADIAN_TENTHS, _US_TENTHS)
    tenths_by_link = _most_constraints_on_a_channel(dataset) * weights[constraints.peer]
    tenths = np.bincount(constraints.subject, weights=tenths_by_link, minlength=len(table))
    counts = (tenths.astype(int) + 5) // 10  # a half rounds up
    return dict(zip(constraints.stations, counts.tolist(), strict=True))


def _most_constraints_on_a_channel(dataset: Dataset) -> NDArray[np.uint8]:
    """For each link between neighbors, the most constraints on one channel that both may use."""
    constraints = dataset.constraints
    table = [dataset.stations.get(station) for station in constraints.stations]
    # Bands go to numpy as plain numbers. It runs Python code to inspect an enum, and would
    # swallow a Ctrl-C that came just then.
    homes = np.array([int(facts.home_band if facts else Band.OFF_AIR) for facts in table])
    lower_home = np.minimum(homes[constraints.subject], homes[constraints.peer])
    most = np.zeros(len(lower_home), np.uint8)
    for column in range(constraints.domain.shape[1]):
        is_open_to_both = lower_home >= int(Band.of(column + constraints.first_channel))
        on_this_channel = np.bitwise_count(constraints.rule[:, column])
        most = np.maximum(most, np.where(is_open_to_both, on_this_channel, 0))
    return most
