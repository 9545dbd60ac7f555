"""Vickrey prices and their total, as far as a search has proved them."""

from collections.abc import Mapping
from typing import NamedTuple

from repacker.packing.packing_problem import PackingProblem


class Price(NamedTuple):
    low: int
    found: int  # from the best plans found with and without the station
    high: int
    reason: str


class Prices(NamedTuple):
    winners: dict[int, Price]
    allocation_proved: bool
    cost_bounds: tuple[int, int]

    @property
    def proved(self) -> int:
        return sum(price.low == price.high for price in self.winners.values())


def vickrey_prices(problem: PackingProblem, offers: Mapping[int, int]) -> Prices:
    """A price is the value plus the extra loss of keeping the station, up to its opening offer.

    The extra loss of a station that an efficient allocation keeps is nothing. So the cost is the
    least loss plus everyone's extra loss, whoever the winners turn out to be.
    """
    best, values, winners = problem.best(), problem.weights, {}
    least, most = best.bound, best.loss
    for s, extra in problem.extras():
        low, found, high = (
            offers[s] if x is None else min(values[s] + x, offers[s]) for x in extra
        )
        least, most = least + low - values[s], most + high - values[s]
        if s not in best.plan:
            reason = "never fits" if extra.low is None else "proved" if low == high else "unproved"
            winners[s] = Price(low, found, high, reason)
    return Prices(winners, best.proved, (least, min(most, sum(offers.values()))))
