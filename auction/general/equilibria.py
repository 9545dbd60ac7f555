"""Section 8 and appendix E: the equilibria whose prices are a deferred-acceptance auction's."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from auction.general.allocation_rules import AllocationRule, Grid, grids_for, winners_of
from auction.scoring import by_bidder, last_true
from repacker import InputError, arguments


@dataclass(frozen=True)
class Equilibrium:
    """The winners, and a price or a bid for every bidder."""

    winners: frozenset[int]
    prices: dict[int, int]


def competitive_equilibrium(
    values: Mapping[int, int], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Equilibrium:
    """Propositions 7 and 10: winners at their threshold prices, and losers at their values.

    For a deferred-acceptance rule no equilibrium has prices above these, and for a non-bossy one
    they are the highest of all. Returns an `Equilibrium`. Raises `InputError` for a value that is
    not among its `prices`, and for a rule under which this is no equilibrium.
    """
    values = by_bidder(values, "values", arguments.whole)
    return _at_thresholds(values, allocation, grids_for(values, prices, on_grid=True))


def paid_as_bid_equilibrium(
    values: Mapping[int, float], allocation: AllocationRule, prices: Grid | Mapping[int, Grid]
) -> Equilibrium:
    """Proposition 11: losers bid the next price above their values, and winners their thresholds.

    For a non-bossy rule this gives the only payoffs that survive iterated deletion of dominated
    bids. Returns an `Equilibrium`. Raises `InputError` for a value with no price above it, and for
    a rule under which this is no equilibrium.
    """
    exact = by_bidder(values, "values", arguments.real)
    grids, rounded_up = grids_for(exact, prices, on_grid=False), {}
    for bidder, value in exact.items():
        if value >= grids[bidder][-1]:
            raise InputError(f"bidder {bidder}'s value, {value}, must be below its highest price")
        rounded_up[bidder] = grids[bidder][bisect_right(grids[bidder], value)]
    return _at_thresholds(rounded_up, allocation, grids)


def _at_thresholds(
    bids: Mapping[int, int], allocation: AllocationRule, grids: Mapping[int, Sequence[int]]
) -> Equilibrium:
    def threshold(bidder: int) -> int:
        grid = grids[bidder]

        def wins(at: int) -> bool:
            return bidder in winners_of(allocation, {**bids, bidder: grid[at]})

        return grid[last_true(wins, bisect_left(grid, bids[bidder]), len(grid) - 1)]

    winners = winners_of(allocation, bids)
    found = {
        bidder: threshold(bidder) if bidder in winners else bid for bidder, bid in bids.items()
    }
    if winners_of(allocation, found) != winners:
        raise InputError(
            "the winners change at their threshold prices, so this is no deferred-acceptance rule"
        )
    return Equilibrium(winners, found)
