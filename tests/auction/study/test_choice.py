import json
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

import auction
from auction.report.studies.study_key_figures import of_study
from auction.report.studies.study_text import comparison_text
from auction.study.reading.study_file import read_study
from tests.auction.study.studies import SWEEP, made_up, write_sweep


def test_the_gain_is_that_of_the_fresh_seeds(swept):
    choice = json.loads((swept / "choice.json").read_text())
    results = auction.load_study(swept).results
    means = results[~results.fresh].groupby("treatment")[["cost", "impairing"]].mean()
    assert choice["design"] == means[means.impairing <= means.impairing["baseline"]].cost.idxmin()
    fresh = results[results.fresh].pivot(index="seed", columns="treatment", values="cost")
    assert (list(fresh.index), len(fresh.columns)) == ([11, 12, 13, 14], 2)
    ratios = fresh[choice["design"]] / fresh["baseline"]
    assert choice["ratio"] == pytest.approx(fmean(ratios), abs=1e-4)
    half_width = stats.ttest_1samp(ratios, 1).confidence_interval().high - fmean(ratios)
    assert choice["high"] == pytest.approx(
        fmean(ratios) * np.exp(half_width / fmean(ratios)), abs=1e-4
    )
    assert choice["gain"]


def test_a_design_that_was_only_lucky_is_no_gain():
    study = made_up({"base": [100, 100], "a": [50, 50]}, {"base": [100] * 3, "a": [90, 100, 104]})
    assert (study.choice["design"], study.choice["ratio"]) == ("a", 0.98)
    assert not study.choice["gain"]
    assert "No gain: a had the least cost" in comparison_text(study)


def test_a_design_that_impairs_more_or_cancels_is_passed_over():
    costs = {"base": [100, 100], "a": [10, 10], "b": [0, 0], "c": [100, 101]}
    study = made_up(costs, {}, impairing={"a": 1}, cancelled={"b": True})
    choice = study.choice
    assert (choice["design"], choice["ratio"], choice["passed_over"]) == ("base", 1, ["a", "b"])
    assert "No gain: base itself" in comparison_text(study)


def test_more_impairing_stations_on_the_fresh_seeds_are_no_gain():
    study = made_up({"base": [100, 100], "a": [50, 50]}, {"base": [100] * 3, "a": [50, 51, 52]})
    assert study.choice["gain"]
    study.rows[-1]["impairing"] = 1
    assert not study.choice["gain"]


def test_there_is_no_choice_while_a_run_is_missing():
    costs = {"base": [100, 100], "a": [50, 50]}
    assert made_up(costs | {"b": [70]}, {}).choice is None
    assert made_up(costs, {"base": [100] * 3, "a": [50, 51]}).choice is None


@pytest.mark.parametrize(
    ("change", "mark", "caveat"),
    [
        ({"cancelled": True}, "canceled", "was canceled on 1 of"),
        ({"max_channel": 33}, "other channel", "in the closing channel"),
        ({"impairing_ids": "8"}, "other impairing", "in impairing stations"),
        ({"market": "n"}, "other market", "in the market's stations"),
    ],
)
def test_one_odd_seed_is_enough(change, mark, caveat):
    def study_with_change(is_fresh):
        costs = {"base": [100, 100], "a": [50, 50], **dict.fromkeys("bcd", (110, 110))}
        study = made_up(costs, {"base": [100] * 3, "a": [50, 51, 52]})
        for row in study.rows:
            row |= {"impairing": 1, "impairing_ids": "7", "market": "m"}
        own = [row for row in study.rows if (row["treatment"], row["fresh"]) == ("a", is_fresh)]
        own[0].update(change)
        return study

    study = study_with_change(is_fresh=False)
    assert (study.choice["design"], study.choice["passed_over_for"]) == ("base", {"a": mark})
    assert study.choice["caveat"] == f"1 passed over ({mark})"
    assert caveat in study.differences[0]["caveat"]
    assert f"mean cost $50 ({mark})" in comparison_text(study)
    labels = [answer.label for answer in of_study(study)]
    assert labels[1:] == ["Cheapest other design: b", "Most expensive: d", "Passed over"]

    choice = study_with_change(is_fresh=True).choice
    assert (choice["design"], choice["gain"]) == ("a", False)
    assert caveat in choice["caveat"]


def test_a_baseline_that_was_always_canceled_is_not_called_cheapest():
    study = made_up({"base": [0, 0], "a": [50, 50]}, {}, cancelled={"base": True})
    assert "No gain: base was canceled on every seed" in comparison_text(study)
    assert "canceled on 2 of them" in of_study(study)[0].doubts[0]


def test_a_gain_is_one_in_dollars():
    fresh = {"base": [10, 10, 1000], "a": [1, 1, 1100]}
    choice = made_up({"base": [100, 100], "a": [50, 50]}, fresh).choice
    assert choice["ratio"] < 1 < choice["ratio_of_means"]
    assert not choice["gain"]


def test_a_user_searches_at_draft_and_confirms_at_standard(cli, tmp_path, town):
    tables = f'effort = "draft"\n{SWEEP}effort = "standard"\n'
    file = write_sweep(tmp_path, town, tables)
    said = cli("auction", "batch", file, "--out", "out", "--workers", 1)
    study = auction.load_study(tmp_path / "out")
    assert set(zip(study.results.fresh, study.results.effort, strict=True)) == {
        (False, "draft"),
        (True, "standard"),
    }
    assert study.choice["effort"] == "standard"
    assert "4 fresh seeds at the standard effort" in said.out
    assert "runs are at the draft effort" in said.out
    fresh = study.rows[-1]
    alone = auction.run(town, max_channel=17, seed=fresh["seed"], **study.choice["settings"])
    assert alone.cost == fresh["cost"]

    assert "already finished" in cli("auction", "batch", file, "--out", "out").err
    write_sweep(tmp_path, town, tables.replace("standard", "quick"))
    assert "have changed" in cli("auction", "batch", file, "--out", "out").err


def test_the_fresh_seeds_have_the_studys_own_effort_by_default():
    choose = {"least": "cost", "fresh_seeds": [2]}
    study = {"effort": "draft", "seeds": [1], "vary": {"vhf": [True]}, "choose": choose}
    assert {each.for_seed(2)["effort"] for each in read_study(study).treatments} == {"draft"}
