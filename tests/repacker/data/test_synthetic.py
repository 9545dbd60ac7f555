"""Generated markets, and their close pairs against a look at every pair."""

from itertools import combinations

import numpy as np
import pytest

from repacker import generate, load
from repacker.data.synthetic import _close_pairs
from tests.repacker.files.samples import forbidden


def listed(sites, reach):
    pairs = _close_pairs(np.array(sites, float), reach)
    return list(zip(pairs.western.tolist(), pairs.eastern.tolist(), strict=True))


@pytest.mark.parametrize("count", [1, 2, 40, 200])
def test_close_pairs_are_those_of_brute_force_from_the_west(count):
    """On a grid, many pairs share a site or are exactly 5 apart, and whole numbers are exact."""
    sites = np.random.default_rng(count).integers(0, 12, (count, 2)).tolist()
    from_west = sorted(range(count), key=lambda row: sites[row][0])
    expected = [
        (a, b)
        for a, b in combinations(from_west, 2)
        if (sites[a][0] - sites[b][0]) ** 2 + (sites[a][1] - sites[b][1]) ** 2 < 25
    ]
    assert listed(sites, 5) == expected


def test_a_pair_exactly_at_the_reach_is_not_close():
    assert listed([(3, 4), (0, 0)], 5) == []
    assert listed([(3, 4), (0, 0)], np.nextafter(5, 6)) == [(1, 0)]
    assert (0.7 + 0.1) - 0.7 < 0.1
    assert listed([(0.7, 0), (0.7 + 0.1, 0)], 0.1) == []


def test_a_generated_market_is_seeded_and_survives_saving(tmp_path):
    data = generate(40, 5)
    data.save(tmp_path / "a")
    again = load(tmp_path / "a")
    assert (again.synthetic, again.notices, again.stations) == (True, (), data.stations)
    assert forbidden(again.constraints) == forbidden(generate(40, 5).constraints)
    assert forbidden(again.constraints) != forbidden(generate(40, 6).constraints)
    assert {a - b for _, a, _, b in forbidden(data.constraints)} == {-1, 0, 1}
    assert len(set(data.constraints.sizes)) > 1
