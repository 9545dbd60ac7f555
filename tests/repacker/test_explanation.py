from repacker import Limit, Problem, explain
from tests.repacker.solvers.checks import NO
from tests.support import random_problem

EXACT = Limit("exact")


def test_explanations_are_minimal():
    explained = 0
    for small in map(random_problem, range(60)):
        result = Problem(small.constraints).solve(limit=EXACT)
        if result.verdict is NO:
            found = explain(small.constraints, result.core, EXACT)
            assert found.minimal
            assert not small.fits(found.stations)
            assert all(small.fits(set(found.stations) - {s}) for s in found.stations)
            explained += 1
    assert explained > 20
