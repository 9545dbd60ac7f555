from collections import defaultdict

import pytest

import auction
import repacker
from auction.market.build import build_market
from auction.settings.setting_checks import checked_settings
from repacker import Band
from tests.auction.tables import starting_options
from tests.support import records


def test_exactly_the_participants_bid_inside_their_bounds(real_bidders):
    drawn = set()
    for seed in range(20):
        run = auction.run(**real_bidders, seed=seed)
        values = {row["facility_id"]: row["value"] for row in run.rows["stations"]}
        assert starting_options(run) == {1: "off_air", 2: "off_air"}
        assert 812_250 < values[1] <= 855_000
        assert 0 <= values[2] <= 700
        drawn.add(values[1])
    assert len(drawn) == 20
    assert "left out 1 participant (9) not in the market" in run.summary["notices"]


@pytest.mark.slow
@pytest.mark.parametrize("model", ["lognormal", "bid-data"])
def test_drawn_values_agree_with_every_real_bid(shared, model):
    folder, data = shared / "fcc" / "records", repacker.load(shared / "fcc" / "us-2013")
    settings = checked_settings({"bids": folder, "vhf": True, "value_model": model})
    licences = build_market(data, settings).licences
    real = {int(row["facility_id"]): row for row in records(folder / "reverse-stations.csv")}
    assert licences.keys() == real.keys() & data.stations.keys()
    bands = {
        "Go off-air": Band.OFF_AIR,
        "Move to Low-VHF": Band.LOW_VHF,
        "Move to High-VHF": Band.HIGH_VHF,
    }
    summary = records(folder / "reverse-auction_summary.csv")
    clock = {row["round"]: float(row["base_clock_price"]) for row in summary if row["stage"] == "1"}
    checked = defaultdict(int)
    for bid in records(folder / "reverse-bids-stage1.csv"):
        if (licence := licences.get(int(bid["facility_id"]))) and bid["bid_option"] in bands:
            assert licence.value_lost(bands[bid["bid_option"]]) <= int(bid["bid_option_price"])
            checked["accepted"] += 1
        elif licence and (bid["round_held_option"], bid["pre_auction_band"]) == (
            "Go off-air",
            "UHF",
        ):
            assert licence.value > int(real[licence.station]["volume"]) * clock[bid["round"]] - 1
            checked["refused"] += 1
    for won in records(folder / "reverse-winning_bids.csv"):
        if licence := licences.get(int(won["facility_id"])):
            assert licence.value_lost(bands[won["winning_bid_option"]]) <= int(won["compensation"])
            checked["won"] += 1
    assert checked["accepted"] > 20_000
    assert checked["refused"] > 250
    assert checked["won"] > 150


def test_the_table_has_the_bounds_that_the_bids_put_on_each_value(real_bidders, tmp_path):
    auction.run(**real_bidders).save(tmp_path / "run")
    run = auction.load_run(tmp_path / "run")
    bounds = [(row["value_low"], row["value_high"]) for row in run.rows["stations"]]
    assert bounds[:3] == [(812_251, 855_000), (0, 700), (None, None)]
    given = {"data": real_bidders["data"], "run": run, "bids": real_bidders["bids"]}
    assert auction.audit(**given).passed
    run.rows["stations"][0]["value_high"] += 1
    assert "has value_high" in auction.audit(**given).faults[0]
    assert "value_low" not in auction.run(real_bidders["data"]).stations


def test_a_fixed_value_overrides_the_bounds_and_leaves_the_other_draws(real_bidders):
    drawn = list(auction.run(**real_bidders).stations.value[:2])
    run = auction.run(**real_bidders | {"value_model": "lognormal", "values": {1: 5}})
    assert list(run.stations.value[:2]) == [5, drawn[1]]
