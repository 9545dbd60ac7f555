import math
import random
from dataclasses import replace
from itertools import combinations

import pytest

from auction.fcc.vcg.workers import VcgWorkers
from repacker import Limit
from repacker.packing.bounds import path_cuts
from repacker.packing.bounds.cuts import holds
from repacker.packing.bounds.placement_model import improve_on
from repacker.packing.component import Component
from repacker.packing.heaviest import heaviest_packing
from repacker.packing.optimiser import SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.schedule import Schedule
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS
from tests.support import co_channel, random_problem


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


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["clique", "path", "sat"])
def test_every_kind_of_cut_holds_by_brute_force_and_a_tighter_one_fails_its_check(
    kind, monkeypatch
):
    if kind == "sat":  # which is the last resort, so the path LP is kept from finding the cuts
        monkeypatch.setattr(path_cuts, "CUTS", replace(CUTS, least_excess=math.inf))
    checked = 0
    for seed in range(20):
        small, rng = random_problem(seed, 9, (14, 15, 16, 17)), random.Random(seed)
        weights = {s: rng.randrange(1, 50) for s in small.domains}
        problem, meter = PackingProblem(small.constraints, weights, {}), WorkMeter()
        Schedule(problem, meter, seed, dict.fromkeys(weights, 999)).run(
            VcgWorkers(problem, 1, None, print)
        )
        for part in problem.parts:
            ids = part.component.constraints.stations
            for cut in [cut for cut in part.cuts if cut.proof == kind][-2:]:
                share = {ids[row]: n for row, n in zip(cut.rows, cut.shares, strict=True)}
                choices = (on for n in range(len(share) + 1) for on in combinations(share, n))
                most = max(sum(map(share.get, on)) for on in choices if small.fits(on))
                assert most <= cut.most
                assert holds(cut, part.component)
                assert not holds(cut._replace(most=most - 1), part.component)
                checked += 1
    assert checked >= 10


def test_weights_of_nothing_and_nobody_to_choose():
    pair = co_channel({1: [14], 2: [14], 3: [15]}).constraints
    assert heaviest_packing(pair, {1: 0, 2: 0}).proved
    assert heaviest_packing(pair, {}, {1: 14}).plan == {1: 14}
    assert heaviest_packing(pair, {2: 5}, {1: 14}) == Packing({1: 14}, 5, 5)
