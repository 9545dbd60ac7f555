"""The verifier's own view of constraints, against brute force and against the checkers' view."""

import random

import numpy as np
import pytest

from repacker.verifying import links
from tests.support import random_problem

CHANNELS = (14, 15, 16, 17, 18, 20)


@pytest.mark.parametrize("seed", range(30))
def test_the_two_views_agree(seed):
    small, draw = random_problem(seed, 9, CHANNELS), random.Random(seed)
    kept = draw.sample(list(small.domains), draw.randint(1, 9))
    domains = {station: draw.sample([13, *CHANNELS], draw.randint(0, 7)) for station in kept}
    ours = links.restricted(small.constraints, domains)
    theirs = small.constraints.restrict(domains)
    for array in ("ids", "first_channel", "domain", "start", "peer", "rule"):
        np.testing.assert_array_equal(getattr(ours, array), getattr(theirs, array), strict=True)
    is_rival = np.array([draw.random() < 0.5 for _ in kept])
    assert list(links.never_crowded_out(ours, is_rival)) == list(theirs.always_fits(is_rival))
    assert list(links.share_no_channel(ours)) == list(theirs.exclusive)
    for _ in range(20):
        plan = {station: draw.choice(CHANNELS) for station in draw.sample(list(small.domains), 3)}
        assert (links.first_fault(small.constraints, plan) is None) == small.lawful(plan)
