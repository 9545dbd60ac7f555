"""When a result warns of its units or of its timeouts, and what it advises."""

import pytest

import auction
from auction.fcc.results.notices import _timeout_warning
from auction.setting_checks import checked_settings
from tests.support import Small, market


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
    ],
)
def test_over_a_tenth_of_the_cost_on_timeouts(settings, remedy):
    settings = checked_settings(settings)
    assert _timeout_warning({"timeout_payments": 10, "cost": 100}, settings) == []
    (notice,) = _timeout_warning({"timeout_payments": 11, "cost": 100}, settings)
    assert notice.startswith("11% of the cost rests on timeouts")
    assert notice.endswith(f"; {remedy} decides more")


def test_the_values_are_not_blamed_where_nobody_may_bid(tmp_path):
    run = auction.run(**market(tmp_path, Small({1: [14]}, []), {1: 10**9}, country={1: "CA"}))
    assert not any("values exceed" in notice for notice in run.summary["notices"])
