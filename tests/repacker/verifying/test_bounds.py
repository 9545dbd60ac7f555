import random

import pytest

from repacker.verifying.bounds import is_lightest
from repacker.verifying.deadline import Deadline
from tests.repacker.verifying.small_problems import problems, subsets

HOUR = 3600


@pytest.mark.slow
def test_only_a_lightest_packing_is_called_so():
    verdicts = set()
    for small in problems(40):
        draw = random.Random(len(small.forbidden))
        weights = {station: draw.randint(1, 9) for station in small.domains}
        left_out = [set(weights) - set(own) for own in subsets(weights) if small.fits(own)]
        left_out.sort(key=lambda own: sum(map(weights.get, own)))
        least = sum(map(weights.get, left_out[0]))
        for own in left_out[:3]:
            verdict = is_lightest(own, small.constraints, weights, [], Deadline(HOUR))
            assert verdict is (sum(map(weights.get, own)) == least)
            verdicts.add(verdict)
    assert verdicts == {True, False}
