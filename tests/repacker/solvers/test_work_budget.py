import itertools
import math

import pytest

from repacker import Constraints, Limit
from repacker.search.parameters import BUDGET
from repacker.solvers.checkers import checker_on_budget
from repacker.solvers.portfolio import Portfolio
from repacker.solvers.work_budget import WorkBudget
from tests.support import co_channel


def endless(check):
    check.meter.spend(math.ceil(check.meter.work_left))


def work_given(stakes, stations=2_499, channels=(14, 30), effort="standard", pairs=None):
    """The work that each of a series of hopeless checks gets. Each asks about a new station."""
    pairs = pairs or [(2 * n, 2 * n + 1) for n in range(len(stakes))]
    domains = {station: [channels[0]] for station in range(stations)} | {stations: channels}
    clashes = [((a, channels[0]), (b, channels[0])) for a, b in pairs]
    checker = Portfolio(Constraints.build(domains, clashes), Limit(effort), ladder=[endless])
    return [
        checker.check_at_stake({on_air: channels[0]}, [newcomer], stake).work
        for (on_air, newcomer), stake in zip(pairs, stakes, strict=False)
    ]


@pytest.mark.parametrize("effort", ["draft", "quick", "standard", "thorough"])
def test_work_rises_with_the_stake(effort):
    work = [work_given([stake], effort=effort)[0] for stake in (1e-9, 1e-4, 1e-3, 1e-2)]
    assert work == sorted(set(work))
    assert work[1] >= BUDGET.allowances[effort].least_work


def test_only_a_draft_skimps_on_a_slight_stake_and_on_a_narrow_band():
    def work(stake, effort, channels=(14, 30)):
        return work_given([stake], effort=effort, channels=channels)[0]

    assert 0 < work(1e-9, "draft") < BUDGET.allowances["draft"].least_work / 2
    assert work(1e-9, "standard") >= BUDGET.allowances["standard"].least_work
    assert work(0.01, "draft", channels=(7, 13)) < work(0.01, "draft") / 5
    assert work(0.01, "standard", channels=(7, 13)) > work(0.01, "standard")


def test_a_check_without_a_stake_gets_the_efforts_work_and_costs_the_budget_nothing():
    assert work_given([0, 0, 0.01]) == [60_000, 60_000, *work_given([0.01])]


@pytest.mark.parametrize("effort", ["draft", "quick", "standard", "thorough"])
def test_a_run_spends_no_more_than_its_budget_and_the_least_for_each_check(effort):
    allowance = BUDGET.allowances[effort]
    work = work_given([1] * 1_000, effort=effort)
    assert work == sorted(work, reverse=True)
    assert work[-1] == allowance.least_work
    budget = allowance.run_work + allowance.small_market_work / 1_000  # at ten times the size
    assert budget <= sum(work) <= budget + 1_000 * allowance.least_work


def test_a_small_market_and_a_narrow_band_get_enough_for_a_proof_at_any_stake():
    (in_the_nation,) = work_given([1e-9])
    assert work_given([1e-9], stations=200)[0] > 500 * in_the_nation
    assert work_given([1e-9], channels=(7, 13))[0] > 5 * in_the_nation


def test_a_city_that_keeps_running_out_gets_less_and_another_does_not():
    city = list(itertools.combinations(range(6), 2))  # station 0 is on the air, and 1 to 5 ask
    *_, in_the_city = work_given([1e-3] * 5, pairs=city)
    *_, elsewhere = work_given([1e-3] * 5)
    assert in_the_city < elsewhere / 2


def test_the_checkers_of_one_auction_draw_on_one_budget():
    constraints = co_channel({1: [14], 2: [14]}).constraints
    budget = WorkBudget(Limit(), stations=2)
    checkers = [checker_on_budget(constraints, "portfolio", budget, 0, 1) for _ in range(2)]
    for checker in checkers:
        checker.ladder = [endless]
    first, second = (checker.check_at_stake({1: 14}, [2], 1).work for checker in checkers)
    assert second == pytest.approx(first / 2, rel=0.01)
