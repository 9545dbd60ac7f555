import random
from itertools import combinations

import pytest

import auction
import repacker
from repacker import InputError
from tests.repacker.datasets import dataset
from tests.support import market, random_problem


@pytest.mark.slow
@pytest.mark.parametrize("weight", ["count", "population"])
def test_clear_equals_brute_force(weight):
    for seed in range(30):
        small, rng = random_problem(seed, 8, (14, 15, 16)), random.Random(seed)
        kept, *others = small.domains
        people = {s: rng.randrange(50) if weight == "population" else 1 for s in small.domains}
        choices = (off for n in range(8) for off in combinations(others, n))
        least = min(
            sum(map(people.get, off)) for off in choices if small.fits(people.keys() - set(off))
        )
        data = dataset(small, dict.fromkeys(people, 40), people)
        best = repacker.clear(data, 16, keep=[kept], weight=weight)
        assert small.lawful(best.plan)
        assert kept in best.plan
        assert sorted([*best.plan, *best.cleared]) == sorted(people)
        assert sum(map(people.get, best.cleared)) == best.weight == best.bound == least


def test_an_unknown_station_to_keep_is_refused(crowd, tmp_path):
    with pytest.raises(InputError, match="no domain for station 9"):
        repacker.clear(tmp_path / crowd, 15, keep=[9])


@pytest.mark.slow
@pytest.mark.parametrize(("name", "fewest"), [("oklahoma-2015", 10), ("plains-2015", 17)])
def test_the_known_optima_are_proved(shared, name, fewest):
    best = repacker.clear(shared / "fcc" / name, 22, effort="thorough")
    assert (len(best.cleared), best.bound) == (fewest, fewest)


@pytest.mark.parametrize("seed", range(12))
def test_no_station_of_weight_0_is_cleared_for_nothing(seed, tmp_path):
    small = random_problem(seed, 8, (14, 15, 16))
    weights = {
        s: random.Random(seed + s).choice([0, 0, 3]) if seed % 3 else 0 for s in small.domains
    }
    given = market(tmp_path, small, weights)
    best = repacker.clear(given["data"], 16, weight=weights)
    assert small.lawful(best.plan)
    assert not any(small.fits([*best.plan, station]) for station in best.cleared)
    if not any(weights.values()):
        assert len(best.cleared) == repacker.clear(given["data"], 16).bound
    vcg = auction.vcg(**given, max_channel=16, effort="exact")
    placements = [(s, channel) for s in vcg.payments for channel in small.domains[s]]
    assert not any(small.lawful({**vcg.plan, s: channel}) for s, channel in placements)
    assert auction.audit(given["data"], vcg).faults == ()
