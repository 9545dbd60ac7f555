import math
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from repacker import Limit
from repacker.search.parameters import ProofParameters
from repacker.search.regions import lockstep, region_proof
from repacker.solvers.portfolio import Portfolio
from tests.repacker.search.crowded_regions import as_plan, cases
from tests.repacker.solvers.checks import NO, pigeons

EXACT = Limit("exact")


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


def test_a_checker_that_has_kept_a_formula_can_be_pickled(monkeypatch):
    monkeypatch.setattr(region_proof, "PROOF", ProofParameters(most_sets=()))
    checker = Portfolio(pigeons(5), EXACT, ladder=[lockstep.search_and_prove])
    plan = {s: 14 + s for s in range(5)}
    assert checker.check(plan, [5]).method == "sat"
    assert pickle.loads(pickle.dumps(checker)).check(plan, [5]).verdict is NO
