import math
from collections import Counter

import numpy as np
import pytest

from repacker.search.sat.class_formula import ClassFormula
from repacker.search.sat.region_rules import RegionRules
from tests.repacker.search.crowded_regions import as_plan, cases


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
