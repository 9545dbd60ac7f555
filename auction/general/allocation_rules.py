"""An allocation rule and its finite spaces of bids, as users give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from auction.rules.scoring import by_bidder
from repacker import InputError
from repacker.support import arguments

AllocationRule = Callable[[Mapping[int, int]], Iterable[int]]  # from bids to winners
Grid = Iterable[int]  # the prices that a bidder may name


def winners_of(allocation: AllocationRule, bids: Mapping[int, int]) -> frozenset[int]:
    """Ask a user's rule who wins at these bids. It may answer with the winners or an `Award`."""
    allocation = arguments.function(allocation, "allocation")
    answer = allocation(dict(bids))
    named = getattr(answer, "payments", answer)
    winners = frozenset(arguments.listed(named, "the rule's winners"))
    if unknown := winners - bids.keys():
        raise InputError(f"the rule names {next(iter(unknown))!r}, which is not a bidder")
    return winners


def grids_for(
    values: Mapping[int, float], prices: Grid | Mapping[int, Grid], *, on_grid: bool
) -> dict[int, Sequence[int]]:
    """Each bidder's prices in rising order, from one grid for all or one for each.

    With `on_grid`, each bidder's value must be among its prices.
    """
    if isinstance(prices, Mapping):
        grids = by_bidder(prices, "prices", _checked_grid)
    else:
        grids = dict.fromkeys(values, _checked_grid(prices, "prices"))
    for bidder, value in values.items():
        if bidder not in grids:
            raise InputError(f"bidder {bidder} has no prices")
        if on_grid and value not in grids[bidder]:
            raise InputError(f"bidder {bidder}'s value, {value}, is not among its prices")
    return grids


def _checked_grid(prices: object, name: str) -> Sequence[int]:
    """The prices in rising order. A rising range stays one, so that it may be long."""
    grid: Sequence[int]
    if isinstance(prices, range) and prices.step > 0:
        grid = prices
    else:
        grid = sorted(set(arguments.wholes(prices, name)))
    if not grid or grid[0] < 0:
        raise InputError(f"{name} must be whole dollars, 0 or more, and not empty")
    return grid
