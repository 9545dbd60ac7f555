"""Stations that name their options: who takes part, and where each starts."""

import pytest

import auction
from tests.auction.engine.scripted import Noting
from tests.support import co_channel, market


def with_options(folder, small, rows):
    """Each row is a station's UHF value, its high VHF value and its options."""
    given = market(folder, small, {})
    lines = [f"{s},{uhf},{high},0,{options}\n" for s, (uhf, high, options) in rows.items()]
    given["values"].write_text("FacID,UHFValue,HVHFValue,LVHFValue,Options\n" + "".join(lines))
    return given | {"vhf": True}


def starts(run):
    first = run.paths.query("reason == 'opening offer'")
    return {row.facility_id: (row.option, row.price) for row in first.itertuples()}


@pytest.mark.parametrize(("kept", "due"), [(640_000, {1: ("high_vhf", 360_000)}), (639_999, {})])
def test_the_opening_offer_for_a_move_must_cover_only_the_value_lost(tmp_path, kept, due):
    given = with_options(tmp_path, co_channel({1: [7, 14]}), {1: (1_000_000, kept, "high_vhf")})
    assert starts(auction.run(**given)) == due


def test_those_who_cannot_go_off_the_air_choose_first(tmp_path):
    small = co_channel({1: [7, 14], 2: [7, 15], 3: [7, 16]})
    options = {1: "high_vhf off_air", 2: "high_vhf", 3: "high_vhf"}
    run = auction.run(**with_options(tmp_path, small, {s: (9000, 0, options[s]) for s in options}))
    assert starts(run) == {1: ("off_air", 900_000), 2: ("high_vhf", 360_000)}
    assert run.plan[3] == 16
    assert any(
        "(3) do not bid, because their options have no room" in n for n in run.summary["notices"]
    )


def test_a_station_that_starts_in_vhf_queues_by_the_fall_in_its_own_offer(tmp_path):
    """The offer to go off the air falls by 45 in round 1, and that for high VHF by a part of it."""
    rows = {1: (9000, 0, "high_vhf"), 2: (9000, 0, "off_air")}
    given = with_options(tmp_path, co_channel({1: [7, 14], 2: [14]}), rows)
    for seed in range(4):
        bidder = Noting()
        auction.run(**given, bidder=bidder, seed=seed)
        assert [station for station, _ in bidder.asked[:2]] == [2, 1]
