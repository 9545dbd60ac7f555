"""Clock auctions given by their prices: section 3, example 6 and appendix C."""

from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass
from functools import partial

from auction.bidders import Bidder, Truthful
from auction.general.allocation_rules import AllocationRule, Grid, grids_for, winners_of
from auction.general.history_clock import AnyoneMayExit, History, Offers, run_price_rule
from auction.general.mechanisms import Award, close_auction, open_auction
from auction.scoring import by_bidder
from repacker import InputError, arguments

_dollars = partial(arguments.whole, low=0)


def price_rule_auction(
    values: Mapping[int, int], rule: Offers, *, bidder: Bidder | None = None
) -> Award:
    """Section 3: the clock auction of any price rule.

    `rule` takes the history, a tuple of the sets of active bidders, and gives prices by bidder. Its
    first answer is the opening prices. Returns an `Award`. Raises `InputError` if it raises an
    active bidder's price, or if a value is above its opening price.
    """
    values, rule = by_bidder(values, "values", arguments.real), arguments.function(rule, "rule")

    def offers(history: History) -> Mapping[int, int]:
        return by_bidder(rule(history), "the rule's prices", _dollars)

    return _run(values, offers((frozenset(values),)), offers, bidder)


def _run(
    values: Mapping[int, int],
    opening: Mapping[int, int],
    offers: Offers,
    bidder: Bidder | None = None,
) -> Award:
    state = open_auction(values, AnyoneMayExit(), opening, bidder or Truthful(), 0, 0)
    run_price_rule(state, offers)
    return close_auction(state, None)


def cost_sharing(
    values: Mapping[int, int],
    revenue: Callable[[Set[int]], int],
    weights: Mapping[int, int] | None = None,
) -> Award:
    """Example 6: the active bidders are offered shares of the revenue for buying from them all.

    Shares are equal, or follow the `weights`, and are rounded down. Returns an `Award`. Raises
    `InputError` if an exit would raise another's share.
    """
    values, revenue = by_bidder(values, "values", _dollars), arguments.function(revenue, "revenue")
    weight = dict.fromkeys(values, 1)
    weight |= (
        {} if weights is None else by_bidder(weights, "weights", partial(arguments.whole, low=1))
    )

    def shares(history: History) -> Mapping[int, int]:
        active = history[-1]
        whole, total = _dollars(revenue(active), "the revenue"), sum(weight[b] for b in active)
        return {b: whole * weight[b] // total for b in active}

    # Unlike an opening price, the first share may be declined. So the clock opens above it.
    first = shares((frozenset(values),))
    return _run(values, {b: max(values[b], first[b]) + 1 for b in values}, shares)


def consistent_clock(
    values: Mapping[int, int], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Award:
    """Appendix C: lower, by one step, each price that the allocation rule would now reject.

    `allocation` takes bids by bidder and gives the winners. `prices` are the possible values, for
    all or by bidder. Returns an `Award`, whose winners are the rule's if that has substitutes.
    Raises `InputError` for a value that is not among its prices.
    """
    values = by_bidder(values, "values", _dollars)
    grids = grids_for(values, prices, on_grid=True)
    step = {b: len(grids[b]) - 1 for b in values}  # of the last price that each was offered

    def offers(history: History) -> Mapping[int, int]:
        active = history[-1]
        best = {b: grids[b][step[b] + (b not in active)] for b in values}
        for loser in active - winners_of(allocation, best):
            step[loser] -= 1
        return {b: grids[b][step[b]] if step[b] >= 0 else grids[b][0] - 1 for b in active}

    return _run(values, {b: grids[b][-1] for b in values}, offers)


@dataclass(frozen=True)
class Trades:
    """Who buys and who sells, a unit each, and at what prices. With no trade they are None."""

    buyers: tuple[int, ...]
    sellers: tuple[int, ...]
    buy_price: int | None
    sell_price: int | None

    @property
    def surplus(self) -> int:
        """What the auctioneer keeps."""
        return len(self.buyers) * ((self.buy_price or 0) - (self.sell_price or 0))


def double_auction(buyers: Mapping[int, int], sellers: Mapping[int, int], opening: int) -> Trades:
    """McAfee's double auction: a buy price rises from 0, and a sell price falls from `opening`.

    Takes each side's values. Returns `Trades`. Raises `InputError` for a value above `opening`.
    """
    top = _dollars(opening, "opening")
    sides = [
        by_bidder(own, name, _dollars) for own, name in ((buyers, "buyers"), (sellers, "sellers"))
    ]
    if any(value > top for side in sides for value in side.values()):
        raise InputError(f"every value must be at most the opening price, {top}")
    clock = _DoubleClock(list(sides[0].values()), list(sides[1].values()), top)
    award = _run(clock.values, dict.fromkeys(clock.values, top), clock.offers)
    names = [*sides[0], *sides[1]]
    buying, selling = ([n for n in award.payments if n in side] for side in clock.sides)
    if not buying:
        return Trades((), (), None, None)
    traders = (tuple(names[n] for n in own) for own in (buying, selling))
    return Trades(
        next(traders), next(traders), top - award.payments[buying[0]], award.payments[selling[0]]
    )


class _DoubleClock:
    """A buyer is a seller in a mirror, whose value and price count down from the top.

    Nothing happens between one exit and the next, so each price goes straight there.
    """

    def __init__(self, buyers: list[int], sellers: list[int], top: int) -> None:
        self.values = dict(enumerate([*(top - value for value in buyers), *sellers]))
        self.sides = (range(len(buyers)), range(len(buyers), len(self.values)))
        self.top, self.prices = top, [top, top]

    def offers(self, history: History) -> Mapping[int, int]:
        active = [[n for n in side if n in history[-1]] for side in self.sides]
        if len(active[0]) != len(active[1]):  # the short side's price is frozen
            return self._next_exit(len(active[1]) > len(active[0]), active)
        buy, sell = self.top - self.prices[0], self.prices[1]
        if sell > buy:  # both move toward the middle
            middle = (buy + sell) // 2
            goals = [self.top - middle, middle]
            for side in (1, 0):
                if any(self.values[n] > goals[side] for n in active[side]):
                    return self._next_exit(side, active)
            self.prices = goals
        return {n: self.prices[side] for side in (0, 1) for n in active[side]}

    def _next_exit(self, side: int, active: list[list[int]]) -> Mapping[int, int]:
        leaver = max(active[side], key=self.values.__getitem__)
        self.prices[side] = self.values[leaver]
        return {leaver: self.values[leaver] - 1}
