"""Folders written by earlier releases. Add a folder for each new format; never rewrite one."""

import json
import pickle
import shutil

import pytest

import auction
import repacker
from repacker import read_plan
from tests.support import ROOT

FIRST = ROOT / "tests" / "auction" / "formats" / "1"
FORMATS = ROOT / "tests" / "auction" / "formats"


def test_format_1_opens_whole(tmp_path):
    folder = shutil.copytree(FIRST, tmp_path / "1")
    run = auction.load_run(folder / "run")
    assert run.payments == {1: 900_000, 3: 900_000}
    assert run.plan == read_plan(folder / "run") == {2: 14}
    assert list(run.stages.max_channel) == [29, 31]
    assert list(run.owners.withheld) == [1, 0, 0]
    assert (len(run.rounds), len(run.checks), len(run.paths)) == (3, 4, 4)  # the files' rows
    study = auction.load_study(folder / "study")
    assert list(study.results.cost) == [800_000, 1_100_000]
    vcg = auction.load_run(folder / "study" / study.rows[1]["folder"])
    assert list(vcg.stations.payment_high.dropna()) == [500_000, 600_000]
    assert "$1,800,000" in auction.write_report(folder / "run").read_text()
    assert "$1,100,000" in auction.write_report(folder / "study").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("number", ["2", "3", "4"])
def test_later_formats_open_whole_and_pass_their_audit(tmp_path, number):
    folder = shutil.copytree(FIRST.with_name(number), tmp_path / number)
    run, study = auction.load_run(folder / "run"), auction.load_study(folder / "study")
    assert run.payments == {1: 900_000, 3: 900_000}
    assert [proof["stage"] for proof in run.evidence["proofs"]] == [1, 1, 2, 2]
    assert list(study.results.cost) == [800_000, 1_100_000]
    for name in ("run", *(f"study/{row['folder']}" for row in study.rows)):
        found = auction.audit(ROOT / "data" / "three-stations", folder / name)
        assert (found.faults, found.unchecked) == ((), 0)
    assert "$1,800,000" in auction.write_report(folder / "run").read_text()
    assert "$1,100,000" in auction.write_report(folder / "study").read_text()


@pytest.mark.parametrize(
    "settings",
    [{}, {"stage_channels": [16, 17, 19], "vhf": True}, {"budget": 10**9}, {"revenues": [10**6]}],
)
def test_format_3_gains_each_stages_dollars_on_timeouts(tmp_path, settings):
    target = {} if "stage_channels" in settings else {"max_channel": 17}
    run = auction.run(repacker.generate(30), checker="greedy", **target, **settings)
    run.summary["format_version"] = 3
    run.save(tmp_path / "run")
    run.stages.drop(columns="timeout_payments").to_csv(tmp_path / "run/stages.csv", index=False)
    assert run.stages.timeout_payments.min() > 0
    assert auction.load_run(tmp_path / "run").stages.equals(run.stages)


def test_format_3_with_the_real_bidders_has_blanks_for_the_winners_in_the_market(tmp_path):
    run = auction.load_run(FIRST.with_name("3") / "real")
    assert run.areas[["real_winners", "real_payments"]].values.tolist() == [[1, 855_000]]
    assert run.areas.real_winners_in_market.isna().all()
    assert (
        "1 winner in the same areas" in auction.write_report(run, tmp_path / "p.html").read_text()
    )
    assert auction.audit(ROOT / "data" / "three-stations", run).passed


def test_an_older_summary_keeps_its_keys_and_gives_a_later_setting_its_default():
    run = auction.load_run(FIRST / "run")
    assert run.summary == json.loads((FIRST / "run" / "summary.json").read_text())
    for each in (run, pickle.loads(pickle.dumps(run))):
        assert "opening_price" not in each.summary["settings"]
        assert each.summary["settings"]["opening_price"] == 900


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


def test_format_3_gains_its_ledger_by_stage_and_area(tmp_path):
    run = auction.run(repacker.generate(40), stage_channels=[15, 17], value_model="bid-data")
    run.summary["format_version"] = 3
    run.save(tmp_path / "run")
    (tmp_path / "run" / "stage_areas.csv").unlink()
    run.stages.loc[:, :"shortfall"].to_csv(tmp_path / "run/stages.csv", index=False)
    run.areas.loc[:, :"timeout_payments"].to_csv(tmp_path / "run/areas.csv", index=False)
    opened = auction.load_run(tmp_path / "run")
    assert opened.stages.impaired_population[0] > 0
    for table in ("stages", "areas", "stage_areas"):
        assert opened.rows[table] == run.rows[table]
