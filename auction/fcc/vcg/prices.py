"""Vickrey prices and their total, as far as a search has proved them."""

from collections.abc import Mapping
from typing import NamedTuple

from repacker.packing.packing_problem import ExtraLoss, PackingProblem


class VickreyPrice(NamedTuple):
    """One winner's price, in dollars.

    Attributes:
        low: A proved floor.
        found: The price by the best plans found with and without the station.
        high: A proved ceiling.
        reason: `proved`, `unproved` or `never fits`.
    """

    low: int
    found: int
    high: int
    reason: str


class Prices(NamedTuple):
    """The winners of the best plan so far, with their prices.

    Attributes:
        winners: Each winner's price.
        cost_bounds: A proved interval for VCG's cost, whoever the winners turn out to be.
    """

    winners: dict[int, VickreyPrice]
    cost_bounds: tuple[int, int]

    @property
    def proved(self) -> int:
        """The number of prices that are proved."""
        return sum(price.low == price.high for price in self.winners.values())


def vickrey_prices(problem: PackingProblem, opening_offers: Mapping[int, int]) -> Prices:
    """Price each winner at its value plus the extra loss of keeping it, up to its opening offer.

    The extra loss of a station that an efficient allocation keeps is nothing. So the cost is the
    least loss plus everyone's extra loss, whoever the winners turn out to be.
    """
    best = problem.best()
    winners = {}
    least_cost = best.bound
    most_cost = best.loss
    for station, extra_loss in problem.extra_losses():
        value = problem.weights[station]
        price = _price(value, extra_loss, opening_offers[station])
        least_cost += price.low - value
        most_cost += price.high - value
        if station not in best.plan:
            winners[station] = price
    most_cost = min(most_cost, sum(opening_offers.values()))
    return Prices(winners, (least_cost, most_cost))


def _price(value: int, extra_loss: ExtraLoss, opening_offer: int) -> VickreyPrice:
    """Return what a station is paid if it wins."""

    def price_at(extra: int | None) -> int:
        return opening_offer if extra is None else min(value + extra, opening_offer)

    low = price_at(extra_loss.low)
    high = price_at(extra_loss.high)
    if extra_loss.low is None:
        reason = "never fits"
    elif low == high:
        reason = "proved"
    else:
        reason = "unproved"
    return VickreyPrice(low, price_at(extra_loss.found), high, reason)
