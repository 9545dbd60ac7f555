"""The portfolio on real data. HiGHS, an integer solver, confirms its "no" from the raw file."""

import csv
from collections import Counter, defaultdict

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import lil_array

import auction
import repacker

INFEASIBLE = 2


@pytest.mark.slow
def test_the_nation_packs_from_nothing_and_hard_checks_are_solved(cli, shared):
    data, hard = shared / "fcc/us-2013", sorted(shared.glob("workloads/hard/*.srpk"))
    assert cli("repacker", "check", data, "--max-channel", 51).code == 0
    assert [
        cli("repacker", "check", data, "--problem", f, "--effort=thorough").code for f in hard
    ] == [0, 0]


def raw_conflicts(folder):
    near = defaultdict(set)
    with (folder / "Interference_Paired.csv").open() as file:
        for _, a, b, subject, *peers in filter(None, csv.reader(file)):
            for peer in peers:
                near[int(subject), int(a)].add((int(peer), int(b)))
                near[int(peer), int(b)].add((int(subject), int(a)))
    return near


def highs_status(domains, near):
    """Conflicts are grouped into cliques, without which no solver finishes a pigeonhole proof."""
    places = {(s, c): None for s, own in domains.items() for c in own}
    number = {place: i for i, place in enumerate(places)}
    groups, covered = [[(s, c) for c in own] for s, own in domains.items()], set()
    for a in places:
        for b in sorted(near[a] & places.keys()):
            if (a, b) not in covered:
                clique = [a, b]
                for p in sorted(places, key=lambda p: p[1] != a[1]):
                    if all(p in near[q] or (p[0] == q[0] and p != q) for q in clique):
                        clique.append(p)
                covered.update((p, q) for p in clique for q in clique)
                groups.append(clique)
    matrix = lil_array((len(groups), len(places)))
    for row, group in enumerate(groups):
        matrix[row, [number[place] for place in group]] = 1
    rows = LinearConstraint(matrix.tocsr(), np.arange(len(groups)) < len(domains), 1)
    return milp(np.zeros(len(places)), constraints=rows, integrality=1, bounds=Bounds(0, 1)).status


@pytest.mark.slow
@pytest.mark.parametrize(("name", "max_channel"), [("oklahoma-2015", 22), ("ny-2015", 26)])
def test_infeasible_verdicts_hold(shared, name, max_channel):
    folder = shared / "fcc" / name
    whole, near = repacker.load(folder).constraints, raw_conflicts(folder)
    constraints = whole.restrict(dict.fromkeys(whole.stations, range(14, max_channel + 1)))
    checker, plan, confirmed = repacker.make_checker(constraints), {}, Counter()
    for station in constraints.stations:
        result = checker.check(plan, [station])
        plan = {**plan, **result.moves}
        small = 1 < len(result.core) <= 22
        if result.verdict == "infeasible" and small and confirmed[result.method] < 5:
            assert (
                highs_status({s: constraints.channels(s) for s in result.core}, near) == INFEASIBLE
            )
            confirmed[result.method] += 1
    assert sum(confirmed[method] for method in ("path lp", "subsets", "sat")) >= 3
    assert highs_status({s: constraints.channels(s) for s in list(plan)[:15]}, near) == 0


@pytest.mark.slow
def test_new_york_has_no_timeout_though_one_proof_is_long(shared):
    run = auction.run(shared / "fcc/ny-2015", value_model="bid-data", max_channel=36, seed=6)
    assert run.checks.work.max() > 5_000_000
    assert run.summary["checks"]["timeout"] == 0
