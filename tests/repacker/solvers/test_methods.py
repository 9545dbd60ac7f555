from collections import Counter
from functools import partial

import pytest

from repacker import Limit
from repacker.search.regions import lockstep
from repacker.solvers import methods
from repacker.solvers.portfolio import Portfolio
from tests.repacker.solvers.checks import NO, YES, grow
from tests.support import random_problem

EXACT = Limit("exact")


@pytest.mark.parametrize(
    ("method", "decides"),
    [
        (partial(methods.local_search, steps=300), {(YES, "local search")}),
        (lockstep.search_and_prove, {(YES, "region search"), (NO, "path lp"), (NO, "sat")}),
        (methods.clique_bound, {(NO, "clique")}),
    ],
)
def test_each_method_alone_agrees_with_brute_force(method, decides):
    seen = Counter()
    for seed in range(150):
        small = random_problem(seed, 5 + seed % 5, range(14, 16 + seed % 4), 0.3 + seed % 7 / 10)
        seen += grow(small, Portfolio(small.constraints, EXACT, seed, ladder=[method]))
    assert decides <= set(seen)
