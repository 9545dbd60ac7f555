from collections import defaultdict

import pytest

import auction
import repacker
from auction.market.build import build_market
from auction.settings.setting_checks import checked_settings
from repacker import Band, InputError
from tests.auction.market.real_bids import FILES
from tests.support import co_channel, market, records


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "bids").mkdir()
    for name, text in FILES.items():
        (tmp_path / "bids" / f"reverse-{name}.csv").write_text(text)
    small = co_channel({s: [5, 8, 14, 15] for s in (1, 2, 3, 4)})
    return {"data": market(tmp_path, small, {})["data"], "bids": tmp_path / "bids"}


def starts(run):
    return {
        r["facility_id"]: r["option"] for r in run.rows["paths"] if r["reason"] == "opening offer"
    }


def options_held(run, station):
    path = [row["option"] for row in run.rows["paths"] if row["facility_id"] == station]
    return list(dict.fromkeys(path))


def test_exactly_the_participants_bid_inside_their_bounds(inputs):
    drawn = set()
    for seed in range(20):
        run = auction.run(**inputs, seed=seed)
        values = {row["facility_id"]: row["value"] for row in run.rows["stations"]}
        assert starts(run) == {1: "off_air", 2: "off_air"}
        assert 812_250 < values[1] <= 855_000
        assert 0 <= values[2] <= 700
        drawn.add(values[1])
    assert len(drawn) == 20
    assert "left out 1 participant (9) not in the market" in run.summary["notices"]


def test_each_starts_in_the_option_that_it_preferred_where_that_fits(inputs):
    run = auction.run(**inputs, vhf=True)
    assert starts(run) == {1: "off_air", 2: "low_vhf", 3: "high_vhf"}
    assert options_held(run, 1) == ["off_air", "uhf"]
    assert auction.audit(inputs["data"], run).faults == ()


def test_owners_come_from_the_same_files(inputs, tmp_path):
    (tmp_path / "out.txt").write_text("1\n")
    owners = auction.run(**inputs, withhold=tmp_path / "out.txt").rows["owners"]
    assert [(row["owner"], row["stations"]) for row in owners[:2]] == [("Acme", 2), ("Bell", 1)]


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        (
            "stations",
            "1000,Y,N",
            "1000,maybe,N",
            "reverse-stations.csv:2: off_air_option is 'maybe'",
        ),
        (
            "bids-stage1",
            "1,1,1,",
            "1,1,8,",
            "stage1.csv:2: station 8 is not among the participants",
        ),
        ("bids-stage1", "Drop out of bidding", "Leave", "stage1.csv:3: bid_option is 'Leave'"),
        ("winning_bids", ",700", ",-7", "winning_bids.csv:2: compensation -7"),
    ],
)
def test_bad_records_are_refused(inputs, name, old, new, cause):
    (inputs["bids"] / f"reverse-{name}.csv").write_text(FILES[name].replace(old, new))
    with pytest.raises(InputError, match=cause):
        auction.run(**inputs)


def test_a_values_file_names_options(inputs, tmp_path):
    file = tmp_path / "options.csv"
    rows = ["1,800000,799000,798000,off_air", "2,950000,949000,,high_vhf", "3,5,4,3,"]
    file.write_text("\n".join(["FacID,UHFValue,HVHFValue,LVHFValue,Options", *rows, "4,6,5,4,"]))
    run = auction.run(inputs["data"], values=file, vhf=True)
    assert starts(run) == {1: "off_air", 2: "high_vhf", 3: "off_air", 4: "off_air"}
    assert options_held(run, 1) == ["off_air", "uhf"]
    assert 2 not in starts(auction.run(inputs["data"], values=file))
    file.write_text(file.read_text().replace("high_vhf", "medium"))
    with pytest.raises(InputError, match=r"options.csv:3: 'medium' is not a list"):
        auction.run(inputs["data"], values=file)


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
