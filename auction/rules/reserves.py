"""Reserve prices. A reserve is the most that the auction will pay a station."""

import math
from collections.abc import Mapping
from fractions import Fraction
from statistics import median

from auction.rules.base_clock import exact

NO_RESERVE = "none"  # the built-in name, in place of a user's own reserve
# A provisional winner's two answers to its reserve, as the reasons in a run's tables.
ACCEPTED_RESERVE = "accepted the reserve"
DECLINED_RESERVE = "declined the reserve"
ANSWERS_TO_A_RESERVE = (ACCEPTED_RESERVE, DECLINED_RESERVE)


def yardstick_reserves(
    factor: float, off_air_prices: Mapping[int, int], volumes: Mapping[int, int]
) -> dict[int, int]:
    """The reserves of the paper's footnote 44, from the prices of those who go off the air.

    A winner's own price is among them. That is safe, as no bid that still wins can change it.
    """
    if not off_air_prices:
        return {}
    scores = [Fraction(price, volumes[station]) for station, price in off_air_prices.items()]
    cap = exact(factor) * median(scores)
    return {station: math.floor(volume * cap) for station, volume in volumes.items()}


def lowest_reserves(*sources: Mapping[int, int]) -> dict[int, int]:
    """For each station that has several reserves, the lowest holds."""
    lowest: dict[int, int] = {}
    for reserves in sources:
        for station, reserve in reserves.items():
            lowest[station] = min(reserve, lowest.get(station, reserve))
    return lowest
