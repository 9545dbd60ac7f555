"""Section 8 and appendix E: the equilibria whose prices are a deferred-acceptance auction's."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from auction.general.allocation_rules import AllocationRule, Grid, grids_for, winners_of
from auction.rules.scoring import by_bidder, last_true
from repacker import InputError
from repacker.support import arguments


@dataclass(frozen=True)
class Equilibrium:
    """The winners in an equilibrium, and a price or a bid for every bidder.

    Attributes:
        winners: The bidders that sell.
        prices: Each bidder's price in a competitive equilibrium, or its bid in a paid-as-bid one.
    """

    winners: frozenset[int]
    prices: dict[int, int]


def competitive_equilibrium(
    values: Mapping[int, int], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Equilibrium:
    """Find the competitive equilibrium of propositions 7 and 10.

    For a deferred-acceptance rule no equilibrium has prices above these, and for a non-bossy one
    they are the highest of all.

    Args:
        values: Each bidder's value, in whole dollars.
        allocation: A function from bids, by bidder, to the winners.
        prices: The possible prices, for all bidders or by bidder.

    Returns:
        An `Equilibrium` with winners at their threshold prices, and losers at their values.

    Raises:
        InputError: For a value that is not among its prices, and for a rule under which this is no
            equilibrium.
    """
    values = by_bidder(values, "values", arguments.whole)
    grids = grids_for(values, prices, on_grid=True)
    return _with_winners_at_thresholds(values, allocation, grids)


def paid_as_bid_equilibrium(
    values: Mapping[int, float], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Equilibrium:
    """Find the equilibrium of proposition 11, for an auction that pays each winner its bid.

    For a non-bossy rule this gives the only payoffs that survive iterated deletion of dominated
    bids.

    Args:
        values: Each bidder's value, which need not be whole.
        allocation: A function from bids, by bidder, to the winners.
        prices: The possible bids, for all bidders or by bidder.

    Returns:
        An `Equilibrium` in which losers bid the next price above their values, and winners their
        thresholds.

    Raises:
        InputError: For a value with no price above it, and for a rule under which this is no
            equilibrium.
    """
    values = by_bidder(values, "values", arguments.real)
    grids = grids_for(values, prices, on_grid=False)
    rounded_up = {}
    for bidder, value in values.items():
        grid = grids[bidder]
        if value >= grid[-1]:
            raise InputError(f"bidder {bidder}'s value, {value}, must be below its highest price")
        rounded_up[bidder] = grid[bisect_right(grid, value)]
    return _with_winners_at_thresholds(rounded_up, allocation, grids)


def _with_winners_at_thresholds(
    bids: Mapping[int, int], allocation: AllocationRule, grids: Mapping[int, Sequence[int]]
) -> Equilibrium:
    """Raise each winner's bid to its threshold price, which must leave the winners the same."""
    winners = winners_of(allocation, bids)
    prices = dict(bids)
    for bidder in bids:
        if bidder in winners:
            prices[bidder] = _threshold_price(bidder, bids, allocation, grids[bidder])
    if winners_of(allocation, prices) != winners:
        raise InputError(
            "the winners change at their threshold prices, so the rule is not deferred acceptance"
        )
    return Equilibrium(winners, prices)


def _threshold_price(
    winner: int, bids: Mapping[int, int], allocation: AllocationRule, grid: Sequence[int]
) -> int:
    """The highest of its prices at which a winner still wins, if the others' bids stay."""

    def wins_at(position: int) -> bool:
        return winner in winners_of(allocation, {**bids, winner: grid[position]})

    position_of_bid = bisect_left(grid, bids[winner])
    return grid[last_true(wins_at, position_of_bid, len(grid) - 1)]
