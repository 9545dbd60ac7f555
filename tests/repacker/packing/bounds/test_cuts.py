import math
import random
from dataclasses import replace
from itertools import combinations

import pytest

from auction.fcc.vcg.workers import VcgWorkers
from repacker.packing.bounds import path_cuts
from repacker.packing.bounds.cuts import holds
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.schedule import Schedule
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS
from tests.support import random_problem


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
