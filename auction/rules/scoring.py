"""Scoring rules. A rule ranks bids, and so also says what each reading of the clock offers.

`score` and `offer` are called for each station in each round, so they make few calls of their own.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeVar

from auction.rules.auction_view import AuctionView
from auction.rules.base_clock import FCC_CLOCK
from repacker.support import arguments

Score = Fraction | float
T = TypeVar("T")

_MOST_GUESSES = 8  # by interpolation; a linear score needs two or three, and a smooth one about six


def last_true(holds: Callable[[int], bool], low: int, high: int) -> int:
    """Find by bisection the largest number up to `high` for which a condition holds, or `low`.

    The condition must hold up to some number, and for none above it.
    """
    if holds(high):
        return high
    while high - low > 1:
        middle = (low + high) // 2
        if holds(middle):
            low = middle
        else:
            high = middle
    return low


def highest_bid_within(score: Callable[[int], Score], clock: Score, price: int) -> int:
    """Find the highest bid up to the price that scores no more than the clock, or else 0.

    Each guess lies on the line through the last two scores, the first of which is taken to be 0 for
    a bid of 0. Bisection finishes whatever the guesses leave open.
    """
    low, high = 0, price
    earlier_bid, earlier_score = 0, 0.0
    bid = price
    for _ in range(1 + _MOST_GUESSES):
        its_score = score(bid)
        if its_score <= clock:
            low = bid
        else:
            high = bid - 1
        if low >= high:
            return low
        try:
            slope = (float(its_score) - earlier_score) / (bid - earlier_bid)
            guess = bid + math.floor((float(clock) - float(its_score)) / slope)
        except (ArithmeticError, ValueError):  # the score is flat here, or not finite
            break
        earlier_bid, earlier_score = bid, float(its_score)
        bid = min(max(guess, low + 1), high)
    return last_true(lambda bid: score(bid) <= clock, low, high)


def bidder_id(value: object, name: str) -> Any:
    """Check a bidder's id from a user, which is a whole number or a name."""
    return value if isinstance(value, str | tuple) else arguments.whole(value, name)


def by_bidder(table: object, name: str, entry: Callable[[Any, str], T]) -> dict[int, T]:
    """Turn a user's dict or Series into a dict by bidder, with each entry checked by `entry`."""
    return arguments.mapped(table, name, entry, bidder_id)


def positive_whole(value: object, name: str) -> int:
    return arguments.whole(value, name, low=1)


class Scoring(ABC):
    """The paper's scoring function (section 5). The highest positive score is rejected first.

    A subclass writes `score`. To follow the auction, it also writes any of `on_stage`, `on_exit`
    and `on_freeze`. Only those may change what the rule remembers: on the continuous clock, `score`
    is asked about the sealed bids themselves.

    Attributes:
        static: Whether `score` ignores the bids rejected so far. A rule that says so runs faster.
    """

    static = False

    @abstractmethod
    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Score a bid.

        Args:
            bidder: Whose bid it is.
            bid: The bid, in dollars.
            rejected: The bids rejected so far, by bidder and in order.

        Returns:
            The score, which must not fall as the bid rises.
        """

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        """Work out what a reading of the clock offers a bidder.

        Args:
            bidder: Whom the offer is for.
            clock: The clock's reading, which is a score.
            rejected: The bids rejected so far, by bidder and in order.
            price: The bidder's current price, in dollars.

        Returns:
            The highest bid, up to the current price, that scores no more than the clock, or else 0.
        """
        return highest_bid_within(lambda bid: self.score(bidder, bid, rejected), clock, price)

    def schedule(self) -> Sequence[Score]:
        """List the readings of a clock that runs in rounds.

        Where a subclass writes its own, the first reading sets each station's opening offer.
        Without one, `auction.run` stretches the base clock to the scale of the rule's scores.

        Returns:
            The readings, from the opening one down to 0. Here they are the FCC's base prices.
        """
        return FCC_CLOCK.prices()

    def on_stage(self, view: AuctionView) -> None:  # noqa: B027 (a rule need not write it)
        """Take note that a stage's bidding is about to start.

        Args:
            view: How things stand. Winners of the stage before may be active again.
        """

    def on_exit(self, station: int, view: AuctionView) -> None:  # noqa: B027
        """Take note that a station has left the auction, and is back on the air.

        Args:
            station: Its id.
            view: How things stand just after that.
        """

    def on_freeze(self, station: int, view: AuctionView) -> None:  # noqa: B027
        """Take note that a station has become a provisional winner.

        Args:
            station: Its id.
            view: How things stand just after that.
        """


class Weighted(Scoring):
    """A `Scoring` by bid per unit of weight, such as the FCC's volumes or Dantzig's sizes.

    Args:
        weights: Each bidder's weight. One that is not listed has a weight of 1.

    Raises:
        InputError: Unless the weights are whole numbers above 0.
    """

    static = True

    def __init__(self, weights: Mapping[int, int] | None = None) -> None:
        self.weights = {} if weights is None else by_bidder(weights, "weights", positive_whole)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Divide the bid by the bidder's weight, as an exact fraction."""
        return Fraction(bid, self.weights.get(bidder, 1))

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        """Offer the bidder its weight times the clock, rounded down, and never above its price."""
        numerator, denominator = clock.as_integer_ratio()
        return min(price, self.weights.get(bidder, 1) * numerator // denominator)
