import pytest

import auction
from repacker import InputError
from tests.auction.tables import column
from tests.support import co_channel, market, records


def test_stations_start_where_the_plan_puts_them(second_auction):
    run = auction.run(**second_auction, vhf=True, max_channel=15)
    assert column(run, "home_channel") == {1: 8, 2: 14, 3: 20, 5: 40}
    assert column(run, "value")[1] == 50_000
    notices = " ".join(run.summary["notices"])
    for words in ("no station of CA, so 1 station (5) stay", "1 station (4) that", "of 2015"):
        assert words in notices
    assert "no row in the station table" not in notices
    assert set(column(auction.vcg(**second_auction), "outcome")) == {2, 3, 5}
    with pytest.raises(InputError, match="is not in the plan that the run started from"):
        auction.explain(second_auction["data"], run, "4")


def test_a_blank_channel_covers_its_country(second_auction):
    run = auction.run(**second_auction | {"start_from": {2: 14, 5: None}})
    assert column(run, "home_channel") == {2: 14}


def test_a_run_without_vhf_leaves_the_vhf_stations_where_they_were(tmp_path):
    values = {s: (100_000 * s, 50_000 * s, 0) for s in (1, 2, 3)}
    given = market(tmp_path, co_channel({s: [8, 14] for s in values}), values, homes={3: 8})
    auction.run(**given).save(tmp_path / "first")
    second = auction.run(**given, start_from=tmp_path / "first", vhf=True)
    assert column(second, "home_channel") == {2: 14, 3: 8}
    tables = {"values": given["values"], "start_from": tmp_path / "first"}
    assert auction.audit(given["data"], second, **tables).conclusion == "all checked"


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ({1: 14, 2: 14}, "is not lawful: .*1.*2"),
        ({1: 16}, "station 1 may not use channel 16"),
        ({77: 14}, "gives no station of the data a channel"),
        ({1: None}, "was the auction canceled"),
    ],
)
def test_a_bad_plan_is_refused(second_auction, plan, cause):
    with pytest.raises(InputError, match=cause):
        auction.run(**second_auction | {"start_from": plan})


@pytest.mark.slow
def test_the_fccs_final_plan_is_a_start(shared, new_york):
    file = shared / "fcc" / "records" / "post_auction_parameters.csv"
    run = auction.run(new_york, start_from=file, max_channel=36)
    real = {int(row["FacID"]): int(row["Ch"]) for row in records(file)}
    in_uhf = {station: real[station] for station in new_york.stations if real[station] > 13}
    assert column(run, "home_channel") == in_uhf
    assert run.cost == 0  # as the plan itself shows that they all fit
