import re

import pytest

import auction
from auction.report.studies.study_text import comparison_text
from tests.auction.study.studies import made_up
from tests.support import ROOT

LINE = ROOT / "data" / "three-stations"


@pytest.mark.slow
def test_a_study_from_a_plan_says_what_is_stale(tmp_path):
    study = {"data": LINE, "start_from": {1: 14}, "seeds": [1], "vary": {"decrement": [2]}}
    text = comparison_text(auction.batch(study, tmp_path, workers=1))
    assert re.search("2 runs are started from a plan, .* those of 2015", text)


def test_designs_that_differ_in_timeouts_are_named():
    costs = dict.fromkeys(("base", "a", "b", "c", "d"), (100, 100))
    text = comparison_text(made_up(costs, {}, timeout_payments={"a": 30, "b": 1}))
    assert re.findall(r"(\w+) and base differ in the share on timeouts \((.*?)%", text) == [
        ("a", "30.0")
    ]
    text = comparison_text(made_up(costs, {}, timeout_payments={"base": 30}))
    assert "4 designs differ from base in the share on timeouts (0.0% to 0.0% against 30.0%" in text


@pytest.mark.slow
def test_a_study_repeats_its_runs_warnings(tmp_path):
    design = {"data": LINE, "seeds": [1, 2], "treatments": {"a": {}, "b": {"raise_clock": True}}}
    with pytest.warns(UserWarning, match="not strategy-proof"):
        auction.batch(design, tmp_path, workers=1)
    assert "In 2 runs: --raise-clock sets" in auction.write_report(tmp_path).read_text()
