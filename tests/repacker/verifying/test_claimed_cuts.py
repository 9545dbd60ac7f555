import random

import pytest

from repacker.verifying.claimed_cuts import ClaimedCut, verify_cuts
from repacker.verifying.deadline import Deadline
from tests.repacker.verifying.small_problems import problems
from tests.support import co_channel

HOUR = 3600


@pytest.mark.slow
def test_cuts_for_sat_hold_just_if_their_stations_do_not_fit_whatever_the_hint():
    draw = random.Random(2)
    verdicts = set()
    for small in problems(60):
        stations = list(small.domains)
        namers = draw.sample(stations, draw.randint(0, 3))
        cores = [draw.sample(stations, draw.randint(3, len(stations))) for _ in range(4)]
        proofs = [{"method": "sat", "stations": core, "namers": namers} for core in cores]
        cuts = [ClaimedCut.from_proof(small.constraints, proof) for proof in proofs]
        holds = verify_cuts(cuts, Deadline(HOUR))
        assert holds == {cut: not small.fits(cut.stations) for cut in cuts}
        verdicts.update(holds.values())
    assert verdicts == {True, False}


@pytest.mark.parametrize(
    ("stations", "shares", "most"),
    [([1, 1], [1, 1], 1), ([1, 2], [1], 1), ([1, 2], [1, -1], 1), ([1, 2], [1, 0.5], 1)],
)
def test_a_malformed_cut_does_not_hold(stations, shares, most):
    cut = ClaimedCut(co_channel({1: [14], 2: [14]}).constraints, stations, shares, most, "clique")
    assert verify_cuts([cut], Deadline(HOUR)) == {cut: False}


def test_a_cut_that_is_not_decided_in_time_is_left_out():
    cut = ClaimedCut(co_channel({1: [14], 2: [14]}).constraints, [1, 2], [1, 1], 1, "sat")
    assert verify_cuts([cut], Deadline(0)) == {}
