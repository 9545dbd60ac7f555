import random
from itertools import combinations

from repacker import Limit
from repacker.packing.bounds.placement_model import improve_on
from repacker.packing.component import Component
from repacker.packing.heaviest import heaviest_packing
from repacker.packing.optimiser import SearchOptions
from repacker.packing.packing_problem import Packing
from repacker.search.meter import WorkMeter
from tests.support import co_channel, random_problem

EXACT = SearchOptions(Limit("exact"))


def test_packings_with_dollar_weights_equal_brute_force():
    for seed in range(25):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        weights = {s: rng.randrange(2**32) for s in small.domains}
        choices = (off for n in range(9) for off in combinations(weights, n))
        fitting = (off for off in choices if small.fits(weights.keys() - set(off)))
        least = min(sum(weights[s] for s in off) for off in fitting)
        best = heaviest_packing(small.constraints, weights, {}, EXACT)
        assert (best.loss, best.bound, best.warnings) == (least, least, ())


def test_the_heaviest_packing_equals_brute_force_and_bounds_hold_when_cut_short():
    for seed in range(40):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        first, *others = small.domains
        weights = {s: rng.randrange(50) for s in others}
        least = min(
            sum(weights[s] for s in off)
            for size in range(8)
            for off in combinations(others, size)
            if small.fits(small.domains.keys() - set(off))
        )
        required = {first: small.domains[first][0]}
        for limit in (Limit("exact"), Limit("quick"), Limit(timeout=1e-4)):
            best = heaviest_packing(
                small.constraints, weights, required, SearchOptions(limit, seed=seed)
            )
            assert small.lawful(best.plan)
            assert first in best.plan
            assert best.loss == sum(w for s, w in weights.items() if s not in best.plan)
            assert best.bound <= least <= best.loss
            assert best.proved or limit != Limit("exact")
        component, meter = Component(small.constraints, weights), WorkMeter()
        assert improve_on(component, [], least, meter) == (None, least)
        column, bound = improve_on(component, [], 1000, meter)
        assert small.lawful(component.arrays.plan_of(column))
        assert component.loss(column) == bound == least


def test_weights_of_nothing_and_nobody_to_choose():
    pair = co_channel({1: [14], 2: [14], 3: [15]}).constraints
    assert heaviest_packing(pair, {1: 0, 2: 0}, {}, EXACT).proved
    assert heaviest_packing(pair, {}, {1: 14}, EXACT).plan == {1: 14}
    assert heaviest_packing(pair, {2: 5}, {1: 14}, EXACT) == Packing({1: 14}, 5, 5)
