"""When a result warns of its units or of its timeouts, and what it advises."""

import re

import pytest

import auction
from auction.fcc.outcomes.result_warnings import _note_share_on_timeouts
from auction.report.text import headlines
from auction.settings.setting_checks import checked_settings
from repacker.support.notices import Notices
from tests.support import Small, co_channel, market


def warnings(run):
    return [notice for notice in run.summary["notices"] if "read as dollars" in notice]


@pytest.fixture
def costs_900_000(tmp_path):
    return market(tmp_path, Small({1: [40], 9: [14]}, []), {1: 500_000, 9: 10**9})


@pytest.mark.parametrize(("revenue", "warns"), [(0, False), (1, True), (999, True), (1000, False)])
def test_a_revenue_under_a_thousandth_of_what_it_must_cover(costs_900_000, revenue, warns):
    run = auction.run(**costs_900_000, revenues=[500_000, revenue], fixed_costs=100_000)
    due = [f"that of stage 2 is only ${revenue}"] if warns else []
    assert [notice.split(", and ")[-1] for notice in warnings(run)] == due


@pytest.mark.parametrize(
    ("values", "settings", "warns"),
    [({1: 900_001}, {}, True), ({1: 900_000}, {}, False), ({1: 900_000}, {"withhold": [1]}, False)],
)
def test_nobody_takes_part_because_of_the_values(tmp_path, values, settings, warns):
    run = auction.run(**market(tmp_path, Small({1: [14]}, []), values), **settings)
    assert any("no eligible station takes part" in n for n in run.summary["notices"]) is warns


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"effort": "quick"}, "--effort standard"),
        ({}, "--effort thorough"),
        ({"effort": "thorough"}, "--effort exact"),
        ({"timeout": 1}, "a longer --timeout"),
        ({"checker": "sat"}, "--checker portfolio"),
        ({"effort": "exact", "bid_processing": "first-to-finish"}, "--bid-processing fcc"),
    ],
)
def test_over_a_tenth_of_the_cost_on_timeouts(settings, remedy):
    assert said_of_timeouts(10, settings) == []
    (notice,) = said_of_timeouts(11, settings)
    assert notice.startswith("11% of the cost rests on timeouts")
    assert notice.endswith(f"; {remedy} decides more")


def test_the_values_are_not_blamed_where_nobody_may_bid(tmp_path):
    run = auction.run(**market(tmp_path, Small({1: [14]}, []), {1: 10**9}, country={1: "CA"}))
    assert not any("values exceed" in notice for notice in run.summary["notices"])


def said(run, words):
    return [notice for notice in run.summary["notices"] if words in notice]


@pytest.fixture
def one_timeout(tmp_path):
    """Station 2 fits if 1 moves, which the greedy checker cannot see. Station 3 never fits."""
    small = co_channel({1: [14, 15], 2: [14], 3: [40]}, [(1, 2)])
    return market(tmp_path, small, {1: 10**9, 2: 800_000, 3: 1})


@pytest.mark.parametrize(
    ("settings", "effect"),
    [
        ({"revenues": [1_000_000], "fixed_costs": 0}, "was canceled"),
        ({"revenues": [1_000_000], "fixed_costs": 0, "early_stopping": True}, "was canceled"),
        ({"revenues": [1_000_000, 10**9], "fixed_costs": 0}, "went on to clear less"),
        ({"budget": 1_000_000}, "was canceled"),
    ],
)
def test_a_stage_that_may_have_failed_for_its_timeouts_says_so(
    one_timeout, tmp_path, settings, effect
):
    run = auction.run(**one_timeout, checker="greedy", **settings)
    assert effect in said(run, "timeouts may be why")[0]
    assert run.stages.timeout_payments[0] == run.stages.cost[0] > 1_000_000
    run.save(tmp_path / "run")
    assert auction.audit(one_timeout["data"], tmp_path / "run").passed
    assert f"(${run.stages.cost[0]:,} on timeouts)" in dict(headlines(run))["Stage 1"]
    assert not dict(headlines(run))["Rest on timeouts"].startswith("$0")
    assert said(auction.run(**one_timeout, **settings), "timeouts") == []


def test_a_stage_that_failed_by_more_than_its_timeouts_does_not_blame_them(one_timeout):
    run = auction.run(**one_timeout, checker="greedy", revenues=[10**6], fixed_costs=10**6 + 1)
    assert said(run, "timeouts may be why") == []


@pytest.mark.parametrize(
    ("facts", "named"),
    [
        ({"eligible": {1: False, 2: False}}, "in 'Puerto Rico', where none of the stations may"),
        ({"eligible": {1: False, 2: False}, "dma": {3: "Tulsa"}}, "the stations without an area"),
        ({"volume": {1: 0, 2: 0}}, "'Puerto Rico'"),
        ({"eligible": {1: False}}, None),
        ({"country": {1: "CA", 2: "CA"}}, None),
    ],
)
def test_an_area_with_impairing_stations_where_nobody_may_bid(tmp_path, facts, named):
    small = co_channel({1: [14], 2: [14], 3: [14]}, [(1, 2)])
    facts = {"dma": {1: "Puerto Rico", 2: "Puerto Rico", 3: "Tulsa"}} | facts
    run = auction.run(**market(tmp_path, small, dict.fromkeys((1, 2, 3), 10**9), **facts))
    assert run.summary["impairing"] == 1
    assert named in said(run, "may bid")[0] if named else said(run, "may bid") == []


def said_of_timeouts(percent, settings):
    notices = Notices()
    stations = [{"payment": 100, "timeout_payment": percent}]
    _note_share_on_timeouts(stations, checked_settings(settings), notices)
    return list(notices)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"values": {1: 0.2, 2: 0.8, 3: 3}}, "are they in thousands or millions?"),
        ({"values": dict.fromkeys((1, 2, 3), 10**9)}, "the values exceed every opening price"),
        ({"budget": 25}, "--budget is read as dollars"),
        ({"revenues": "19,7e9"}, "that of stage 1 is only $19"),
    ],
)
def test_amounts_in_other_units_get_a_warning(three_bidders, settings, said):
    assert auction.run(**three_bidders).summary["notices"] == []
    notices = auction.run(**three_bidders | settings).summary["notices"]
    assert any(notice.startswith("warning") and said in notice for notice in notices)


def test_a_run_that_rests_on_timeouts_says_so_and_names_a_flag(town):
    greedy, exact = (
        auction.run(town, max_channel=17, **own).summary
        for own in ({"checker": "greedy"}, {"effort": "exact"})
    )
    assert "100% of the cost rests on timeouts" in greedy["notices"][-1]
    assert "--checker portfolio" in greedy["notices"][-1]
    assert not any("timeouts" in notice for notice in exact["notices"])


@pytest.mark.parametrize("share", [0, 90])
def test_a_draft_always_says_what_is_unproved_and_how_high_it_was_measured(share):
    (notice,) = said_of_timeouts(share, {"effort": "draft"})
    assert notice.startswith(f"{share}% of the cost rests on timeouts")
    assert re.search(r"most of its payments are unproved.*measured to be \d+% higher", notice)


def test_another_checker_is_not_given_the_drafts_figures():
    (notice,) = said_of_timeouts(90, {"effort": "draft", "checker": "greedy"})
    assert "measured" not in notice
