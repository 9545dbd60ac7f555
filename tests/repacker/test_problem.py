from collections import Counter

import pytest

from repacker import Limit, Problem
from tests.repacker.solvers.checks import NO, UNKNOWN, YES, pigeons
from tests.support import random_problem

EXACT = Limit("exact")


@pytest.mark.parametrize("name", ["portfolio", "sat"])
def test_exact_checkers_decide_whole_problems(name):
    verdicts = Counter()
    for seed in range(200):
        small = random_problem(seed, 4 + seed % 6)
        hint = dict.fromkeys(small.domains, 15) if seed % 2 else {}
        result = Problem(small.constraints, hint).solve(name, EXACT)
        assert result.verdict is (YES if small.fits(small.domains) else NO)
        assert not result.feasible or small.lawful(result.moves)
        verdicts[result.verdict] += 1
    assert min(verdicts[YES], verdicts[NO]) > 30


@pytest.mark.parametrize("limit", [Limit("quick"), Limit(timeout=0.05)])
def test_a_limit_gives_a_timeout_and_never_a_no(limit):
    assert Problem(pigeons(18)).solve("sat", limit).verdict is UNKNOWN
    assert Problem(pigeons(18)).solve("portfolio", Limit("quick")).verdict is NO
