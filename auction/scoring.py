"""Scoring rules. A rule ranks bids, and so also says what each reading of the clock offers."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from typing import Any, TypeVar, cast

from repacker import arguments
from repacker.errors import InputError, counted

Score = Fraction | float
T = TypeVar("T")
OPENING_BASE_PRICE = 900
OPENING_BENCHMARKS = (OPENING_BASE_PRICE, 675, 360, 0)  # per unit of volume, in the order of `Band`


def raised_opening(raises: int) -> Fraction:
    """The base price that falls to the FCC's opening one in so many rounds."""
    return OPENING_BASE_PRICE * Fraction(20, 19) ** raises


def base_clock(raises: int = 0) -> list[Fraction]:
    """The FCC's base prices, exactly: the opening one, then one for each of 52 rounds."""
    prices = [raised_opening(raises)]
    while prices[-1] > 0:
        fall = max(prices[-1] / 20, Fraction(OPENING_BASE_PRICE, 100))
        prices.append(max(prices[-1] - fall, Fraction(0)))
    return prices


def last_true(holds: Callable[[int], bool], low: int, high: int) -> int:
    """The largest number up to `high` for which a falling condition holds, or else `low`."""
    if holds(high):
        return high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


def bidder_id(value: Any, name: str) -> Any:
    """A whole number, or a name."""
    return value if isinstance(value, str | tuple) else arguments.whole(value, name)


def by_bidder(table: object, name: str, entry: Callable[[Any, str], T]) -> dict[int, T]:
    return arguments.mapped(table, name, entry, bidder_id)


def _positive(value: object, name: str) -> Any:
    if not 0 < arguments.real(value, name) < math.inf:
        raise arguments.refused(value, name, "above 0")
    return arguments.plain(value)


def _positive_whole(value: object, name: str) -> int:
    return arguments.whole(value, name, low=1)


class Scoring(ABC):
    """The paper's scoring function (section 5). The highest positive score is rejected first.

    Subclasses write `score`. One that ignores `rejected` runs faster with `static = True`.
    """

    static = False

    @abstractmethod
    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        """Nondecreasing in the bid. `rejected` holds the bids rejected so far, in order."""

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        """The highest bid, up to the current price, that scores no more than the clock."""
        return last_true(lambda bid: self.score(bidder, bid, rejected) <= clock, 0, price)

    def schedule(self) -> Sequence[Score]:
        """The readings of a clock that runs in rounds, from the opening one down to 0.

        Where a subclass writes its own, the first reading sets each station's opening offer.
        """
        return base_clock()


class Weighted(Scoring):
    """Bid per unit of weight: the FCC's volumes, Dantzig's sizes, or 1 for a bidder not listed.

    Raises `InputError` unless the weights are whole numbers above 0.
    """

    static = True

    def __init__(self, weights: Mapping[int, int] | None = None) -> None:
        self.weights = {} if weights is None else by_bidder(weights, "weights", _positive_whole)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        return Fraction(bid, self.weights.get(bidder, 1))

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        top, bottom = clock.as_integer_ratio()
        return min(price, self.weights.get(bidder, 1) * top // bottom)


class VirtualCost(Scoring):
    """Example 4: an increasing virtual cost `v + F(v) / f(v)`, per unit of size.

    Takes `cost(bidder, bid)`, and sizes, which must be above 0 or `InputError` is raised.
    """

    static = True

    def __init__(
        self, cost: Callable[[int, float], float], sizes: Mapping[int, float] | None = None
    ) -> None:
        self.cost = arguments.function(cost, "cost")
        self.sizes: dict[int, float] = by_bidder({} if sizes is None else sizes, "sizes", _positive)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        return self.cost(bidder, bid) / self.sizes.get(bidder, 1)


def lognormal_virtual_cost(value: float, median: float, sigma: float) -> float:
    if value <= 0:
        return 0.0
    z = min(math.log(value / median) / sigma, 30.0)  # beyond this the ratio overflows
    ratio = math.sqrt(math.pi / 2) * math.erfc(-z / math.sqrt(2)) * math.exp(min(z * z / 2, 450))
    return value * (1 + sigma * ratio)


class Yardstick(Scoring):
    """Example 5: a bid scores its excess over a price learnt from the bids already rejected.

    Takes a function from those bids, by bidder, to the price.
    """

    def __init__(self, price: Callable[[Mapping[int, int]], int]) -> None:
        self.price = arguments.function(price, "price")

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        return max(bid - float(arguments.real(self.price(rejected), "the price")), 0)


def monopsony_price(worth: int, posterior: Mapping[int, float]) -> int:
    """Example 5: the offer that maximises `(worth - price) * Pr(value <= price)`.

    `worth` is what a purchase is worth to the buyer, and `posterior` has a weight for each value
    that the bidder may have. Returns the lowest such price, or 0 if no offer gains. Raises
    `InputError` for a negative weight, or if all are 0.
    """
    worth, chances = (
        arguments.real(worth, "worth"),
        arguments.mapped(posterior, "posterior", arguments.real),
    )
    if not 0 < sum(chances.values()) < math.inf or min(*chances.values(), *chances) < 0:
        raise InputError("a posterior needs values and weights of 0 or more, and some weight")
    prices = sorted(chances)
    accepted = accumulate(Fraction(chances[price]) for price in prices)
    gains = {0: Fraction(0)} | {
        p: Fraction(worth - p) * own for p, own in zip(prices, accepted, strict=True)
    }
    return int(max(gains, key=gains.__getitem__))


class CliqueByClique(Scoring):
    """Appendix B: the most valuable station of every clique is rejected, then the second, and on.

    The paper squeezes a bid into [0, 1) as `v / (1 + v)`. Dividing by `top`, the highest opening
    price, ranks bids the same way and lets the base clock sweep once for each rank. Takes lists of
    bidders, and the number of channels; a run raises `InputError` for a bidder in no list.
    """

    def __init__(self, cliques: Iterable[Iterable[int]], channels: int, top: int) -> None:
        self.clique = {
            bidder_id(bidder, "a bidder"): k
            for k, members in enumerate(arguments.listed(cliques, "cliques"))
            for bidder in arguments.listed(members, "a clique")
        }
        self.channels = arguments.whole(channels, "channels", low=0)
        self.top = _positive_whole(top, "top")
        self._counted: tuple[object, int, Counter[int]] = (None, 0, Counter())

    def _floor(self, bidder: int, rejected: Mapping[int, int]) -> int:
        if self._counted[0] is not rejected or self._counted[1] != len(rejected):
            self._counted = (rejected, len(rejected), Counter(self.clique[s] for s in rejected))
        turns_left = max(self.channels - 1 - self._counted[2][self.clique[bidder]], 0)
        return turns_left * (OPENING_BASE_PRICE + 1)

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        return self._floor(bidder, rejected) + Fraction(OPENING_BASE_PRICE * bid, self.top)

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        top, bottom = clock.as_integer_ratio()
        above = top - self._floor(bidder, rejected) * bottom
        return min(price, max(above * self.top // (bottom * OPENING_BASE_PRICE), 0))

    def schedule(self) -> Sequence[Score]:
        turns = range(max(self.channels, 1) - 1, -1, -1)
        return [turn * (OPENING_BASE_PRICE + 1) + q for turn in turns for q in base_clock()]


def checked_schedule(schedule: object) -> list[Score]:
    """A clock's readings as a list. Raises `InputError` unless they fall and stay at 0 or above."""
    readings = [arguments.real(q, "a score") for q in arguments.listed(schedule, "schedule")]
    if readings != sorted(readings, reverse=True) or min(readings, default=0) < 0:
        raise InputError("a schedule must fall, and not below 0")
    return readings


def checked_scoring(scoring: object, bidders: Collection[int]) -> Scoring:
    """Refuse a rule whose table misses the bidders, as when its ids are text."""
    if not hasattr(scoring, "score"):
        raise arguments.refused(scoring, "scoring", "a Scoring")
    if isinstance(scoring, CliqueByClique):
        missing = [bidder for bidder in bidders if bidder not in scoring.clique]
    elif isinstance(scoring, Weighted | VirtualCost):
        table = scoring.weights if isinstance(scoring, Weighted) else scoring.sizes
        missing = list(bidders) if table and table.keys().isdisjoint(bidders) else []
    else:
        missing = []
    if missing:
        raise InputError(f"the scoring rule does not list {counted(missing, 'bidder')}")
    return cast(Scoring, scoring)
