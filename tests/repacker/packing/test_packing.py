import random
from itertools import combinations

import numpy as np

from repacker import Limit
from repacker.packing.cuts import Cut, cut_from
from repacker.packing.heaviest import heaviest_packing
from repacker.solvers.meter import WorkMeter
from repacker.solvers.plan_arrays import PlanArrays
from repacker.solvers.station_check import StationCheck
from tests.support import co_channel, random_problem


def test_the_heaviest_packing_equals_brute_force_and_bounds_hold_when_cut_short():
    for seed in range(40):
        small, dice = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        first, *others = small.domains
        weights = {s: dice.randrange(50) for s in others}
        least = min(
            sum(weights[s] for s in off)
            for size in range(8)
            for off in combinations(others, size)
            if small.fits(small.domains.keys() - set(off))
        )
        required = {first: small.domains[first][0]}
        for limit in (Limit("exact"), Limit("quick"), Limit(timeout=1e-4)):
            best = heaviest_packing(small.constraints, weights, required, limit, seed)
            assert small.lawful(best.plan)
            assert first in best.plan
            assert best.loss == sum(w for s, w in weights.items() if s not in best.plan)
            assert best.bound <= least <= best.loss
            assert best.proved or limit != Limit("exact")


def test_a_required_station_that_meets_nobody_is_dropped_from_a_cut():
    arrays = PlanArrays(co_channel({1: (14,), 2: (14,), 3: (14,)}, [(1, 2)]).constraints)
    check = StationCheck(arrays, np.array([0, -1, 0], np.int32), 1, WorkMeter(Limit("exact")))
    core, weight = np.arange(3, dtype=np.int32), np.array([5, 5, np.inf])
    assert cut_from(check, core, weight, np.ones(3, bool)) == Cut((0, 1), 1)
