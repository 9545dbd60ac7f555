"""Section 3, example 6 and appendix C, each against a plain statement of it."""

import random
from itertools import product

import pytest

import auction
from repacker import InputError
from tests.auction.general.efficient_rule import LINE, efficient, subsets


def one_left(history):
    """A dollar a period off one bidder's price, in turn, while two or more are active."""
    turns = [
        sorted(active)[t % len(active)] for t, active in enumerate(history[1:]) if len(active) > 1
    ]
    return {b: max(20 - turns.count(b), 0) for b in history[-1]}


def test_no_bidder_gains_by_lying_under_a_price_rule():
    for seed in range(25):
        rng = random.Random(seed)
        values = {b: rng.randint(1, 20) for b in range(3)}
        truthful = auction.price_rule_auction(values, one_left).payments
        assert len(truthful) == 1
        for b, lie in product(values, range(1, 21, 3)):
            paid = auction.price_rule_auction(values | {b: lie}, one_left).payments
            assert paid.get(b, values[b]) <= truthful.get(b, values[b])


def test_a_rule_sees_the_papers_history_and_may_not_raise_a_price():
    seen = []

    def rule(history):
        seen.append([sorted(active) for active in history])
        return dict.fromkeys((1, 2), [9, 5, 5][len(history) - 1])

    assert auction.price_rule_auction({1: 3, 2: 6}, rule).payments == {1: 5}
    assert seen == [[[1, 2]], [[1, 2], [1, 2]], [[1, 2], [1, 2], [1]]]
    with pytest.raises(InputError, match="raises bidder 1's price from 11 to 12 in period 2"):
        auction.price_rule_auction({1: 3}, lambda history: {1: 10 + len(history)})
    with pytest.raises(InputError, match="whole number"):
        auction.price_rule_auction({1: 3}, lambda history: {1: 7.5})


def test_cost_sharing_buys_from_the_largest_group_that_accepts_its_shares():
    for seed in range(60):
        rng = random.Random(seed)
        values, each = {b: rng.randrange(40) for b in range(6)}, sorted(rng.sample(range(40), 7))
        award = auction.cost_sharing(
            values, lambda active, each=each: len(active) * each[len(active)]
        )
        best = max(
            (s for s in subsets(values) if all(values[b] <= each[len(s)] for b in s)), key=len
        )
        assert award.payments == dict.fromkeys(best, each[len(best)])
    with pytest.raises(InputError, match="raises bidder 1's price"):
        auction.cost_sharing({1: 1, 2: 90}, lambda active: 100)


def test_the_double_auction_is_mcafees():
    kinds = set()
    for seed in range(400):
        rng = random.Random(seed)
        drawn, n = rng.sample(range(1, 100), 9), rng.randrange(10)
        buyers, sellers = dict(enumerate(drawn[:n])), dict(enumerate(drawn[n:]))
        b, s = [*sorted(drawn[:n], reverse=True), 0], [*sorted(drawn[n:]), 100]
        k = sum(bid >= ask for bid, ask in zip(b[:-1], s[:-1], strict=False))
        middle = (b[k] + s[k]) // 2
        efficient = k and s[k - 1] <= middle <= b[k - 1]
        count, prices = (
            (k, (middle, middle)) if efficient else (max(k - 1, 0), (b[k - 1], s[k - 1]))
        )
        found = auction.double_auction(buyers, sellers, 100)
        assert sorted((buyers[x] for x in found.buyers), reverse=True) == b[:count]
        assert sorted(sellers[x] for x in found.sellers) == s[:count]
        assert (found.buy_price, found.sell_price) == (prices if count else (None, None))
        kinds.add((bool(count), bool(efficient)))
    assert kinds == {(True, True), (True, False), (False, False)}


def test_with_ties_the_double_auction_still_balances():
    trades = 0
    for seed in range(200):
        rng = random.Random(seed)
        buyers, sellers = ({n: rng.randrange(5) for n in range(rng.randrange(6))} for _ in "bs")
        found = auction.double_auction(buyers, sellers, 4)
        assert len(found.buyers) == len(found.sellers)
        assert found.surplus >= 0
        assert all(buyers[b] >= found.buy_price for b in found.buyers)
        assert all(sellers[s] <= found.sell_price for s in found.sellers)
        trades += len(found.buyers)
    assert trades > 0


def test_the_consistent_clock_implements_a_rule_with_substitutes_and_no_other():
    for seed in range(30):
        rng = random.Random(seed)
        rule = efficient(auction.graphic_matroid({b: rng.sample("abcd", 2) for b in range(5)}))
        values = {b: rng.randrange(8) for b in range(5)}
        assert auction.consistent_clock(values, rule, range(8)).payments.keys() == rule(values)
    rule, values = efficient(LINE), {1: 2, 2: 5, 3: 2}
    assert rule(values) == {1, 3}
    # At the opening prices 2 wins, so 1 is let go and 3 falls to 2. Then 2 loses, and leaves too.
    assert auction.consistent_clock(values, rule, {1: [2], 2: [5], 3: [2, 4]}).payments == {3: 2}
