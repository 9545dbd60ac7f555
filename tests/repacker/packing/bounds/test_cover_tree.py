"""Bounds hold for weights the size of dollar values."""

import random
from itertools import combinations

import pytest

from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component
from repacker.search.meter import WorkMeter
from tests.support import co_channel


def lightest(weights, cuts):
    choices = (set(off) for n in range(len(weights) + 1) for off in combinations(weights, n))

    def meets(off, cut):
        return (
            sum(n for row, n in zip(cut.rows, cut.shares, strict=True) if row not in off)
            <= cut.most
        )

    return min(sum(map(weights.get, off)) for off in choices if all(meets(off, c) for c in cuts))


@pytest.mark.slow
@pytest.mark.parametrize("top", [5, 2**31, 2**33, 10**13])
def test_the_bound_equals_brute_force_with_large_weights(top):
    nine = co_channel({s: [14] for s in range(1, 10)}).constraints
    for seed in range(120):
        rng, cuts = random.Random(seed), []
        weights = {row: rng.randrange(top) for row in range(9)}
        for rows in range(9), *(rng.sample(range(9), rng.randint(4, 7)) for _ in range(4)):
            shares = tuple(rng.randint(1, 1 + seed % 9) for _ in rows)
            cuts.append(Cut(tuple(rows), shares, rng.randrange(sum(shares)), "path"))
        component = Component(nine, {row + 1: weight for row, weight in weights.items()})
        tree, found = CoverTree(component, cuts, None, WorkMeter()), None
        assert tree.relax().bound <= (least := lightest(weights, cuts))
        for on_air in tree.covers(10 * top if seed % 2 else 2**60):
            found = int(component.weight[~on_air].sum())
            tree.most = found - 1
        assert tree.floor == found == least
