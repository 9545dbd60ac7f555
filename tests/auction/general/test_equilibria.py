"""The equilibria of appendix E, each against a plain statement of it."""

import random
from itertools import product

import pytest

import auction
from repacker import InputError
from tests.auction.general.efficient_rule import LINE, efficient


def small_markets():
    """Fixed scores with no ties and an exact checker, which by lemma 3 is non-bossy."""
    for seed in range(20):
        rng = random.Random(seed)
        checker = rng.choice([LINE, auction.knapsack({1: 2, 2: 1, 3: 2}, rng.randint(2, 4))])
        grids = {b: [4 * n + b for n in range(4)] for b in (1, 2, 3)}
        table = {
            bids: frozenset(
                auction.direct_auction(dict(zip(grids, bids, strict=True)), checker, 99).payments
            )
            for bids in product(*grids.values())
        }
        yield rng, grids, table, lambda bids, table=table: table[bids[1], bids[2], bids[3]]


def test_no_competitive_equilibrium_has_a_higher_price():
    for rng, grids, table, rule in small_markets():
        values = {b: rng.choice(grid) for b, grid in grids.items()}
        equilibria = [
            prices
            for prices, winners in table.items()
            if all(
                p >= values[b] if b in winners else p <= values[b] for b, p in enumerate(prices, 1)
            )
        ]
        found = auction.competitive_equilibrium(values, rule, grids)
        assert (
            tuple(found.prices.values())
            == tuple(map(max, zip(*equilibria, strict=True)))
            in equilibria
        )
    with pytest.raises(InputError, match="not deferred acceptance"):
        auction.competitive_equilibrium({1: 1, 2: 6, 3: 1}, efficient(LINE), range(9))


def payoff(table, values, bids, b):
    return (bids[b - 1] - values[b]) * (b in table[bids])


def undominated(table, values, left, b):
    profiles = {bid: list(product(*({**left, b: [bid]}.values()))) for bid in left[b]}
    gains = {bid: [payoff(table, values, own, b) for own in profiles[bid]] for bid in left[b]}

    def beats(one, other):
        return one != other and all(x >= y for x, y in zip(one, other, strict=True))

    return [bid for bid in left[b] if not any(beats(own, gains[bid]) for own in gains.values())]


def test_paid_as_bid_payoffs_are_those_that_survive_iterated_deletion():
    for rng, grids, table, rule in small_markets():
        values = {b: rng.randrange(12) + 0.5 for b in grids}
        left, before = grids, None
        while left != before:
            left, before = {b: undominated(table, values, left, b) for b in left}, left
        bids = tuple(auction.paid_as_bid_equilibrium(values, rule, grids).prices.values())
        for survivor, b in product(product(*left.values()), grids):
            assert payoff(table, values, survivor, b) == payoff(table, values, bids, b)
        for b, grid in grids.items():
            others = ((*bids[: b - 1], bid, *bids[b:]) for bid in grid)
            assert max(payoff(table, values, own, b) for own in others) == payoff(
                table, values, bids, b
            )
