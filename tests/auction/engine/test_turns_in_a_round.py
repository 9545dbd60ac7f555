"""Whose bid is applied next, and who is frozen after it, from positions that are set up by hand."""

import pytest

import auction
import repacker
from auction import Bid
from auction.engine import status
from auction.engine.airwaves import Airwaves
from auction.engine.processing import process
from auction.engine.rounds import run_rounds
from auction.engine.state import Participant, State, Status
from auction.rules.bidders import Licence
from repacker import Band
from repacker.plan import Plan
from tests.auction.engine.scripted import Noting, steps
from tests.support import co_channel, market

OFF, LOW, HIGH, UHF = Band


class Offers90:
    """Offers $90 for each option from the one held upwards."""

    def open_round(self, state, in_play):
        pass

    def offers(self, state, participant):
        options = [band for band in (OFF, HIGH) if participant.option <= band < participant.home]
        return dict.fromkeys(options, 90) | {participant.home: 0}

    def offered_score(self, state, participant):
        return 90


def position(small, homes, on_air, bidder):
    """Each station in `homes` bids, and has accepted $100 for the band that it is in."""
    checkers, participants = {}, []
    for band in (HIGH, UHF):
        channels = dict.fromkeys(small.domains, band.channels(29))
        checkers[band] = repacker.make_checker(small.constraints.restrict(channels))
    airwaves = Airwaves(checkers)
    for band in checkers:
        airwaves.plans[band] = Plan({s: c for s, c in on_air.items() if Band.of(c) is band})
    for s, home in homes.items():
        held = Band.of(on_air[s]) if s in on_air else OFF
        participants.append(Participant(Licence(s, home, {}), 100, 100, held))
    return State(participants, airwaves, bidder, seed=1, clock=90)


@pytest.mark.parametrize(("bid_of_4", "turns"), [(UHF, [1, 4, 2, 3, 5]), (HIGH, [1, 4, 5])])
def test_those_passed_over_go_first_once_a_station_leaves_their_band(bid_of_4, turns):
    """Station 1 moves to channel 7, which shuts out 2 and 3 unless station 4 gives up channel 8."""
    domains = {1: [7, 14], 2: [7, 8], 3: [7, 8], 4: [8, 15], 5: [16]}
    small = co_channel(domains, [(1, 2), (1, 3), (4, 2), (4, 3)])
    bidder = Noting({1: Bid(HIGH), 4: Bid(bid_of_4)})
    state = position(small, {1: UHF, 2: HIGH, 3: HIGH, 4: UHF, 5: UHF}, {4: 8}, bidder)
    process(state, Offers90(), state.participants)
    assert [station for station, _ in bidder.asked] == turns
    assert [p.price for p in state.participants[1:3]] == [90 if 2 in turns else 100] * 2


def test_a_visitor_that_freezes_makes_a_winner_of_the_station_it_shuts_out_at_once():
    """Station 3 has station 1's only UHF channel, so station 1 keeps channel 7 for good."""
    small = co_channel({1: [7, 14], 2: [7], 3: [14]}, [(1, 2), (1, 3)])
    state = position(small, {2: HIGH, 1: UHF}, {1: 7, 3: 14}, Noting())
    status.review(state, state.participants)
    changes = [(change.station, change.status) for change in state.status_changes]
    assert changes == [(1, "provisional_winner"), (2, "provisional_winner")]


def test_a_station_that_catches_up_behind_a_visitor_is_currently_infeasible():
    small = co_channel({1: [7, 14], 2: [7]})
    state = position(small, {1: UHF, 2: HIGH}, {1: 7}, Noting())
    state.participants[1].status = Status.PENDING_CATCH_UP
    run_rounds(state, Offers90(), [90, 80])
    first = state.status_changes[0]
    assert (first.station, first.status, first.reason) == (2, "currently_infeasible", "caught up")


@pytest.fixture
def high_vhf_is_full(tmp_path):
    values = {1: 5, 2: 800_000, 3: ("", 10**9, 0)}
    small = co_channel({1: [7, 14], 2: [14], 3: [7]})
    return market(tmp_path, small, values, homes={3: 7}) | {"vhf": True}


def test_without_a_fallback_a_station_that_cannot_move_stays(high_vhf_is_full):
    run = auction.run(**high_vhf_is_full, bidder=Noting({1: Bid(HIGH)}))
    assert steps(run, 1, "status", "option") == [("provisional_winner", "off_air")]


@pytest.mark.parametrize("bid", [Bid(LOW, OFF), Bid(HIGH, HIGH)])
def test_a_bid_or_a_fallback_that_is_not_on_offer_is_refused(high_vhf_is_full, bid):
    with pytest.raises(ValueError, match="station 1 made a bid that was not on offer"):
        auction.run(**high_vhf_is_full, bidder=Noting({1: bid}))


def test_a_move_that_fits_does_not_take_the_fallback():
    bidder = Noting({1: Bid(HIGH, UHF)})
    state = position(co_channel({1: [7, 14]}), {1: UHF}, {}, bidder)
    process(state, Offers90(), state.participants)
    assert state.airwaves.plan == {1: 7}
    assert [(change.option, change.reason) for change in state.status_changes] == [(HIGH, "moved")]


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
