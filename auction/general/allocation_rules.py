"""An allocation rule and its finite spaces of bids, as users give them."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import cast

from auction.scoring import by_bidder
from repacker import InputError, arguments

AllocationRule = Callable[[Mapping[int, int]], Iterable[int]]  # from bids to winners
Grid = Iterable[int]  # the prices that a bidder may name


def winners_of(allocation: AllocationRule, bids: Mapping[int, int]) -> frozenset[int]:
    answer = arguments.function(allocation, "allocation")(dict(bids))
    winners = frozenset(arguments.listed(getattr(answer, "payments", answer), "the rule's winners"))
    if unknown := winners - bids.keys():
        raise InputError(f"the rule names {next(iter(unknown))!r}, which is no bidder")
    return winners


def _grid(prices: object, name: str) -> Sequence[int]:
    """In rising order. A range stays one, so that it may be long."""
    is_range = isinstance(prices, range) and prices.step > 0
    grid = cast(range, prices) if is_range else sorted(set(arguments.wholes(prices, name)))
    if not grid or grid[0] < 0:
        raise InputError(f"{name} must be whole dollars, 0 or more, and not empty")
    return grid


def grids_for(
    values: Mapping[int, float], prices: Grid | Mapping[int, Grid], *, on_grid: bool
) -> dict[int, Sequence[int]]:
    if isinstance(prices, Mapping):
        grids = by_bidder(prices, "prices", _grid)
    else:
        grids = dict.fromkeys(values, _grid(prices, "prices"))
    for bidder, value in values.items():
        if bidder not in grids:
            raise InputError(f"bidder {bidder} has no prices")
        if on_grid and value not in grids[bidder]:
            raise InputError(f"bidder {bidder}'s value, {value}, is not among its prices")
    return grids
