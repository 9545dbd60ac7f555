"""Which payments rest on a timeout. The checkers here are exact until they are made to run out."""

import random
import re
from dataclasses import replace
from types import SimpleNamespace

import pytest

import auction
import repacker
from auction.engine import continuous, rounds
from auction.engine.state import State, Status
from auction.results.timeouts import DRAFT_CAVEAT
from repacker import Limit, Result, Verdict
from tests.auction.fcc.lots import goes_before
from tests.auction.markets import STAGED, small_market, with_options
from tests.support import ROOT, co_channel, market


def running_out(when):
    """A checker for `run` that times out where `when(constraints, plan, station)` says so."""

    class Checker:
        def __init__(self, constraints):
            self.constraints = constraints
            self.exact = repacker.make_checker(constraints, limit=Limit("exact"))

        def check(self, plan, newcomers):
            if when(self.constraints, plan, newcomers[0]):
                return Result(Verdict.TIMEOUT, method="made to run out")
            return self.exact.check(plan, newcomers)

    return Checker


def in_stage_1_for(station):
    """Each stage makes a checker of its own."""
    stages = []

    def make(constraints):
        stages.append(constraints)
        return running_out(lambda c, plan, s: s == station and c is stages[0])(constraints)

    return make


def test_a_later_proof_does_not_prove_the_price(tmp_path):
    """Station 2 would have fitted, and been offered less, until station 1 left."""
    given = market(tmp_path, co_channel({1: [29], 2: [29]}), {1: 500_000, 2: 9})
    run = auction.run(**given, final_max_channel=31, checker=in_stage_1_for(2))
    assert run.payments == run.timeout_payments == {2: 900_000}
    assert (run.summary["timeout_winners"], run.summary["timeout_payments"]) == (1, 900_000)
    assert list(run.stations.timeout_payment) == [0, 900_000]
    found = auction.audit(given["data"], run)
    assert (found.faults, found.proved, found.on_timeouts) == ((), 0, 900_000)
    story = auction.explain(given["data"], run, 2)
    assert (story.reason, story.rests_on_timeout, story.recheck) == ("infeasible", True, "feasible")
    assert "still rests on a timeout. Before round 1 of stage 1" in story.text
    run.save(tmp_path / "run")
    page = auction.write_report(tmp_path / "run").read_text()
    assert '<tr class="timeout" data-station="2">' in page
    assert "$900,000 to 1 winners" in page
    hidden = replace(run, summary=run.summary | {"timeout_payments": 0})
    assert "has timeout_payments 0" in auction.audit(given["data"], hidden).faults[0]


def test_a_station_that_took_a_lower_offer_after_its_timeout_is_proved(tmp_path):
    small = co_channel({1: [31], 2: [29], 3: [31]}, [(1, 3)])
    given = market(tmp_path, small, {1: 9, 2: 10**6, 3: 500_000})
    run = auction.run(**given, final_max_channel=31, checker=in_stage_1_for(1))
    assert "timeout" in set(run.paths.query("facility_id == 1").reason)
    # Station 3 exits in round 12 of stage 2, when the base price falls from 511.920 to 486.324.
    assert run.payments == {1: 486_324 if goes_before(1, 3, stage=2, round=12) else 511_920}
    assert run.summary["timeout_payments"] == 0


@pytest.mark.parametrize(("asked_in_vain", "rests"), [(3, False), (10**6, True)])
def test_a_retry_rests_on_a_timeout_if_it_waited_until_the_proof(tmp_path, asked_in_vain, rests):
    given = market(tmp_path, co_channel({1: [29], 2: [29]}), {1: 500_000, 2: 9})
    tries = iter(range(10**6))
    checker = running_out(lambda c, plan, s: s == 2 and not plan and next(tries) < asked_in_vain)
    run = auction.run(**given, on_timeout="retry", checker=checker)
    assert list(run.stations.reason) == ["declined the offer", "infeasible"]
    assert (run.cost == 900_000, run.summary["timeout_payments"]) == (
        rests,
        run.cost if rests else 0,
    )


def test_a_move_to_vhf_that_a_timeout_refused_counts(tmp_path):
    small = co_channel({1: [29], 2: [8, 29]}, [(1, 2)])
    given = market(tmp_path, small, {1: (500_000, 0, 0), 2: (400_000, 399_000, 0)})
    assert auction.run(**given, vhf=True).stations.option[1] == "high_vhf"
    checker = running_out(lambda c, plan, s: c.all_channels == [8])
    run = auction.run(**given, vhf=True, checker=checker)
    assert (run.stations.option[1], run.stations.reason[1]) == ("off_air", "infeasible")
    assert run.summary["timeout_payments"] == run.cost > 0
    assert "a move that pays less" in auction.explain(given["data"], run, 2).text


@pytest.fixture
def kept_out(monkeypatch):
    """Watches the engine, and lists each station and price at which a timeout cost it a turn.

    The list is in two parts: those left out of a round's queue, and those refused in their turn.
    """
    seen = SimpleNamespace(of_the_queue=set(), in_its_turn=set())
    queue, fits = rounds._queue, State.check_at_home

    def watched_queue(state, offer_rule):
        for p in state.having(Status.CURRENTLY_INFEASIBLE):
            refusal = state.airwaves._refused[p.home].get(p.station)
            if refusal and refusal.verdict is Verdict.TIMEOUT:
                seen.of_the_queue.add((p.station, p.price))
        seen.of_the_queue.update(
            (p.station, p.price)
            for p in state.participants
            if p.reason == "timeout" and p.status is Status.PROVISIONAL_WINNER
        )
        return queue(state, offer_rule)

    def watched_fits(state, p):
        answer = fits(state, p)
        if answer.verdict is Verdict.TIMEOUT:
            seen.in_its_turn.add((p.station, p.price))
        return answer

    def with_checks_watched(take_turns):
        def watched_turns(*arguments):
            with monkeypatch.context() as patch:
                patch.setattr(State, "check_at_home", watched_fits)
                return take_turns(*arguments)

        return watched_turns

    monkeypatch.setattr(rounds, "_queue", watched_queue)
    monkeypatch.setattr(rounds, "process", with_checks_watched(rounds.process))
    monkeypatch.setattr(continuous, "still_fitting", with_checks_watched(continuous.still_fitting))
    return seen


@pytest.mark.slow
@pytest.mark.parametrize(
    "design",
    [
        STAGED,
        STAGED | {"clock": "continuous"},
        STAGED | {"vhf": True},
        STAGED | {"bid_processing": "first-to-finish"},
        STAGED | {"bid_processing": "first-to-finish", "on_timeout": "retry"},
        STAGED | {"vhf": True, "on_timeout": "retry"},
        {"on_timeout": "retry"},
        {"revenues": [2 * 10**6, 10**9], "fixed_costs": 0, "early_stopping": True, "vhf": True},
    ],
    ids=str,
)
def test_no_price_that_a_timeout_held_is_missed(design, kept_out, tmp_path):
    proved_later = left_out = refused = 0
    for seed in range(25):
        given, draw = with_options(small_market(tmp_path, seed), seed), random.Random(seed)
        checker = running_out(lambda *_, draw=draw: draw.random() < 0.15)
        kept_out.of_the_queue.clear()
        kept_out.in_its_turn.clear()
        run = auction.run(**given, **design, seed=seed, checker=checker)
        left_out += len(kept_out.of_the_queue)
        refused += len(kept_out.in_its_turn)
        seen = kept_out.of_the_queue | kept_out.in_its_turn
        held = {s for s, paid in run.payments.items() if (s, paid) in seen}
        ever_ran_out = set(run.checks.query("verdict == 'timeout'").facility_id)
        assert held <= run.timeout_payments.keys() <= ever_ran_out
        found = auction.audit(given["data"], run)
        assert (found.faults, found.on_timeouts) == ((), run.summary["timeout_payments"])
        proved_later += len(held & set(run.stations.query("reason != 'timeout'").facility_id))
    assert proved_later > 0
    # The continuous clock has no queue, and under first to finish no station has a turn.
    assert (left_out > 0) == (design.get("clock") != "continuous")
    assert (refused > 0) == (design.get("bid_processing") != "first-to-finish")


def test_a_check_that_only_passed_a_cutoff_is_no_timeout():
    settings = {"max_channel": 22, "bid_processing": "first-to-finish", "effort": "exact"}
    run = auction.run(repacker.generate(80, 2), **settings)
    assert set(run.checks.query("verdict == 'timeout'").facility_id) & run.payments.keys()
    assert run.summary["timeout_payments"] == 0


def test_the_drafts_figures_are_those_of_the_benchmark():
    page = (ROOT / "docs" / "benchmarks.md").read_text(encoding="utf-8")
    rows = [line for line in page.splitlines() if "The model" in line and "| `draft` |" in line]
    ratios = [float(re.search(r"(\d\.\d{3}) \(", row)[1]) for row in rows]
    one_stage, with_vhf = re.findall(r"(\d+)% higher", DRAFT_CAVEAT)
    assert [f"{100 * ratio - 100:.0f}" for ratio in ratios] == [one_stage, one_stage, with_vhf]
