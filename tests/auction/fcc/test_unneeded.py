import auction
from tests.auction.engine.scripted import steps
from tests.support import co_channel, market


def test_a_station_is_not_needed_once_its_only_rival_has_moved_above_its_band(tmp_path):
    small = co_channel({1: [2, 7, 14], 2: [14], 3: [2]})
    values = {1: (600_000, 590_000, 0), 2: 5, 3: ("", "", 5)}
    run = auction.run(**market(tmp_path, small, values, homes={3: 2}), vhf=True)
    assert steps(run, 1, "round", "option")[0] == (1, "high_vhf")
    assert steps(run, 3, "round", "status") == [(1, "not_needed")]
