import shutil
from collections import Counter

import pandas as pd
import pytest

import auction
from tests.support import ROOT


@pytest.fixture(scope="module")
def runs(reference_study):
    study = auction.load_study(reference_study)
    return [
        (row["treatment"], auction.load_run(reference_study / row["folder"])) for row in study.rows
    ]


def test_the_table_is_that_of_joining_every_runs(reference_study, runs):
    joined = pd.concat(run.stations.assign(treatment=name) for name, run in runs)
    keys = ["treatment", "facility_id"]
    paid = joined[joined.outcome == "winner"].groupby(keys).payment
    stations = auction.load_study(reference_study).stations
    table = stations.set_index(keys)
    assert table.runs.to_dict() == joined.groupby(keys).size().to_dict()
    won = table[table.wins > 0]
    assert won.wins.to_dict() == paid.size().to_dict()
    due = {
        "mean": paid.mean(),
        "p10": paid.quantile(0.1),
        "median": paid.median(),
        "p90": paid.quantile(0.9),
    }
    for name, figures in due.items():
        assert won[f"payment_{name}"].to_dict() == pytest.approx(figures.to_dict(), abs=0.51)
    assert table[table.wins == 0].payment_mean.isna().all()
    written = pd.read_csv(reference_study / "stations.csv")
    assert list(written.columns) == list(stations.columns)
    assert written.payment_p90.sum() == stations.payment_p90.sum()


def test_fresh_seeds_are_left_out(swept):
    study = auction.load_study(swept)
    assert study.results.fresh.any()
    assert set(study.stations.runs) == {2}


def test_the_rivals_are_those_of_the_runs_stories(cli, town, reference_study, runs):
    for station in list(runs[0][1].payments)[:4]:
        story = auction.explain(None, reference_study, station)
        for row in story.treatments:
            won = [
                run for name, run in runs if name == row["treatment"] and station in run.payments
            ]
            rivals = Counter(auction.explain(town, run, station).frozen_by for run in won)
            del rivals[None]
            assert (row["wins"], row["rivals"]) == (len(won), rivals)
    assert "The last rival" in story.text
    for data in ([], [town]):
        assert (
            cli("auction", "explain", *data, reference_study, story.call_sign).out
            == story.text + "\n"
        )
    assert "has no station 'NOBODY'" in cli("auction", "explain", reference_study, "NOBODY").refusal
    run_folder = next(reference_study.glob("runs/*/seed-1"))
    assert "needs its DATA" in cli("auction", "explain", run_folder, 1).refusal


@pytest.mark.parametrize("number", "123")
def test_an_older_study_has_rivals_given_its_data(number, tmp_path):
    folder = shutil.copytree(ROOT / "tests/auction/formats" / number / "study", tmp_path / "study")
    clock, _ = auction.explain(ROOT / "data/three-stations", folder, "WEST").treatments
    assert (clock["payment_median"], clock["rivals"]) == (400_000, {2: 1})
    assert "give their DATA" in auction.explain(None, folder, "WEST").text


def test_a_forged_rival_is_a_fault(town):
    run = auction.run(town, max_channel=18)
    next(row for row in run.rows["stations"] if row["frozen_by"])["frozen_by"] += 1
    assert "has frozen_by" in auction.audit(town, run).faults[0]
