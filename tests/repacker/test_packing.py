import random
from itertools import combinations

from repacker.packing.heaviest import heaviest_packing
from repacker.packing.stop import Stop
from tests.support import random_problem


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
        for stop in (Stop(), Stop("quick"), Stop(seconds=1e-4)):
            best = heaviest_packing(small.constraints, weights, required, stop, seed)
            assert small.lawful(best.plan)
            assert first in best.plan
            assert best.loss == sum(w for s, w in weights.items() if s not in best.plan)
            assert best.bound <= least <= best.loss
            assert best.proved or stop != Stop()
