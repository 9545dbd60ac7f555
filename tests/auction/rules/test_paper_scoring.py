import random
from fractions import Fraction
from itertools import combinations, product

import pytest

import auction
from auction import CliqueByClique, Oracle, direct_auction
from auction.rules.paper_scoring import lognormal_virtual_cost
from repacker import Limit, make_checker
from tests.support import co_channel

TOP = 24


@pytest.mark.parametrize("seed", range(30))
def test_appendix_b_guarantee(seed):
    """Cliques in which a station has at most d = 1 link to other cliques, on n = 3 channels."""
    rng, cliques = random.Random(seed), [range(4 * k, 4 * k + 4) for k in range(3)]
    links = [pair for clique in cliques for pair in combinations(clique, 2)]
    order = rng.sample(range(12), 12)
    links += [(a, b) for a, b in zip(order[::2], order[1::2], strict=True) if a // 4 != b // 4]
    small = co_channel({s: [14, 15, 16] for s in range(12)}, links)
    values = dict(enumerate(rng.sample(range(1, 1000), 12)))
    checker = make_checker(small.constraints, limit=Limit("exact"))
    award = direct_auction(values, checker, 1000, CliqueByClique(cliques, 3, 1000))
    ranked = [sorted(clique, key=values.get, reverse=True) for clique in cliques]
    assert set(award.rejected[:6]) == {s for own in ranked for s in own[:2]}
    no_plan_beats = sum(values[s] for own in ranked for s in own[:3])
    assert sum(values[s] for s in award.rejected) >= Fraction(2, 3) * no_plan_beats


def test_clique_by_clique_beats_the_standard_rule_in_the_papers_example():
    cliques = [(0, 1), (2,), (3,), (4,), (5,)]
    links = [(0, 1), *product((0, 1), range(2, 6))]
    oracle = Oracle(co_channel({s: [14, 15] for s in range(6)}, links).fits)
    values = {0: 12, 1: 11, 2: 10, 3: 10, 4: 10, 5: 10}
    assert set(direct_auction(values, oracle, TOP).rejected) == {0, 1}
    by_clique = direct_auction(values, oracle, TOP, CliqueByClique(cliques, 2, TOP))
    assert set(by_clique.payments) == {1}


def test_the_lognormal_virtual_cost_matches_its_definition():
    from scipy.stats import lognorm

    for value in (0.1, 3, 50):
        law = lognorm(0.8, scale=4)
        expected = value + law.cdf(value) / law.pdf(value)
        assert lognormal_virtual_cost(value, 4, 0.8) == pytest.approx(expected)


def test_the_monopsony_price_beats_every_other():
    for seed in range(100):
        rng = random.Random(seed)
        posterior, worth = (
            {rng.randrange(30): rng.randint(1, 9) for _ in range(5)},
            rng.randrange(40),
        )
        gains = [(worth - p) * sum(w for v, w in posterior.items() if v <= p) for p in range(41)]
        assert auction.monopsony_price(worth, posterior) == gains.index(max(gains))
