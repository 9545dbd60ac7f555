"""When a stage closes, fails or is abandoned, and what the next stage takes over from it."""

from dataclasses import replace

import pytest

import auction
from tests.auction.engine.scripted import Costly, steps
from tests.auction.tables import statuses_and_options
from tests.support import ROOT, Small, co_channel, market


@pytest.mark.parametrize(
    ("revenue", "results"), [(1_000_000, ["closed"]), (999_999, ["abandoned", "closed"])]
)
def test_a_stage_is_abandoned_only_past_its_revenue_less_fixed_costs(one_frozen, revenue, results):
    money = {"revenues": [revenue, 100_000], "fixed_costs": 100_000}
    run = auction.run(**one_frozen, **money, early_stopping=True)
    assert list(run.stages.result) == results
    assert run.plan[2] == 14


def test_whoever_was_active_in_an_abandoned_stage_catches_up(one_frozen):
    run = auction.run(**one_frozen, revenues=[0, 0], fixed_costs=0, early_stopping=True)
    assert steps(run, 2, "stage", "round", "status", "reason")[:2] == [
        (2, 0, "pending_catch_up", "new stage"),
        (2, 1, "bidding", "caught up"),
    ]


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
def test_a_stage_without_a_revenue_is_continued(one_frozen, clock):
    run = auction.run(**one_frozen, final_max_channel=31, clock=clock)
    assert list(run.stages.result) == ["continued", "closed"]
    reasons = [reason for (reason,) in steps(run, 1, "reason")]
    assert reasons == ["infeasible", "new stage", "caught up", "declined the offer"]


def test_a_timeout_that_a_later_stage_proves_gets_the_new_reason(tmp_path):
    stuck = iter([[1], []])
    given = market(tmp_path, Small({1: [40], 9: [14]}, []), {1: 5, 9: 10**9})
    run = auction.run(**given, final_max_channel=31, checker=lambda c: Costly(c, stuck=next(stuck)))
    assert steps(run, 1, "stage", "reason") == [(1, "timeout"), (2, "infeasible")]
    assert list(run.rounds.base_price) == [900, 900]  # with nobody to bid, the clock stands


@pytest.mark.parametrize(
    ("clock", "vhf"), [("rounds", False), ("rounds", True), ("continuous", False)]
)
def test_early_stopping_is_at_the_very_freeze(tmp_path, clock, vhf):
    """Station 1's exit in round 1 crowds out four, and the second freeze is one too many."""
    small = co_channel({s: [14, 31] for s in range(1, 6)}, [(1, s) for s in range(2, 6)])
    small = replace(small, domains=small.domains | {6: [14]})
    values = {1: 890_000} | dict.fromkeys(range(2, 7), 1000)
    for seed in range(6):
        run = auction.run(
            revenues=[1_000_000, 10**9],
            fixed_costs=0,
            early_stopping=True,
            **market(tmp_path, small, values) | {"clock": clock, "vhf": vhf, "seed": seed},
        )
        first = run.paths.query("stage == 1")
        assert list(run.stages.result) == ["abandoned", "closed"]
        assert run.stages.winners[0] == 2
        assert first.status.iloc[-1] == "provisional_winner"


@pytest.fixture
def two_stages(tmp_path):
    """One channel for three stations, and then two."""
    values = {1: 100_000, 2: 300_000, 3: 700_000}
    given = market(tmp_path, co_channel({s: [14, 31] for s in values}), values)
    return given | {"clock": "continuous", "final_max_channel": 31, "fixed_costs": 0}


def test_winners_catch_up_in_a_new_stage(two_stages):
    run = auction.run(revenues=[1_399_999, 300_000], **two_stages)
    assert list(run.stages.cost) == [1_400_000, 300_000]
    assert list(run.stages.result) == ["failed", "closed"]
    statuses = [status for status, _ in statuses_and_options(run, 2)]
    assert statuses == ["provisional_winner", "pending_catch_up", "bidding", "exited"]
    assert (run.payments, run.summary["max_channel"]) == ({1: 300_000}, 31)


def test_the_first_stage_that_is_covered_closes_and_none_cancels(two_stages):
    assert auction.run(revenues=[1_400_000, 0], **two_stages).summary["max_channel"] == 29
    cancelled = auction.run(revenues=[5, 299_999], **two_stages)
    assert (cancelled.summary["cancelled"], cancelled.payments) == (True, {})
    assert set(cancelled.stations.outcome) == {"unchanged"}


def test_a_winner_waits_for_the_clock_to_reach_its_own_point(tmp_path):
    small = co_channel({s: [14, 31] for s in range(1, 5)}, [(1, 2), (3, 4)])
    given = market(tmp_path, small, {1: 1000, 2: 800_000, 3: 1000, 4: 200_000})
    steps = auction.run(clear_mhz=126, final_clear_mhz=114, **given).paths
    resumed = steps.query("reason == 'caught up'").set_index("facility_id").base_price
    # Stations 2 and 4 exit in rounds 3 and 30, at the first base prices below 800 and 200.
    assert dict(resumed) == pytest.approx({1: 900 * 0.95**4, 3: 900 * 0.95**31})


def test_early_stopping_abandons_a_hopeless_stage(tmp_path):
    small = Small({1: [31], 2: [14], 3: [14]}, [((2, 14), (3, 14))])
    given = market(tmp_path, small, {1: 500_000, 2: 1000, 3: 50_000})
    runs = [
        auction.run(revenues=[800_000, 800_000], fixed_costs=0, early_stopping=early, **given)
        for early in (False, True)
    ]
    assert [list(run.stages.result) for run in runs] == [
        ["failed", "closed"],
        ["abandoned", "closed"],
    ]
    assert runs[1].stages.rounds[0] == 0 < runs[0].stages.rounds[0]


def test_a_failed_stage_shows_what_its_revenue_had_to_cover(cli, tmp_path):
    line = ROOT / "data" / "three-stations"
    flags = ("--values", line / "values.csv", "--clock", "continuous", "--fixed-costs", 300_000)
    said = cli("auction", "run", line, *flags, "--revenues", "1e6,2e6", "--out", "run")
    stages = auction.load_run(tmp_path / "run").stages
    assert list(stages.fixed_costs) == [300_000, 300_000]
    assert list(stages.to_cover) == [1_100_000, 1_100_000]
    assert list(stages.shortfall) == [100_000, 0]
    words = "+ fixed costs $300,000 = $1,100,000 to cover, revenue $1,000,000, short by $100,000"
    assert words in said.out
    assert words in auction.write_report(tmp_path / "run").read_text()


def test_stages_may_have_any_rising_targets(cli, tmp_path):
    values = {1: 100_000, 2: 200_000, 3: 300_000, 4: 400_000}
    given = market(tmp_path, co_channel({s: [14, 20, 30] for s in values}), values)
    run = auction.run(**given, stage_channels=[15, 22, 30])
    assert (list(run.stages.max_channel), list(run.stages.winners)) == ([15, 22, 30], [3, 2, 1])
    closing = auction.run(**given, stage_channels="15,22,30", revenues=[1, 9e9, 9e9])
    assert list(closing.stages.result) == ["failed", "closed"]
