"""No design is called cheapest or a gain for what it did not buy, wherever costs are compared."""

import math
import random
from statistics import fmean

import pytest

import auction
import repacker
from auction.report.comparison_text import ratios
from auction.report.key_figures import of_comparison, of_run, of_study
from auction.report.study_text import comparison_text
from auction.report.text import headlines
from auction.report.withholding_text import withholding_text
from auction.results.clearance import Clearance, Likeness
from auction.study.intervals import ratio_of_means
from tests.auction.study.studies import made_up
from tests.support import ROOT, co_channel, market, records

LINE = ROOT / "data" / "three-stations"
BOUGHT = Clearance(False, 29, frozenset({1, 2}), "m")
CANCELED = Clearance(True, 29, frozenset(), "m")


@pytest.mark.parametrize(
    ("runs", "baseline_runs", "is_comparable", "mark"),
    [
        ([BOUGHT], [BOUGHT], True, ""),
        ([BOUGHT._replace(impairing=frozenset({1}))], [BOUGHT], True, ""),
        ([BOUGHT._replace(impairing=frozenset({3}))], [BOUGHT], False, "other impairing"),
        ([BOUGHT._replace(max_channel=28)], [BOUGHT], False, "other channel"),
        ([BOUGHT._replace(market="n")], [BOUGHT], False, "other market"),
        ([BOUGHT, CANCELED], [BOUGHT, CANCELED], True, "canceled"),
        ([BOUGHT, CANCELED], [CANCELED, BOUGHT], False, "canceled, baseline canceled"),
        ([CANCELED], [CANCELED], False, "canceled"),
        ([BOUGHT], [CANCELED], False, "baseline canceled"),
    ],
)
def test_what_counts_as_the_same_purchase(runs, baseline_runs, is_comparable, mark):
    likeness = Likeness(runs, baseline_runs)
    assert (likeness.is_comparable, likeness.mark) == (is_comparable, mark)
    assert bool(likeness.caveat("it")) == (runs != [BOUGHT] or baseline_runs != [BOUGHT])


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
    assert labels[1:] == ["Cheapest other design: b", "Dearest: d", "Passed over"]

    choice = study_with_change(is_fresh=True).choice
    assert (choice["design"], choice["gain"]) == ("a", False)
    assert caveat in choice["caveat"]


def test_a_baseline_that_was_always_canceled_is_not_called_cheapest():
    study = made_up({"base": [0, 0], "a": [50, 50]}, {}, cancelled={"base": True})
    assert "No gain: base was canceled on every seed" in comparison_text(study)
    assert "canceled on 2 of them" in of_study(study)[0].doubts[0]


def test_the_ratio_of_the_means_leads():
    """Seed by seed, a costs half and 1.2 times the baseline. In all it costs more."""
    study = made_up({"base": [10, 100], "a": [5, 120]}, {})
    row = study.differences[0]
    assert (row["ratio"], row["ratio_of_means"]) == (0.85, round(125 / 110, 4))
    assert "cost        1.136 (" in comparison_text(study)
    assert "1.14 times" in of_study(study)[1].meaning


def test_a_gain_is_one_in_dollars():
    fresh = {"base": [10, 10, 1000], "a": [1, 1, 1100]}
    choice = made_up({"base": [100, 100], "a": [50, 50]}, fresh).choice
    assert choice["ratio"] < 1 < choice["ratio_of_means"]
    assert not choice["gain"]


@pytest.mark.parametrize("seeds", [5, 20])
def test_the_interval_covers_the_true_ratio_of_means(seeds):
    rng = random.Random(seeds)
    covered = 0
    for _ in range(1000):
        baseline = [rng.lognormvariate(0, 0.2) for _ in range(seeds)]
        design = [cost * rng.lognormvariate(-0.1, 0.1) for cost in baseline]
        ratio, low, high = ratio_of_means(design, baseline)
        assert ratio == fmean(design) / fmean(baseline)
        covered += low <= math.exp(-0.1 + 0.1**2 / 2) <= high
    assert 920 < covered < 980


@pytest.mark.slow
def test_a_canceled_design_is_marked_in_every_table_and_plot(town, tmp_path):
    vary = {"budget": [1000_000, 10**12], "decrement": [5, 50]}
    design = {"data": town, "max_channel": 17, "seeds": [1, 2], "vary": vary}
    study = auction.batch(design, tmp_path, workers=1)
    rows = {row["treatment"]: row for row in records(tmp_path / "comparison.csv")}
    assert [rows["budget=1000000"][key] for key in ("cancelled", "comparable")] == ["2", "False"]
    assert rows["budget=1000000000000"]["comparable"] == "True"

    page = auction.write_report(tmp_path).read_text()
    assert "Cheapest other design: budget=1000000000000" in page
    assert page.count("<td>budget=1000000 (canceled)</td>") == 1 + 3
    assert "<button>budget=1000000 (canceled)</button>" in page
    assert "The same in every design of the sweep: impairing stations 0" in page
    plots = auction.plots(study)
    assert len(plots["heat-map"].axes) == 2
    for name, figure in plots.items():
        figure.draw_without_rendering()
        texts = [text.get_text() for text in figure.findobj(lambda it: hasattr(it, "get_text"))]
        assert any("canceled" in text for text in texts), name


@pytest.mark.slow
def test_as_many_impairing_stations_may_be_other_ones(tmp_path):
    """Two of three stations stay out, and one of those has no channel."""
    given = market(tmp_path, co_channel({s: [14] for s in (1, 2, 3, 4)}), {})
    values = [{1: 10**7, 2: 10**7, 3: 5, 4: 5}, {1: 5, 2: 5, 3: 10**7, 4: 10**7}]
    treatments = {"a": {"values": values[0]}, "b": {"values": values[1]}}
    design = {"data": given["data"], "seeds": [1], "treatments": treatments}
    study = auction.batch(design, tmp_path / "out", workers=1)
    assert [row["impairing"] for row in study.rows] == [1, 1]
    assert not study.differences[0]["comparable"]


@pytest.mark.slow
def test_a_study_repeats_its_runs_warnings(tmp_path):
    design = {"data": LINE, "seeds": [1, 2], "treatments": {"a": {}, "b": {"raise_clock": True}}}
    with pytest.warns(UserWarning, match="not strategy-proof"):
        auction.batch(design, tmp_path, workers=1)
    assert "In 2 runs: --raise-clock sets" in auction.write_report(tmp_path).read_text()


@pytest.mark.slow
def test_withholding_that_puts_off_the_close_is_no_gain(tmp_path):
    """Truthfully, 2 exits at once and 1 wins little. With 2 kept out, 1 wins its opening offer.

    That is more than the first stage can pay, so the auction closes a channel higher.
    """
    small = co_channel({1: [14], 2: [14], 3: [14, 15]})
    given = market(tmp_path, small, {1: 10, 2: 200_000, 3: 20})
    given |= {"stage_channels": [14, 15], "revenues": [1_500_000, 10**9], "fixed_costs": 0}
    given |= {"owners": {1: "Acme", 2: "Acme"}, "clock": "continuous"}
    study = auction.withhold(**given, out=tmp_path / "out", workers=1)
    assert max(row["gain"] for row in study.gains) > 0
    text = withholding_text(study)
    assert "gains most" not in text
    assert "(other channel)" in text

    run = auction.run(**given, withhold=[2])
    assert "differs from the truthful one in the closing" in dict(headlines(run))["If all truthful"]
    assert "not for the same result" in of_run(run)[-1].doubts[0]


@pytest.mark.slow
def test_a_canceled_clock_is_not_set_against_vcg_in_silence():
    data = repacker.load(LINE)
    values = LINE / "values.csv"
    clock, vcg = auction.run(data, values=values, budget=5000), auction.vcg(data, values=values)
    found = auction.compare(clock, vcg)
    assert (found["comparable"], found["caveat"]) == (False, "was canceled, and VCG was not")
    assert "The clock was canceled" in dict(ratios(found))["Caveat"]
    assert "The clock was canceled" in of_comparison(clock, vcg, found)[3].doubts[0]
    assert auction.compare(auction.run(data, values=values), vcg)["comparable"]
