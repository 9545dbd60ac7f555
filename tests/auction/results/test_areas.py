"""Results by area, against sums made from the input files and the FCC's own records."""

from collections import Counter
from dataclasses import replace

import pytest

import auction
import repacker
from tests.support import records

SUMS = ["stations", "bidders", "winners", "payments", "value_lost", "timeout_payments"]
TOTALS = ["stations", "bidders", "winners", "cost", "value_loss", "timeout_payments"]


def test_the_three_stations_by_hand(line_with_areas, tmp_path):
    values = {1: 200_000, 2: 400_000, 3: 300_000}
    auction.run(line_with_areas, values=values, clock="continuous").save(tmp_path / "run")
    assert (tmp_path / "run" / "areas.csv").read_text().splitlines() == [
        "area,stations,bidders,winners,payments,value_lost,timeout_payments,"
        "impairing,impaired_population,impairment_cost,full_cost,on_air",
        ",1,1,1,400000,300000,0,0,0,0,400000,0",
        '"\'=New York, NY",2,2,1,400000,200000,0,0,0,0,400000,1',
    ]
    west, _, east = records(tmp_path / "run" / "stations.csv")
    assert list(west)[21:27] == ["timeout_payment", "area", "city", "state", "population", "owner"]
    assert list(west.values())[22:27] == ["'=New York, NY", "Newark", "NJ", "100", "Acme"]
    assert list(east.values())[22:27] == ["", "", "", "", "Zenith"]
    assert auction.load_run(tmp_path / "run").areas.area[1] == "=New York, NY"


def test_states_and_owners_are_saved_only_where_there_are_some(line_with_areas, town, tmp_path):
    data = repacker.load(line_with_areas)
    data.save(tmp_path / "copy")
    assert repacker.load(tmp_path / "copy").stations == data.stations
    assert list(records(town / "stations.csv")[0])[-1] == "Eligible"


@pytest.mark.parametrize(
    "settings",
    [{"checker": "greedy"}, {"participation": 0.7}, {"budget": 1}, {"vhf": True}, {"vcg": True}],
    ids=str,
)
def test_the_areas_add_up_to_the_run(town, settings):
    data = repacker.load(town)
    without_area = {station: replace(data.stations[station], dma="") for station in range(1, 9)}
    data = replace(data, stations={**data.stations, **without_area})
    if "vcg" in settings:
        run = auction.vcg(data, max_channel=24, effort="quick", workers=1)
    else:
        run = auction.run(data, max_channel=20, **settings)
    assert list(run.areas[SUMS].sum()) == [run.summary[total] for total in TOTALS]
    paid = Counter()
    for station, payment in run.payments.items():
        paid[data.stations[station].dma] += payment
    by_area = run.areas.fillna({"area": ""}).set_index("area").payments
    assert Counter(by_area.to_dict()) == paid
    assert by_area.is_monotonic_decreasing


@pytest.mark.slow
def test_the_real_auction_stands_beside_ours(shared, new_york, tmp_path):
    bids = shared / "fcc" / "records"
    auction.run(new_york, bids=bids, checker="greedy").save(tmp_path / "run")
    areas = records(tmp_path / "run" / "areas.csv")
    real = records(bids / "reverse-winning_bids.csv")
    for area in areas:
        paid = [int(row["compensation"]) for row in real if row["dma"] == area["area"]]
        assert (int(area["real_winners"]), int(area["real_payments"])) == (len(paid), sum(paid))
    assert (areas[0]["area"], areas[0]["real_winners"]) == ("New York, NY", "10")
    owners = {row["facility_id"]: row["bidder"] for row in records(bids / "reverse-stations.csv")}
    for station in records(tmp_path / "run" / "stations.csv"):
        assert station["owner"] == owners.get(station["facility_id"], "")


@pytest.mark.slow
def test_the_nation_has_the_whole_real_auction_and_a_report_under_3_mb(shared, tmp_path):
    """The greedy checker is quick, and makes the most winners, whose stories are the longest."""
    settings = {"vhf": True, "final_max_channel": 36, "checker": "greedy"}
    run = auction.run(
        shared / "fcc" / "model-2015.zip", bids=shared / "fcc" / "records", **settings
    )
    assert list(run.areas[["real_winners", "real_payments"]].sum()) == [175, 10_054_676_822]
    assert auction.write_report(run, tmp_path / "report.html").stat().st_size < 3_000_000


def test_the_fcc_s_tables_give_states(shared):
    table = shared / "fcc" / "records" / "post_auction_parameters.csv"
    data = repacker.load(shared / "fcc" / "oklahoma-2015", stations=table)
    assert (data.stations[21488].city, data.stations[21488].state) == ("ANCHORAGE", "AK")
