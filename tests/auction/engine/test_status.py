import auction
from auction.engine import status
from repacker import Band
from tests.auction.engine.positions import position
from tests.auction.engine.scripted import Noting
from tests.auction.tables import statuses_and_options
from tests.support import co_channel, market

OFF, LOW, HIGH, UHF = Band


def test_a_visitor_that_freezes_makes_a_winner_of_the_station_it_shuts_out_at_once():
    """Station 3 has station 1's only UHF channel, so station 1 keeps channel 7 for good."""
    small = co_channel({1: [7, 14], 2: [7], 3: [14]}, [(1, 2), (1, 3)])
    state = position(small, {2: HIGH, 1: UHF}, {1: 7, 3: 14}, Noting())
    status.review(state, state.participants)
    changes = [(change.station, change.status) for change in state.status_changes]
    assert changes == [(1, "provisional_winner"), (2, "provisional_winner")]


def test_a_move_makes_room_for_a_currently_infeasible_station(tmp_path):
    """Station 1 takes channel 7 from under station 2, and later goes home to UHF."""
    small = co_channel({1: [7, 14], 2: [7], 3: [14]})
    values = {1: (700_000, 500_000, 0), 2: ("", 100_000, 0), 3: 10_000}
    run = auction.run(vhf=True, **market(tmp_path, small, values, homes={2: 7}))
    assert statuses_and_options(run, 1) == [("bidding", "high_vhf"), ("exited", "uhf")]
    statuses = [status for status, _ in statuses_and_options(run, 2)]
    assert statuses == ["currently_infeasible", "bidding", "not_needed"]
    assert list(run.payments) == [3]


def test_a_vhf_station_wins_once_its_blocker_is_there_for_good(tmp_path):
    small = co_channel({1: [7, 14], 2: [7], 3: [14]})
    values = {1: (700_000, 690_000, 0), 2: ("", 100_000, 0), 3: 500_000}
    run = auction.run(vhf=True, **market(tmp_path, small, values, homes={2: 7}))
    assert [status for status, _ in statuses_and_options(run, 2)] == [
        "currently_infeasible",
        "provisional_winner",
    ]
    assert run.plan == {1: 7, 3: 14}
