import pytest

import auction
import repacker
from auction.rules.revenue import FIXED_COSTS, REAL_REVENUES, Account, RevenueCurve
from tests.auction.markets import one_channel
from tests.support import co_channel, market


def run_with(revenue_model, **given):
    given |= {"stage_channels": [15, 17, 19], "value_model": "bid-data"}
    return auction.run(repacker.generate(30, 3), revenue_model=revenue_model, **given)


def test_the_curve_is_the_studys_and_is_within_a_tenth_of_the_real_stages():
    published = [25.35, 23.61, 21.59, 19.63, 17.57, 15.40, 13.11, 10.66, 7.95]
    curve = RevenueCurve(19_630_000_000, 0.721)
    ours = [curve.before_impairment(blocks) / 1e9 for blocks in range(10, 1, -1)]
    assert ours == pytest.approx(published, rel=0.004)
    for blocks, real in REAL_REVENUES.items():
        assert curve.before_impairment(blocks) == pytest.approx(real, rel=0.1)
    assert RevenueCurve(100, 0).before_impairment(0) == 0


def test_the_auction_finds_the_first_target_that_pays_for_itself(tmp_path):
    """Two stations have one channel up to 31, and two from 32. A block sells for $70,000."""
    given = market(tmp_path, co_channel({1: [14, 32], 2: [14, 32]}), {1: 800_000, 2: 850_000})
    given["clock"] = "continuous"
    run = auction.run(**given, spectrum_value=490_000, demand_exponent=1, fixed_costs=10_000)
    assert list(run.stages.max_channel) == [29, 31, 32]
    assert list(run.stages.revenue) == [700_000, 630_000, 560_000]
    assert list(run.stages.net_revenue) == [-160_000, -230_000, 550_000]
    assert list(run.stages.break_even_value) == [602_000, 668_889, 8750]
    assert (run.summary["net_revenue"], run.summary["blocks"]) == (550_000, 8)


def test_impairment_reduces_the_curves_revenue_to_0_at_most_and_not_a_listed_one(tmp_path):
    given = one_channel(tmp_path, {1: 10**7, 2: 10**7}) | {"stage_channels": [36], "fixed_costs": 0}
    for price, revenue in ((0, 5000), (2, 3000), (9, 0)):
        run = auction.run(**given, spectrum_value=5000, impairment_cost=price)
        assert list(run.stages.revenue) == [revenue]
    run = auction.run(**given, revenues=[5000], impairment_cost=2)
    assert (run.summary["net_revenue"], run.summary["full_cost"]) == (5000, 2000)


def test_with_too_little_to_sell_it_tries_the_whole_band_plan_and_is_canceled(tmp_path):
    run = auction.run(**one_channel(tmp_path, {1: 5, 2: 9}), spectrum_value=10**6)
    assert list(run.stages.blocks) == list(range(10, 1, -1))
    assert (run.summary["cancelled"], run.summary["net_revenue"]) == (True, 0)
    assert run.stages.net_revenue.max() < 0


def test_a_second_auction_counts_from_the_highest_us_station_of_its_plan(tmp_path):
    small = co_channel({1: [14, 36], 2: [15], 3: [14, 16, 45]}, links=[])
    given = market(tmp_path, small, {1: 5, 2: 5}, country={3: "CA"})
    given |= {"start_from": {1: 36, 2: 15, 3: 45}, "spectrum_value": 10**6}
    stages = auction.run(**given, max_channel=26).stages
    assert stages[["max_channel", "blocks"]].values.tolist() == [[26, 4], [28, 3], [29, 2], [30, 1]]
    run = auction.run(**given, max_channel=33)
    assert run.stages.break_even_value.isna().all()
    assert any("frees no block" in notice for notice in run.summary["notices"])


def test_a_stage_closes_at_its_break_even_value_and_not_below(town):
    given = {"stage_channels": [18], "impairment_cost": 3.5, "value_model": "bid-data"}
    (value,) = auction.run(town, **given).stages.break_even_value
    assert not auction.run(town, **given, spectrum_value=value).summary["cancelled"]
    assert auction.run(town, **given, spectrum_value=value - 2).summary["cancelled"]


def test_a_stage_asks_once_its_impairing_stations_are_known_and_again_when_bidding_stops():
    asked = []

    def revenue_model(stage):
        asked.append(stage)
        return 10**12 if stage.number == 2 and stage.payments else 0

    run = run_with(revenue_model)
    assert [(stage.number, stage.max_channel) for stage in asked] == [(1, 15)] * 2 + [(2, 17)] * 2
    assert [stage.impairing for stage in asked[::2]] == list(map(sorted, run.evidence["impairing"]))
    assert asked[0].impairing
    assert [stage.payments for stage in asked[::2]] == [None, None]
    assert asked[-1].payments == run.payments
    assert list(run.stages.revenue) == [0, 10**12]
    assert list(run.stages.result) == ["failed", "closed"]


def test_the_first_answer_says_when_to_stop_early():
    def revenue_model(stage):
        return 0 if stage.number == 1 and stage.payments is None else 10**12

    run = run_with(revenue_model, early_stopping=True)
    assert list(run.stages.result) == ["abandoned", "closed"]


def test_the_final_stage_rule_fails_three_times_and_then_passes():
    revenues = (23_108_037_900, 21_519_907_210, 19_676_240_520, 19_632_506_746)
    costs = (86_422_558_704, 54_586_032_836, 40_313_164_425, 10_054_676_822)
    met = [covers(revenue, cost) for revenue, cost in zip(revenues, costs, strict=True)]
    assert met == [False, False, False, True]
    assert [covers(1_960_000_005, cost) for cost in (5, 6)] == [True, False]


def covers(revenue, cost):
    return Account.of(revenue, cost, FIXED_COSTS).shortfall == 0
