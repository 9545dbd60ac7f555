"""Clock auctions given by their prices: section 3, example 6 and appendix C."""

from collections.abc import Callable, Container, Mapping, Sequence, Set
from dataclasses import dataclass
from functools import partial

from auction.general.allocation_rules import AllocationRule, Grid, grids_for, winners_of
from auction.general.history_clock import AnyoneMayExit, History, PriceRule, run_price_rule
from auction.general.mechanisms import Award, close_auction, open_auction
from auction.rules.bidders import Bidder, Truthful
from auction.rules.scoring import by_bidder
from repacker import InputError
from repacker.support import arguments

_dollars = partial(arguments.whole, low=0)
_weight = partial(arguments.whole, low=1)


def price_rule_auction(
    values: Mapping[int, int], rule: PriceRule, *, bidder: Bidder | None = None
) -> Award:
    """Run the clock auction of any price rule (section 3).

    It stops when no active bidder's price falls, and those still active win at their prices.

    Args:
        values: Each bidder's value, in whole dollars.
        rule: A function from the history, a tuple of the sets of bidders active in each period, to
            whole-dollar prices by bidder. Its first answer is the opening prices. After that, a
            bidder that it leaves out keeps its price.
        bidder: The strategy by which everyone bids. By default it is `Truthful`.

    Returns:
        The `Award`.

    Raises:
        InputError: If the rule raises an active bidder's price, or a value is above its opening
            price.
    """
    values = by_bidder(values, "values", arguments.real)
    rule = arguments.function(rule, "rule")

    def checked_rule(history: History) -> Mapping[int, int]:
        return by_bidder(rule(history), "the rule's prices", _dollars)

    opening = checked_rule(_first_period(values))
    return _run_from_opening(values, opening, checked_rule, bidder)


def _first_period(values: Mapping[int, int]) -> History:
    """The history at the start, when everyone is active."""
    return (frozenset(values),)


def _run_from_opening(
    values: Mapping[int, int],
    opening: Mapping[int, int],
    rule: PriceRule,
    bidder: Bidder | None = None,
) -> Award:
    """Run a price rule's auction, from the opening prices to the award."""
    state = open_auction(values, AnyoneMayExit(), opening, bidder or Truthful(), seed=0, clock=0)
    run_price_rule(state, rule)
    return close_auction(state, budget=None)


def cost_sharing(
    values: Mapping[int, int],
    revenue: Callable[[Set[int]], int],
    weights: Mapping[int, int] | None = None,
) -> Award:
    """Offer the active bidders shares of the revenue for buying from them all (example 6).

    It goes on until all who are left accept their shares, which are rounded down.

    Args:
        values: Each bidder's value, in whole dollars.
        revenue: A function from a set of bidders to the whole dollars earned by buying from them.
        weights: Whole numbers above 0 that the shares follow. A bidder that is not listed has a
            weight of 1, so by default the shares are equal.

    Returns:
        The `Award`.

    Raises:
        InputError: If an exit would raise another's share, or for a bad argument.
    """
    values = by_bidder(values, "values", _dollars)
    revenue = arguments.function(revenue, "revenue")
    weight_of = dict.fromkeys(values, 1)
    if weights is not None:
        weight_of.update(by_bidder(weights, "weights", _weight))

    def shares(history: History) -> Mapping[int, int]:
        active = history[-1]
        to_share = _dollars(revenue(active), "the revenue")
        total_weight = sum(weight_of[bidder] for bidder in active)
        return {bidder: to_share * weight_of[bidder] // total_weight for bidder in active}

    # Unlike an opening price, the first share may be declined. So the clock opens above it.
    first_shares = shares(_first_period(values))
    opening = {bidder: max(value, first_shares[bidder]) + 1 for bidder, value in values.items()}
    return _run_from_opening(values, opening, shares)


def consistent_clock(
    values: Mapping[int, int], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Award:
    """Run the clock that is consistent with an allocation rule (appendix C).

    In each period it lowers, by one step, each price that the rule would now reject.

    Args:
        values: Each bidder's value, in whole dollars.
        allocation: A function from bids, by bidder, to the winners.
        prices: The possible values, for all bidders or by bidder.

    Returns:
        The `Award`, whose winners are the rule's if that has substitutes.

    Raises:
        InputError: For a value that is not among its prices.
    """
    values = by_bidder(values, "values", _dollars)
    grids = grids_for(values, prices, on_grid=True)
    clock = _ConsistentClock(allocation, {bidder: grids[bidder] for bidder in values})
    opening = {bidder: grids[bidder][-1] for bidder in values}
    return _run_from_opening(values, opening, clock.prices)


class _ConsistentClock:
    """The price rule of appendix C, which steps down each bidder's grid from the top."""

    def __init__(self, allocation: AllocationRule, grids: Mapping[int, Sequence[int]]) -> None:
        self.allocation = allocation
        self.grids = grids
        # Where in its grid each bidder's latest offer is.
        self.position = {bidder: len(grid) - 1 for bidder, grid in grids.items()}

    def prices(self, history: History) -> Mapping[int, int]:
        """Lower the offer of each active bidder that loses if all bid what they last accepted."""
        active = history[-1]
        bids = {bidder: self._last_accepted(bidder, active) for bidder in self.grids}
        for loser in active - winners_of(self.allocation, bids):
            self.position[loser] -= 1
        return {bidder: self._offer(bidder) for bidder in active}

    def _last_accepted(self, bidder: int, active: Set[int]) -> int:
        """The latest offer of an active bidder, and the one before it of a bidder that left."""
        position = self.position[bidder]
        if bidder not in active:
            position += 1
        return self.grids[bidder][position]

    def _offer(self, bidder: int) -> int:
        """The latest offer. Past the end of the grid it is one that no possible value accepts."""
        grid = self.grids[bidder]
        position = self.position[bidder]
        return grid[position] if position >= 0 else grid[0] - 1


@dataclass(frozen=True)
class Trades:
    """Who buys and who sells in a double auction, a unit each, and at what prices.

    Attributes:
        buyers: The buyers that trade.
        sellers: The sellers that trade, of whom there are as many.
        buy_price: What each buyer pays, or None with no trade.
        sell_price: What each seller is paid, or None with no trade.
    """

    buyers: tuple[int, ...]
    sellers: tuple[int, ...]
    buy_price: int | None
    sell_price: int | None

    @property
    def surplus(self) -> int:
        """What the auctioneer keeps: the buyers' payments less the sellers'."""
        margin = (self.buy_price or 0) - (self.sell_price or 0)
        return len(self.buyers) * margin


def double_auction(buyers: Mapping[int, int], sellers: Mapping[int, int], opening: int) -> Trades:
    """Run McAfee's double auction, in which a buy price rises from 0 and a sell price falls.

    Args:
        buyers: Each buyer's value for a unit, in whole dollars.
        sellers: Each seller's value for its unit, in whole dollars.
        opening: The sell price at the start.

    Returns:
        The `Trades`: all the efficient ones at one price, or all but one with a surplus.

    Raises:
        InputError: For a value that is not whole dollars from 0 to `opening`.
    """
    opening = _dollars(opening, "opening")
    buyers = by_bidder(buyers, "buyers", _dollars)
    sellers = by_bidder(sellers, "sellers", _dollars)
    if any(value > opening for value in [*buyers.values(), *sellers.values()]):
        raise InputError(f"every value must be at most the opening price, {opening}")
    clock = _DoubleClock(list(buyers.values()), list(sellers.values()), opening)
    award = _run_from_opening(clock.values, dict.fromkeys(clock.values, opening), clock.prices)
    buying = clock.buy_side.among(award.payments)
    selling = clock.sell_side.among(award.payments)
    if not buying:
        return Trades((), (), None, None)
    names = [*buyers, *sellers]  # by the clock's numbers
    return Trades(
        buyers=tuple(names[trader] for trader in buying),
        sellers=tuple(names[trader] for trader in selling),
        buy_price=opening - award.payments[buying[0]],
        sell_price=award.payments[selling[0]],
    )


@dataclass
class _MarketSide:
    """The buyers or the sellers of a `_DoubleClock`, by their numbers, and their falling price."""

    traders: range
    price: int

    def among(self, traders: Container[int]) -> list[int]:
        """Those of the given traders that are on this side."""
        return [trader for trader in self.traders if trader in traders]


class _DoubleClock:
    """The price rule of McAfee's double auction. Traders are numbered from 0, the buyers first.

    The engine's prices only fall. So it sees a buyer as a seller whose value and price are counted
    down from the opening price. Nothing happens between one exit and the next, so each price goes
    straight there.
    """

    def __init__(self, buyer_values: list[int], seller_values: list[int], opening: int) -> None:
        counted_down = [opening - value for value in buyer_values]
        self.values = dict(enumerate([*counted_down, *seller_values]))
        self.opening = opening
        self.buy_side = _MarketSide(range(len(buyer_values)), opening)
        self.sell_side = _MarketSide(range(len(buyer_values), len(self.values)), opening)

    def prices(self, history: History) -> Mapping[int, int]:
        """Move only the long side's price or, if the sides are even, both until they meet."""
        buyers = self.buy_side.among(history[-1])
        sellers = self.sell_side.among(history[-1])
        if len(buyers) > len(sellers):
            return self._next_exit(self.buy_side, buyers)
        if len(sellers) > len(buyers):
            return self._next_exit(self.sell_side, sellers)
        buy_price = self.opening - self.buy_side.price
        sell_price = self.sell_side.price
        if sell_price > buy_price:  # both move toward the middle, unless someone exits on the way
            middle = (buy_price + sell_price) // 2
            middle_counted_down = self.opening - middle
            if any(self.values[seller] > middle for seller in sellers):
                return self._next_exit(self.sell_side, sellers)
            if any(self.values[buyer] > middle_counted_down for buyer in buyers):
                return self._next_exit(self.buy_side, buyers)
            self.buy_side.price = middle_counted_down
            self.sell_side.price = middle
        to_buyers = dict.fromkeys(buyers, self.buy_side.price)
        to_sellers = dict.fromkeys(sellers, self.sell_side.price)
        return to_buyers | to_sellers

    def _next_exit(self, side: _MarketSide, active: list[int]) -> Mapping[int, int]:
        """Take a side's price to its highest active value, and offer that trader a dollar less."""
        leaver = max(active, key=lambda trader: self.values[trader])
        side.price = self.values[leaver]
        return {leaver: side.price - 1}
