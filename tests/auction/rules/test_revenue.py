import repacker
from auction.fcc.clock import ClockOptions, run_clock
from auction.market.build import build_market
from auction.rules.revenue import FIXED_COSTS, Account
from auction.settings.setting_checks import checked_settings


def run_with(revenue_model, **given):
    given |= {"stage_channels": [15, 17, 19], "value_model": "bid-data"}
    settings = checked_settings(given)
    market = build_market(repacker.generate(30, 3), settings)
    return run_clock(market, settings, ClockOptions(revenue_model=revenue_model))


def test_a_stage_asks_once_its_impairing_stations_are_known_and_again_when_bidding_stops():
    asked = []

    def revenue_model(stage):
        asked.append(stage)
        return 10**12 if stage.number == 2 and stage.payments else 0

    run = run_with(revenue_model)
    assert [(stage.number, stage.max_channel) for stage in asked] == [(1, 15)] * 2 + [(2, 17)] * 2
    assert [stage.impairing for stage in asked[::2]] == run.evidence["impairing"]
    assert asked[0].impairing
    assert [stage.payments for stage in asked[::2]] == [None, None]
    assert asked[-1].payments == run.payments
    assert list(run.stages.revenue) == [0, 10**12]
    assert list(run.stages.result) == ["failed", "closed"]


def test_the_first_answer_says_when_to_stop_early():
    def revenue_model(stage):
        return 0 if stage.number == 1 and stage.payments is None else 10**12

    run = run_with(revenue_model, early_stopping=True, revenues=[10**12] * 3)
    assert list(run.stages.result) == ["abandoned", "closed"]


def test_the_final_stage_rule_fails_three_times_and_then_passes():
    revenues = (23_108_037_900, 21_519_907_210, 19_676_240_520, 19_632_506_746)
    costs = (86_422_558_704, 54_586_032_836, 40_313_164_425, 10_054_676_822)
    met = [covers(revenue, cost) for revenue, cost in zip(revenues, costs, strict=True)]
    assert met == [False, False, False, True]
    assert [covers(1_960_000_005, cost) for cost in (5, 6)] == [True, False]


def covers(revenue, cost):
    return Account.of(revenue, cost, FIXED_COSTS).shortfall == 0
