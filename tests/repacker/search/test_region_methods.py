"""The methods for one crowded region, each against brute force."""

import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays
from repacker.search.regions import path_proofs
from repacker.search.regions.region_search import Region, RegionSearch
from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.region_rules import RegionRules
from repacker.search.station_check import StationCheck
from tests.support import Small, co_channel, random_problem


def crowded(seed):
    """Nearly a clique, with constraints one channel apart, and in odd seeds irregular ones."""
    rng = random.Random(seed)
    if seed % 2:
        return random_problem(seed, 5 + seed % 4, range(14, 17 + seed % 3), rng.uniform(0.6, 1))
    channels = [c for c in range(14, 21) if rng.random() < 0.85]
    domains = {s: [c for c in channels if rng.random() < 0.9] or [14] for s in range(7)}
    pairs = [pair for pair in combinations(domains, 2) if rng.random() < 0.85]
    gaps = [(a, b, gap) for a, b in pairs for gap in (-1, 0, 1) if not gap or rng.random() < 0.4]
    return Small(domains, [((a, c), (b, c + gap)) for a, b, gap in gaps for c in domains[a]])


def cases(count=300):
    for seed in range(count):
        small = crowded(seed)
        arrays = PlanArrays(small.constraints)
        rows = np.random.default_rng(seed).permutation(len(small.domains)).astype(np.int32)
        check = StationCheck(arrays, WorkMeter(), seed, arrays.columns, rows[0])
        yield small, check, rows


def as_plan(check, columns):
    constraints = check.arrays.constraints
    channels = (columns + constraints.first_channel).tolist()
    return dict(zip(constraints.stations, channels, strict=True))


def unsolved(check, rows):
    return Region(rows, check.columns, np.zeros(len(rows), bool))


@pytest.mark.slow
def test_the_class_formula_is_exact_whichever_clique_names_the_classes():
    seen = Counter()
    for small, check, rows in cases():
        region, fits = RegionRules(check.arrays.constraints, rows), small.fits(small.domains)
        for clique in np.flatnonzero(region.slack >= 0)[:3]:
            formula = ClassFormula(region, clique, check.meter)
            assert formula.solver.solve() == fits
            assert not fits or small.lawful(as_plan(check, formula.solution(check.columns)))
            seen[fits] += 1
    assert min(seen[True], seen[False]) > 100


@pytest.mark.parametrize(
    ("prove", "size"), [(path_proofs.by_weights, 40), (path_proofs.by_subsets, 8)]
)
def test_a_path_proof_names_stations_that_cannot_coexist(prove, size):
    proofs = refutable = 0
    for small, check, rows in cases():
        found = prove(check, unsolved(check, rows), size)
        refutable += not small.fits(small.domains)
        if found:
            assert not small.fits(check.arrays.constraints.ids[found.core].tolist())
            proofs += 1
    assert proofs > refutable / 2 > 30


@pytest.mark.parametrize("stations", [3, 6, 7, 12])
def test_subsets_count_pigeons_across_words(stations):
    for holes in (stations - 1, stations):
        small = co_channel({s: range(14, 14 + holes) for s in range(stations)})
        arrays, rows = PlanArrays(small.constraints), np.arange(stations, dtype=np.int32)
        check = StationCheck(arrays, WorkMeter(), 0, arrays.columns, 0)
        core = path_proofs.by_subsets(check, unsolved(check, rows), stations)
        assert (core is None) == (holes == stations)


def test_the_bitset_walk_finds_a_lawful_plan_where_there_is_one():
    found = 0
    for small, check, rows in cases():
        search = RegionSearch(check, rows, check.columns)
        plan = next(filter(None, (search.advance(10**6) for _ in range(4))), None)
        assert (plan is not None) == small.fits(small.domains)
        assert plan is None or small.lawful(as_plan(check, plan.columns))
        found += plan is not None
    assert found > 80
