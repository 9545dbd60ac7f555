import pytest

from auction.engine.rounds import run_rounds
from auction.engine.state import Status
from repacker import Band
from tests.auction.engine.positions import Offers90, position
from tests.auction.engine.scripted import Noting
from tests.support import co_channel

OFF, LOW, HIGH, UHF = Band


def test_a_station_that_catches_up_behind_a_visitor_is_currently_infeasible():
    small = co_channel({1: [7, 14], 2: [7]})
    state = position(small, {1: UHF, 2: HIGH}, {1: 7}, Noting())
    state.participants[1].status = Status.PENDING_CATCH_UP
    run_rounds(state, Offers90(), [90, 80])
    first = state.status_changes[0]
    assert (first.station, first.status, first.reason) == (2, "currently_infeasible", "caught up")


@pytest.mark.parametrize(("retries", "points"), [(False, [90, 80, 70]), (True, [100, 100, 100])])
def test_the_catch_up_point_of_one_shut_out_follows_the_clock_unless_it_retries(retries, points):
    state = position(co_channel({1: [7, 14], 2: [7]}), {1: UHF, 2: HIGH}, {1: 7}, Noting())
    seen = []
    state.retries_timeouts = retries
    state.watch = lambda _: seen.append([p.catch_up_point for p in state.participants])
    run_rounds(state, Offers90(), [80, 70])
    assert seen[:3] == [list(pair) for pair in zip([90, 80, 70], points, strict=True)]


def test_the_queue_goes_by_the_fall_in_the_offer_and_not_by_its_size():
    """Station 1 falls from 100 to 90, and station 2 from 50 to 30."""

    class Uneven(Offers90):
        def offered_score(self, state, participant):
            return {1: 90, 2: 30}[participant.station]

    bidder = Noting()
    state = position(co_channel({1: [14], 2: [15]}, []), {1: UHF, 2: UHF}, {}, bidder)
    state.participants[1].accepted_score = 50
    run_rounds(state, Uneven(), [80])
    assert [station for station, _ in bidder.asked] == [2, 1]
