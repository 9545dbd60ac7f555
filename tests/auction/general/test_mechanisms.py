"""The claims of Milgrom and Segal, on seeded random small markets."""

import random
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations, product

import pytest

import auction
from auction import (
    CliqueByClique,
    Oracle,
    Scoring,
    VirtualCost,
    Weighted,
    Yardstick,
    clock_auction,
    direct_auction,
    graphic_matroid,
    greedy_acceptance,
    knapsack,
    partition_matroid,
)
from auction.rules.paper_scoring import lognormal_virtual_cost
from repacker import Result, Verdict
from tests.support import co_channel, random_problem

TOP = 24
SEEDS = range(60)


@lru_cache(maxsize=None, typed=True)  # fractions are slow, and the same few come up throughout
def untied(score, bidder):
    return score * Fraction(10**9 + bidder, 10**9)


class NoTies(Scoring):
    """The paper assumes distinct scores. In the auction a tie goes by lot."""

    def __init__(self, inner):
        self.inner, self.static = inner, inner.static

    def score(self, bidder, bid, rejected):
        return untied(self.inner.score(bidder, bid, rejected), bidder)


class Remembered:
    """Asks an oracle each question once. The thousands of auctions on one market repeat them."""

    def __init__(self, oracle):
        self.answer = cache(lambda rejected, newcomers: oracle.check(dict(rejected), newcomers))

    def check(self, plan, newcomers):
        return self.answer(frozenset(plan.items()), tuple(newcomers))


def setting(seed, bidders=5, ties=True):
    """Values, and a mechanism of each kind in turn: TV, knapsack, or TV with timeouts."""
    rng, small = random.Random(seed), random_problem(seed, bidders, (14, 15))
    names = list(small.domains)
    sizes = {s: rng.randint(1, 3) for s in names}

    def unsure(rejected):
        return None if sum(rejected) % 4 == 0 else small.fits(rejected)

    checker = Remembered([Oracle(small.fits), knapsack(sizes, 4), Oracle(unsure)][seed % 3])
    scoring = [
        Weighted(sizes),
        VirtualCost(cache(lambda s, v: lognormal_virtual_cost(v, 5 + s % 7, 1)), sizes),
        Yardstick(lambda rejected: min(rejected.values(), default=0) // 2),
        CliqueByClique([names[:2], names[2:]], 2, TOP),
    ][seed % 4]

    def mechanism(bids, kind=direct_auction, **more):
        return kind(bids, checker, TOP, scoring if ties else NoTies(scoring), seed=seed, **more)

    return {s: rng.randint(1, TOP) for s in names}, mechanism


def payoff(award, values, s):
    return award.payments[s] - values[s] if s in award.payments else 0


def profitable_lie(utility, values, size, lies):
    """A coalition and bids with which all its members do strictly better, if there is one."""
    honest = utility(values)
    for coalition in combinations(values, size):
        for bids in product(lies, repeat=size):
            gains = utility(values | dict(zip(coalition, bids, strict=True)))
            if all(gains[s] > honest[s] for s in coalition):
                return coalition, bids
    return None


def sellers(mechanism, values):
    """The sellers' payoffs for any bids. A lie may be the truth, so the same bids come up again."""

    @cache
    def payoffs(*bids):
        award = mechanism(dict(bids))
        return {s: payoff(award, values, s) for s in values}

    return lambda bids: payoffs(*bids.items())


def test_most_markets_have_winners_to_test():
    markets = (setting(seed, ties=False) for seed in SEEDS)
    assert sum(bool(mechanism(values).payments) for values, mechanism in markets) > 50


@pytest.mark.slow
@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_clock_and_direct_auction_agree_and_pay_thresholds(seed, ties):
    values, mechanism = setting(seed, ties=ties)
    direct = mechanism(values)
    assert mechanism(values, clock_auction).payments == direct.payments
    for s, paid in direct.payments.items():
        winning = [bid for bid in range(TOP + 1) if s in mechanism(values | {s: bid}).payments]
        wins_at_threshold = True
        if ties:  # then the lot decides, and the clock draws the same lot
            wins_at_threshold = s in mechanism(values | {s: paid}, clock_auction).payments
        assert winning == list(range(paid + 1 if wins_at_threshold else paid))


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_nobody_gains_by_lying_alone_or_together(seed):
    values, mechanism = setting(seed, 4)

    def rounds(bids):
        return mechanism(bids, clock_auction, schedule=[2000, 900, 300, 40, 12, 8, 5, 3, 1, 0])

    def budgeted(bids):
        return mechanism(bids, budget=TOP)

    for rule in (mechanism, rounds, budgeted):
        utility = sellers(rule, values)
        for size, lies in ((1, range(TOP + 1)), (2, (0, 6, 12, 18, TOP)), (3, (0, 12, TOP))):
            assert profitable_lie(utility, values, size, lies) is None


def test_the_same_search_breaks_vcg_and_greedy_acceptance():
    line = co_channel({s: [14] for s in (1, 2, 3)}, [(1, 2), (2, 3)])
    values = {1: 3, 2: 4, 3: 3}

    def buyers(bids):
        paid = greedy_acceptance(bids, Oracle(line.fits)).payments
        return {s: values[s] - paid[s] if s in paid else 0 for s in values}

    def vickrey(bids):
        paid = brute_force_vcg(bids, line.fits)
        return {s: paid[s] - values[s] if s in paid else 0 for s in values}

    for utility in (buyers, vickrey):
        assert profitable_lie(utility, values, 1, range(8)) is None
        assert profitable_lie(utility, values, 2, range(8))[0] == (1, 3)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_a_winners_value_changes_nothing_while_it_wins(seed):
    values, mechanism = setting(seed, ties=False)
    award = mechanism(values)
    assert sorted([*award.payments, *award.rejected]) == sorted(values)
    for s, paid in award.payments.items():
        assert all(mechanism(values | {s: v}) == award for v in range(paid + 1))


def brute_force_vcg(values, fits):
    subsets = [set(on) for size in range(len(values) + 1) for on in combinations(values, size)]
    worth = [(sum(values[s] for s in on), on) for on in subsets if fits(on)]
    best, on_air = max(worth, key=lambda pair: pair[0])
    kept = {s: [w for w, on in worth if s in on] for s in values.keys() - on_air}
    return {s: values[s] + best - max(own) if own else TOP for s, own in kept.items()}


@pytest.mark.parametrize("seed", SEEDS)
def test_matroids_give_the_vcg_outcome(seed):
    rng = random.Random(seed)
    values = dict(enumerate(rng.sample(range(1, TOP), 7)))
    edges = {s: (rng.randrange(4), rng.randrange(4)) for s in values}
    groups = {s: rng.randrange(3) for s in values}
    for matroid in (graphic_matroid(edges), partition_matroid(groups, rng.randint(1, 2))):
        expected = brute_force_vcg(values, matroid.feasible)
        assert direct_auction(values, matroid, TOP).payments == expected != {}


def test_a_knapsack_is_filled_as_dantzig_would():
    sizes, values = {1: 5, 2: 4, 3: 3, 4: 1}, {1: 20, 2: 12, 3: 6, 4: 1}
    award = direct_auction(values, knapsack(sizes, 8), TOP, Weighted(sizes))
    assert (award.rejected, award.payments) == ((1, 3), {2: 16, 4: 2})


@pytest.mark.parametrize("seed", SEEDS)
def test_the_budget_is_never_exceeded_and_when_slack_changes_nothing(seed):
    values, mechanism = setting(seed)
    free = mechanism(values)
    for budget in range(0, free.cost + 3):
        award = mechanism(values, budget=budget)
        assert award.cost <= budget
        assert all(paid >= values[s] for s, paid in award.payments.items())
        assert (award == free) == (budget >= free.cost)
    each = mechanism(values, budget=lambda winners: 9 * len(winners))
    assert each.cost <= 9 * len(each.payments)


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_prices_are_a_competitive_and_a_paid_as_bid_equilibrium(seed):
    values, mechanism = setting(seed, ties=False)
    award = mechanism(values)
    prices = values | award.payments
    assert mechanism(prices).payments.keys() == award.payments.keys()
    assert all(prices[s] >= values[s] for s in award.payments)
    for s, bid in product(values, range(TOP + 1)):
        wins = s in mechanism(prices | {s: bid}).payments
        assert (bid - values[s]) * wins <= payoff(award, values, s)


def test_in_the_general_clock_a_timeout_is_not_retried():
    class LateYes:
        answers = iter([Result(Verdict.TIMEOUT)])

        def check(self, plan, newcomers):
            return next(self.answers, Result(Verdict.FEASIBLE, {1: 14}))

    assert auction.clock_auction({1: 5}, LateYes(), 10, schedule=[9, 4, 0]).payments == {1: 10}
