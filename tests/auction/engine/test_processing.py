"""Whose bid is applied next, and what comes of a bid to move."""

import pytest

import auction
from auction import Bid, Truthful
from auction.engine.processing import process
from repacker import Band
from tests.auction.engine.positions import Offers90, position
from tests.auction.engine.scripted import Noting, steps
from tests.auction.tables import statuses_and_options
from tests.support import co_channel, market

OFF, LOW, HIGH, UHF = Band
HUGE = 10**9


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


@pytest.mark.parametrize(
    ("fallback", "status"), [(Band.OFF_AIR, "provisional_winner"), (Band.UHF, "exited")]
)
def test_a_move_that_does_not_fit_takes_the_fallback(tmp_path, fallback, status):
    class Mover(Truthful):
        def bid(self, licence, held, offers):
            if licence.station == 1:
                return Bid(Band.HIGH_VHF, fallback)
            return super().bid(licence, held, offers)

    small = co_channel({1: [7, 14], 2: [14], 3: [7]})
    given = market(tmp_path, small, {1: 5, 2: 800_000, 3: ("", HUGE, 0)}, homes={3: 7})
    run = auction.run(vhf=True, bidder=Mover(), **given)
    assert statuses_and_options(run, 1) == [(status, fallback.label)]
