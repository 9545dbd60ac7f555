"""The clock against VCG on three stations in a line, with one channel.

They are worth 300, 400 and 300 thousand. The clock keeps the middle one, so it loses 600 and pays
400 twice. VCG keeps the outer two, so it loses 400 and pays 600.
"""

import json
from dataclasses import replace

import pytest

import auction
import repacker
from auction.report.comparison_text import ratios
from auction.report.key_figures import of_comparison
from repacker import InputError
from tests.support import ROOT, co_channel, market

VALUES = {1: 300_000, 2: 400_000, 3: 300_000}
LINE = ROOT / "data" / "three-stations"


def line(folder, values=VALUES):
    a, b, c = values
    return market(folder, co_channel({s: [14] for s in values}, [(a, b), (b, c)]), values)


def saying(run, **summary):
    return replace(run, summary=run.summary | summary)


@pytest.fixture
def clock(tmp_path):
    return auction.run(**line(tmp_path), clock="continuous")


@pytest.fixture
def vcg(tmp_path):
    return auction.vcg(**line(tmp_path), effort="exact")


@pytest.fixture
def unproved(vcg):
    """As if the search had stopped at a plan that is worse than the clock's."""
    bounds = {"value_loss_bound": 300_000, "cost_bounds": [400_000, 1_600_000]}
    return saying(vcg, optimal=False, value_loss=750_000, cost=1_000_000, **bounds)


def test_proved_ratios(clock, vcg):
    found = auction.compare(clock, vcg)
    assert (found["value_loss_ratio"], found["cost_ratio"]) == ([1.5, 1.5], [8 / 6, 8 / 6])
    assert (found["proved"], found["cost_ratio_best_found"]) == (True, 8 / 6)
    assert [found[run]["winners"] for run in ("clock", "vcg")] == [2, 1]


def test_the_clocks_plan_caps_an_unproved_loss(clock, unproved):
    found = auction.compare(clock, unproved)
    assert (found["value_loss_ratio"], found["cost_ratio"]) == ([1, 2], [0.5, 2])
    assert (found["proved"], found["cost_ratio_best_found"]) == (False, 0.8)


@pytest.mark.parametrize(
    ("values", "settings"),
    [
        (VALUES, {"max_channel": 30}),
        (VALUES, {"vhf": True}),
        (VALUES, {"withhold": [2]}),
        (VALUES | {2: 400_001}, {}),
        ({s + 10: value for s, value in VALUES.items()}, {}),
    ],
)
def test_a_plan_for_another_problem_caps_nothing(tmp_path, unproved, values, settings):
    other = auction.run(**line(tmp_path, values), **settings)
    assert auction.compare(other, unproved)["value_loss_ratio"] == [600 / 750, 2]


def test_a_cancelled_auction_caps_nothing(tmp_path, unproved):
    cancelled = auction.run(**line(tmp_path), budget=1000)
    assert auction.compare(cancelled, unproved)["value_loss_ratio"] == [0, 0]


def test_a_refuted_bound_leaves_only_the_opening_offers(clock, unproved):
    for run in (clock, unproved):  # a station with no volume has no opening offer
        run.rows["stations"].append(clock.rows["stations"][1] | {"facility_id": 4, "volume": None})
    with pytest.warns(UserWarning, match="bound of 600,001"):
        found = auction.compare(clock, saying(unproved, value_loss_bound=600_001))
    assert found["value_loss_ratio"] == [1, None]
    assert found["cost_ratio"] == [800_000 / (3 * 900_000), None]


def test_nothing_against_nothing_is_a_ratio_of_1(tmp_path):
    given = market(tmp_path, co_channel({1: [14]}), {1: 500_000})
    found = auction.compare(auction.run(**given), auction.vcg(**given))
    assert found["value_loss_ratio"] == found["cost_ratio"] == [1, 1]


def test_the_second_run_must_be_vcg(clock, vcg):
    with pytest.raises(InputError, match="must be a VCG run"):
        auction.compare(vcg, clock)


def test_the_command_saves_the_comparison_beside_its_runs(cli, tmp_path):
    line(tmp_path)["data"].save(tmp_path / "data")
    cli("auction", "compare", "data", "--values", "values.csv", "--out", "both")
    saved = json.loads((tmp_path / "both" / "comparison.json").read_text())
    assert saved["value_loss_ratio"] == [1.5, 1.5]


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


def test_compare_discards_a_bound_that_the_clock_refutes():
    small = repacker.generate(10, 1)
    clock = auction.run(small, max_channel=16)
    best = auction.vcg(small, max_channel=16, effort="exact")
    assert auction.compare(clock, best)["proved"]
    best.summary["value_loss_bound"] = best.summary["value_loss"] = clock.value_loss + 1
    with pytest.warns(UserWarning, match="discarded VCG's bound"):
        assert not auction.compare(clock, best)["proved"]
