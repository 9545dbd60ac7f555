"""The scoring rules of the paper's examples: virtual cost, the yardstick, and clique by clique."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction

from auction.rules.base_clock import FCC_CLOCK, FCC_OPENING_PRICE, BaseClock, Reading
from auction.rules.scoring import Score, Scoring, bidder_id, by_bidder, positive_whole
from repacker import InputError
from repacker.support import arguments

_MAX_STANDARD_SCORE = 30.0  # standard deviations; beyond this a lognormal's F / f overflows
_TURN_WIDTH = FCC_OPENING_PRICE + 1  # in `CliqueByClique`: so that no two turns share a score


class VirtualCost(Scoring):
    """A `Scoring` by virtual cost, `v + F(v) / f(v)`, per unit of size (example 4).

    Args:
        cost: A function from a bidder and its bid to the virtual cost. It must rise with the bid.
        sizes: Each bidder's size. One that is not listed has a size of 1.

    Raises:
        InputError: Unless `cost` is a function and the sizes are above 0.
    """

    static = True

    def __init__(
        self, cost: Callable[[int, float], float], sizes: Mapping[int, float] | None = None
    ) -> None:
        self.cost = arguments.function(cost, "cost")
        self.sizes = {} if sizes is None else by_bidder(sizes, "sizes", _positive)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Divide the bid's virtual cost by the bidder's size."""
        return self.cost(bidder, bid) / self.sizes.get(bidder, 1)


def _positive(value: object, name: str) -> float:
    number: float = arguments.real(value, name)
    if not 0 < number < math.inf:
        raise arguments.refused(value, name, "above 0")
    return number


def lognormal_virtual_cost(value: float, median: float, sigma: float) -> float:
    """The virtual cost `v + F(v) / f(v)` of a value that is drawn from a lognormal distribution."""
    if value <= 0:
        return 0.0
    standard = min(math.log(value / median) / sigma, _MAX_STANDARD_SCORE)
    twice_cumulative = math.erfc(-standard / math.sqrt(2))
    exponent = min(standard * standard / 2, _MAX_STANDARD_SCORE**2 / 2)  # far below the median too
    normal_ratio = math.sqrt(math.pi / 2) * twice_cumulative * math.exp(exponent)  # a normal's F/f
    return value * (1 + sigma * normal_ratio)


class Yardstick(Scoring):
    """A `Scoring` by a bid's excess over a price learned from the bids rejected (example 5).

    Args:
        price: A function from the bids rejected so far, by bidder, to the price.

    Raises:
        InputError: If `price` is no function. So does an auction in which it gives no number.
    """

    def __init__(self, price: Callable[[Mapping[int, int]], int]) -> None:
        self.price = arguments.function(price, "price")

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Take the price learned so far from the bid. A bid below that price scores 0."""
        learnt_price = float(arguments.real(self.price(rejected), "the price"))
        return max(bid - learnt_price, 0)


def monopsony_price(worth: int, posterior: Mapping[int, float]) -> int:
    """Find the offer that maximizes `(worth - price) * Pr(value <= price)` (example 5).

    Args:
        worth: What a purchase is worth to the buyer.
        posterior: A weight for each whole-dollar value that the bidder may have.

    Returns:
        The lowest such price, or 0 if no offer gains.

    Raises:
        InputError: For a negative value or weight, or if all the weights are 0.
    """
    worth = arguments.real(worth, "worth")
    weights = arguments.mapped(posterior, "posterior", arguments.real)
    has_some_weight = 0 < sum(weights.values()) < math.inf
    if not has_some_weight or min(weights) < 0 or min(weights.values()) < 0:
        raise InputError("a posterior needs values and weights of 0 or more, and some weight")
    gains = {0: Fraction(0)}
    weight_accepting = Fraction(0)
    for price in sorted(weights):
        weight_accepting += Fraction(weights[price])
        gains[price] = Fraction(worth - price) * weight_accepting
    return max(gains, key=lambda price: gains[price])


class CliqueByClique(Scoring):
    """A `Scoring` that rejects every clique's most valuable station, then its second (appendix B).

    Each such sweep over the cliques is a turn, and there is one for each channel. The paper
    squeezes a bid into [0, 1) as `v / (1 + v)`. Dividing by `top` ranks bids the same way, and lets
    the base clock run down once in each turn.

    Args:
        cliques: Lists of bidders that cannot share a channel.
        channels: The number of channels.
        top: The highest opening price, in dollars.

    Attributes:
        clique: The number of each bidder's clique.

    Raises:
        InputError: For an argument of the wrong kind. So does an auction with a bidder in no list.
    """

    def __init__(self, cliques: Iterable[Iterable[int]], channels: int, top: int) -> None:
        self.clique: dict[int, int] = {}
        for number, members in enumerate(arguments.listed(cliques, "cliques")):
            for bidder in arguments.listed(members, "a clique"):
                self.clique[bidder_id(bidder, "a bidder")] = number
        self.channels = arguments.whole(channels, "channels", low=0)
        self.top = positive_whole(top, "top")
        # The rejected bids that were last counted, how many they were, and how many of each clique.
        # Users' pickles hold it as a plain tuple.
        self._counted: tuple[object, int, Counter[int]] = (None, 0, Counter())

    def _lowest_score(self, bidder: int, rejected: Mapping[int, int]) -> int:
        """The score of a bid of 0, which falls by a turn with each rejection in the clique."""
        counted_bids, how_many, rejections = self._counted
        if counted_bids is not rejected or how_many != len(rejected):
            rejections = Counter(self.clique[other] for other in rejected)
            self._counted = (rejected, len(rejected), rejections)
        turns_left = max(self.channels - 1 - rejections[self.clique[bidder]], 0)
        return turns_left * _TURN_WIDTH

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Give 901 for each later turn that its clique has, and 900 times its share of `top`."""
        return self._lowest_score(bidder, rejected) + Fraction(FCC_OPENING_PRICE * bid, self.top)

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        """Offer the bid whose score is the clock's reading, rounded down, from 0 to its price."""
        numerator, denominator = clock.as_integer_ratio()
        above_lowest = numerator - self._lowest_score(bidder, rejected) * denominator
        bid = above_lowest * self.top // (denominator * FCC_OPENING_PRICE)
        return min(price, max(bid, 0))

    def schedule(self) -> Sequence[Score]:
        """List the FCC's base prices once for each turn, raised by that turn's lowest score."""
        return readings_in_turns(FCC_CLOCK, self.channels)


def readings_in_turns(clock: BaseClock, channels: int) -> list[Score]:
    """The readings of `CliqueByClique`, whose scores have one scale whatever the opening price."""
    prices = [price / clock.opening_price * FCC_OPENING_PRICE for price in clock.prices()]
    readings: list[Score] = []
    for turns_left in reversed(range(max(channels, 1))):
        readings += [Reading(turns_left * _TURN_WIDTH + price) for price in prices]
    return readings
