"""Results by area, against sums made from the input files and the FCC's own records."""

import pickle
import shutil
from collections import Counter
from dataclasses import replace

import pytest

import auction
import repacker
from auction.report.key_figures import of_run
from repacker import InputError
from repacker.support.display import money
from tests.support import ROOT, records

FORMATS = ROOT / "tests" / "auction" / "formats"
LINE = ROOT / "data" / "three-stations"
SUMS = ["stations", "bidders", "winners", "payments", "value_lost", "timeout_payments"]
TOTALS = ["stations", "bidders", "winners", "cost", "value_loss", "timeout_payments"]


@pytest.fixture
def line(tmp_path):
    """The paper's three stations: WEST and MIDDLE in one area, and EAST in none."""
    folder = shutil.copytree(LINE, tmp_path / "line")
    (folder / "stations.csv").write_text(
        "FacID,Call,Channel,City,St,DMA,Population,Volume,Owner\n"
        '1,WEST,40,Newark,NJ,"=New York, NY",100,1000,Acme\n'
        '2,MIDDLE,41,New York,NY,"=New York, NY",200,1000,\n'
        "3,EAST,42,,,,,1000,Zenith\n"
    )
    return folder


def test_the_three_stations_by_hand(line, tmp_path):
    values = {1: 200_000, 2: 400_000, 3: 300_000}
    auction.run(line, values=values, clock="continuous").save(tmp_path / "run")
    assert (tmp_path / "run" / "areas.csv").read_text().splitlines() == [
        "area,stations,bidders,winners,payments,value_lost,timeout_payments",
        ",1,1,1,400000,300000,0",
        '"\'=New York, NY",2,2,1,400000,200000,0',
    ]
    west, _, east = records(tmp_path / "run" / "stations.csv")
    assert list(west)[-6:] == ["timeout_payment", "area", "city", "state", "population", "owner"]
    assert list(west.values())[-5:] == ["'=New York, NY", "Newark", "NJ", "100", "Acme"]
    assert list(east.values())[-5:] == ["", "", "", "", "Zenith"]
    assert auction.load_run(tmp_path / "run").areas.area[1] == "=New York, NY"


def test_owners_need_no_withholding_and_come_before_the_table_s(line):
    run = auction.run(line, values=line / "values.csv", owners={"WEST": "Apex", "MIDDLE": "Apex"})
    assert list(run.stations.owner) == ["Apex", "Apex", "Zenith"]
    assert run.owners.empty
    assert auction.audit(line, run, values=line / "values.csv").conclusion == "all checked"


def test_states_and_owners_are_saved_only_where_there_are_some(line, town, tmp_path):
    data = repacker.load(line)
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


def test_a_study_has_each_run_s_areas(town, tmp_path):
    sweep = {"data": town, "max_channel": 20, "seeds": [1, 2], "vary": {"value_scale": [0.5]}}
    study = auction.batch(sweep, tmp_path / "study", workers=1)
    assert list(study.areas) == ["treatment", "seed", "area", *SUMS, "value_scale"]
    alone = auction.run(town, max_channel=20, seed=2, value_scale=0.5).areas
    in_study = study.areas.query("seed == 2 and value_scale == 0.5")
    assert in_study[list(alone)].values.tolist() == alone.values.tolist()
    written = records(tmp_path / "study" / "areas.csv")
    assert [int(row["payments"]) for row in written] == list(study.areas.payments)


@pytest.mark.parametrize("name", ["1", "2"])
def test_older_folders_open_with_one_blank_area(name, tmp_path):
    run = auction.load_run(FORMATS / name / "run")
    assert run.stations[["area", "city", "state", "population", "owner"]].isna().all(axis=None)
    assert run.areas.area.isna().tolist() == [True]
    assert run.areas.payments[0] == 1_800_000
    run.save(tmp_path / "again")
    assert auction.load_run(tmp_path / "again").areas.equals(run.areas)
    assert pickle.loads(pickle.dumps(run)).areas.equals(run.areas)
    assert list(auction.load_study(FORMATS / name / "study").areas.payments) == [800_000, 1_100_000]


def test_a_folder_with_areas_opens_whole():
    run = auction.load_run(FORMATS / "3" / "real")
    assert run.areas[["area", "payments"]].values.tolist() == [["Line", 1_800_000]]
    assert list(run.stations.owner.dropna()) == ["Acme", "Zenith"]
    study = auction.load_study(FORMATS / "3" / "study")
    assert list(study.areas.payments) == [800_000, 1_100_000]


def test_wrong_or_missing_areas_are_noticed(line, tmp_path):
    folder = tmp_path / "run"
    values = {1: 200_000, 2: 400_000, 3: 300_000}
    auction.run(line, values=values, clock="continuous").save(folder)
    areas = folder / "areas.csv"
    right = areas.read_text()
    areas.write_text(right.replace("400000", "400001", 1))
    (fault,) = auction.audit(line, folder).faults
    assert fault.startswith("areas.csv:2: the row has payments 400001")
    areas.write_text(right)
    for file in (areas, folder / "stations.csv"):
        file.write_text(file.read_text().replace("New York, NY", "Boston, MA"))
    (fault,) = auction.audit(line, folder).faults
    assert fault.startswith("stations.csv:2: station 1 has area =Boston, MA")
    areas.unlink()
    with pytest.raises(InputError, match=r"areas\.csv: cannot be read"):
        auction.load_run(folder)


def test_areas_that_differ_only_in_letter_case_are_one(line):
    line = repacker.load(line)
    names = {1: "Tulsa", 2: "TULSA", 3: "tulsa"}
    table = {s: replace(line.stations[s], dma=names[s], population=1000) for s in names}
    data = replace(line, stations=table)
    run = auction.run(data)
    assert run.areas[["area", "stations"]].values.tolist() == [["Tulsa", 3]]
    assert auction.audit(data, run).conclusion == "all checked"


@pytest.mark.parametrize(
    ("respell", "real"),
    [(str.upper, [1, 19_602_242]), (lambda name: name.split("-")[0], [None, None])],
)
def test_a_real_winner_outside_the_market_is_found_or_left_blank(shared, respell, real):
    data = repacker.load(shared / "fcc" / "oklahoma-2015")
    table = {s: replace(facts, dma=respell(facts.dma)) for s, facts in data.stations.items()}
    run = auction.run(replace(data, stations=table), bids=shared / "fcc/records", checker="greedy")
    (dallas,) = (row for row in run.rows["areas"] if "dallas" in row["area"].lower())
    assert [dallas["real_winners"], dallas["real_payments"]] == real
    assert ("real totals are blank" in "".join(run.summary["notices"])) == (real[0] is None)
    assert "The real auction" in [answer.label for answer in of_run(run)]
    assert "areas" in auction.plots(run)


@pytest.mark.slow
def test_the_report_compares_like_with_like_and_keeps_washington(shared, new_york):
    bids = shared / "fcc" / "records"
    run = auction.run(new_york, bids=bids, max_channel=36, vhf=True)
    real = records(bids / "reverse-winning_bids.csv")
    paid = {int(row["facility_id"]): int(row["compensation"]) for row in real}
    here = [paid[station] for station in paid if station in new_york.stations]
    assert run.areas.real_payments_in_market.sum() == sum(here)
    answer = of_run(run)[-1]
    assert answer.figure == money(sum(here), "prose")
    assert f"only {len(here)} of the 61 real winners" in answer.doubts[0]
    names = [label.get_text() for label in auction.plots(run)["areas"].axes[0].get_yticklabels()]
    assert "Washington, DC" in names
    assert auction.audit(new_york, run, bids=bids).conclusion == "all checked"


@pytest.mark.parametrize(
    ("files", "real"),
    [
        (["winning_bids"], 19_602_242),
        (["stations"], 19_602_242),
        (["winning_bids", "stations"], None),
    ],
)
def test_records_without_an_area_column_give_no_false_zero(shared, tmp_path, files, real):
    for file in (shared / "fcc/records").glob("reverse-*.csv"):
        text = file.read_text(encoding="utf-8-sig")
        if file.stem.removeprefix("reverse-") in files:
            text = text.replace(",dma,", ",other,", 1)
        (tmp_path / file.name).write_text(text, encoding="utf-8")
    run = auction.run(shared / "fcc/oklahoma-2015", bids=tmp_path, checker="greedy")
    (dallas,) = (row for row in run.rows["areas"] if "Dallas" in row["area"])
    assert dallas["real_payments"] == real
