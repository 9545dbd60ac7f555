from auction.engine import status
from repacker import Band
from tests.auction.engine.positions import position
from tests.auction.engine.scripted import Noting
from tests.support import co_channel

OFF, LOW, HIGH, UHF = Band


def test_a_visitor_that_freezes_makes_a_winner_of_the_station_it_shuts_out_at_once():
    """Station 3 has station 1's only UHF channel, so station 1 keeps channel 7 for good."""
    small = co_channel({1: [7, 14], 2: [7], 3: [14]}, [(1, 2), (1, 3)])
    state = position(small, {2: HIGH, 1: UHF}, {1: 7, 3: 14}, Noting())
    status.review(state, state.participants)
    changes = [(change.station, change.status) for change in state.status_changes]
    assert changes == [(1, "provisional_winner"), (2, "provisional_winner")]
