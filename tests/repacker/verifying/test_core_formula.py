import random

import numpy as np
import pytest

from repacker.verifying.core import Core
from repacker.verifying.core_formula import CoreFormula
from tests.repacker.verifying.small_problems import problems


@pytest.mark.slow
def test_a_formula_answers_each_of_a_series_as_brute_force_does():
    answers = {(named, fits): 0 for named in (True, False) for fits in (True, False)}
    draw = random.Random(1)
    for small in problems(150):
        stations = np.array(list(small.domains))
        core = Core(small.constraints, stations.tolist())
        everyone = np.ones(len(stations), bool)
        cliques = [each for each in core.cliques(everyone, everyone) if core.spare(each) >= 0]
        for namers in [[], *cliques, *(clique[:2] for clique in cliques[:1])]:
            formula = CoreFormula(core, namers)
            for share in (0.3, 0.7, 1, 0.7):
                asked = np.array([draw.random() < share for _ in stations])
                asked[namers] = True
                fits = small.fits(stations[asked].tolist())
                assert formula.fits(asked, lambda: False) is fits
                answers[bool(namers), fits] += 1
    assert min(answers.values()) > 50
