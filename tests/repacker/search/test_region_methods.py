"""The methods for one crowded region, each against brute force."""

import math
import random
from collections import Counter
from itertools import combinations

import numpy as np
import pytest

from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays
from repacker.search.regions.region_proof import DirectProver, refute_by_paths
from repacker.search.regions.region_search import Region, RegionSearch
from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.kept_formulas import KeptFormulas
from repacker.search.sat.region_rules import RegionRules
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walker
from tests.support import Small, random_problem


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


def station_check(arrays, columns, row, seed):
    walker = Walker(arrays, WorkMeter(), seed)
    return StationCheck(walker, columns, row, KeptFormulas(arrays.constraints))


def cases(count=300):
    for seed in range(count):
        small = crowded(seed)
        arrays = PlanArrays(small.constraints)
        rows = np.random.default_rng(seed).permutation(len(small.domains)).astype(np.int32)
        check = station_check(arrays, arrays.columns, rows[0], seed)
        yield small, check, rows


def as_plan(check, columns):
    constraints = check.arrays.constraints
    channels = (columns + constraints.first_channel).tolist()
    placements = zip(constraints.stations, channels, columns, strict=True)
    return {station: channel for station, channel, column in placements if column >= 0}


def unsolved(check, rows):
    return Region(rows, check.columns, np.zeros(len(rows), bool))


@pytest.mark.slow
def test_the_class_formula_is_exact_whichever_clique_names_the_classes():
    seen = Counter()
    for small, check, rows in cases():
        constraints, fits = check.arrays.constraints, small.fits(small.domains)
        everyone = np.ones(len(rows), bool)
        cliques = RegionRules(constraints, rows).cliques(everyone)
        for clique in cliques.members[cliques.slack >= 0][:3]:
            formula = ClassFormula(constraints, rows[clique])
            formula.pose(rows, everyone, check.row, check.meter)
            assert formula.solve(check.meter, math.inf) == fits
            if fits:
                plan = as_plan(check, formula.solution())
                assert plan.keys() == small.domains.keys()
                assert small.lawful(plan)
            seen[fits] += 1
    assert min(seen[True], seen[False]) > 100


@pytest.mark.slow
def test_a_kept_formula_stays_exact_as_stations_are_asked_about_come_and_go():
    seen = Counter()
    for small, check, rows in cases(200):
        rng, ids = random.Random(len(seen) + seen.total()), check.arrays.constraints.ids
        on_air, formulas = [], []
        for row in rng.choices(rows.tolist(), k=20):
            if row in on_air:
                if rng.random() < 0.2:
                    on_air.remove(row)
                continue
            member = np.isin(np.arange(len(rows)), [*on_air, row])
            region = np.array([row, *(other for other in on_air if rng.random() < 0.8)], np.int32)
            formula = check.formulas.posed(region, member, row, check.meter, math.inf)
            if formula is not None:
                present = ids[formula.present].tolist()
                assert set(ids[region]) <= set(present) <= set(ids[member])
                fits = formula.solve(check.meter, math.inf)
                assert fits == small.fits(present)
                if fits:
                    plan = as_plan(check, formula.solution())
                    assert sorted(plan) == sorted(present)
                    assert small.lawful(plan)
                seen[fits, formula in formulas, len(present) < len(formula.rows)] += 1
                formulas.append(formula)
            if small.fits(ids[member].tolist()) and rng.random() < 0.6:
                on_air.append(row)
    assert min(seen[True, True, True], seen[False, True, True], seen[False, False, False]) > 10


def test_a_path_proof_names_stations_that_cannot_coexist():
    proofs = refutable = 0
    for small, check, rows in cases():
        found = refute_by_paths(check, unsolved(check, rows), 40)
        refutable += not small.fits(small.domains)
        if found:
            assert not small.fits(check.arrays.constraints.ids[found.core].tolist())
            proofs += 1
    assert proofs > refutable / 2 > 30


def test_the_direct_prover_is_exact():
    seen = Counter()
    for small, check, rows in cases(100):
        answer = DirectProver(check).advance(unsolved(check, rows), 10**9)
        fits = small.fits(small.domains)
        assert (answer.core is None) == fits
        assert not fits or small.lawful(as_plan(check, answer.columns))
        seen[fits] += 1
    assert min(seen[True], seen[False]) > 20


def test_the_region_search_finds_a_lawful_plan_where_there_is_one():
    found = 0
    for small, check, rows in cases():
        plan = RegionSearch(check, rows).advance(6_000)
        assert (plan is not None) == small.fits(small.domains)
        if plan is not None:
            assert len(as_plan(check, plan.columns)) == len(rows)
            assert small.lawful(as_plan(check, plan.columns))
            found += 1
    assert found > 80


def test_a_region_that_a_prover_holds_does_not_change_as_the_search_goes_on():
    """The prover reads it on another thread, so a change would let timing decide a result."""
    solved = 0
    for _, check, rows in cases(20):
        search = RegionSearch(check, rows)
        held = search.region()
        before = [array.copy() for array in held]
        solved += search.advance(6_000) is not None
        assert all(map(np.array_equal, held, before))
    assert solved > 0
