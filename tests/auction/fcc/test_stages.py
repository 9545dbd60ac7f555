"""The dollar at which a stage is abandoned, and what the next stage takes over from it."""

import math

import pytest

import auction
from auction.fcc import stage_runner
from repacker import make_checker
from tests.auction.engine.scripted import Costly, steps
from tests.support import Small, market


@pytest.fixture
def one_frozen(tmp_path):
    """Station 1 has no channel until stage 2, so it freezes at $900,000 before round 1."""
    return market(tmp_path, Small({1: [31], 2: [14]}, []), {1: 500_000, 2: 500_000})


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
    ("limit", "due"), [({"effort": "quick"}, (10_000, None)), ({"timeout": 5}, (math.inf, 5))]
)
def test_each_stages_checker_has_the_runs_limit_and_seed(one_frozen, monkeypatch, limit, due):
    made = []

    def noting(constraints, name, limit, seed, *more):
        made.append((limit.work, limit.timeout, seed))
        return make_checker(constraints, name, limit, seed, *more)

    monkeypatch.setattr(stage_runner, "make_checker", noting)
    auction.run(**one_frozen, **limit, final_max_channel=31, seed=7)
    assert made == [(*due, 7)] * 2
