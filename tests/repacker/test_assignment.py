import random
from itertools import product

import pytest

import repacker
from repacker import Band
from tests.repacker.datasets import dataset
from tests.support import random_problem


@pytest.mark.parametrize("weight", ["count", "population"])
def test_assign_equals_brute_force(weight):
    for seed in range(40):
        small, rng = random_problem(seed, 6, (12, 13, 14, 15, 16, 17), 0.7), random.Random(seed)
        if (start := small.brute_force(small.domains)) is None:
            continue
        homes = {s: rng.randint(12, 18) for s in start}
        people = {s: rng.randrange(50) if weight == "population" else 1 for s in start}
        top = max(16, *start.values())
        choices = [
            [c for c in small.domains[s] if c <= top and Band.of(c) is Band.of(start[s])]
            for s in start
        ]
        plans = filter(small.lawful, (dict(zip(start, p, strict=True)) for p in product(*choices)))
        most = max(sum(people[s] for s in plan if plan[s] == homes[s]) for plan in plans)
        for limit in ({"effort": "exact"}, {"time_limit": 1e-4}):
            best = repacker.assign(
                dataset(small, homes, people), start, max_channel=top, weight=weight, **limit
            )
            assert small.lawful(best.plan)
            assert all(best.plan[s] in own for s, own in zip(start, choices, strict=True))
            assert set(best.stayed) == {s for s in start if best.plan[s] == homes[s]}
            assert sorted(best.stayed + best.moved) == sorted(start)
            assert sum(people[s] for s in best.stayed) == best.weight <= most <= best.bound
            assert best.optimal or "time_limit" in limit


@pytest.mark.slow
def test_more_stay_than_in_the_fccs_plan(shared, new_york):
    real = repacker.read_plan(shared / "fcc" / "records" / "post_auction_parameters.csv")
    best = repacker.assign(new_york, real, max_channel=36, effort="quick")
    assert sum(real.get(s) == facts.channel for s, facts in new_york.stations.items()) == 57
    assert 80 <= len(best.stayed) <= best.bound
    assert not new_york.constraints.faults(best.plan)
