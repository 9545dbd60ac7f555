import random
from collections import Counter

import pytest

from repacker import InputError, make_checker
from tests.repacker.solvers.checks import UNKNOWN, YES, grow
from tests.support import co_channel, random_problem


def test_free_channels_in_bulk_follow_a_plan_as_stations_come_move_and_go():
    seen = Counter()
    for seed in range(60):
        small, rng = random_problem(seed, 9), random.Random(seed)
        checker, plan = make_checker(small.constraints), {}
        for station in rng.choices(list(small.domains), k=25):
            if station in plan:
                del plan[station]
            else:
                plan |= checker.check(plan, [station]).moves
            free = checker.with_free_channel(plan)
            for s, own in small.domains.items():
                expected = s not in plan and any(small.lawful({**plan, s: c}) for c in own)
                assert (s in free) == expected
                seen[expected] += 1
    assert min(seen.values()) > 1000


def test_greedy_proves_nothing():
    seen = Counter()
    for small in map(random_problem, range(40)):
        seen += grow(small, make_checker(small.constraints, "greedy"))
    assert {verdict for verdict, _ in seen} == {YES, UNKNOWN}


def test_an_unlawful_starting_plan_is_refused():
    checker = make_checker(co_channel({1: [14], 2: [14], 3: [15]}).constraints)
    with pytest.raises(InputError, match="interferes"):
        checker.check({1: 14, 2: 14}, [3])
