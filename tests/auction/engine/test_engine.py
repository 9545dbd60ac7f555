"""What happens at a base price of 0, and what each exit shows of a station's value."""

from fractions import Fraction

import pytest

import auction
from repacker import Band, Result, Verdict
from tests.auction.engine.scripted import Checkers, Costly, Noting, steps
from tests.support import Small, co_channel, market

CLOCKS = ["rounds", "continuous"]


class AboveFloors(auction.Scoring):
    """Scores the thousands of dollars by which a bid passes the station's floor."""

    def __init__(self, floors=None, readings=(900, 500, 1, 0)):
        self.floors, self.readings, self.seen = floors or {}, readings, {}

    def score(self, bidder, bid, rejected):
        self.seen |= rejected
        return Fraction(max(bid - self.floors.get(bidder, 0), 0), 1000)

    def schedule(self):
        return list(self.readings)


def apart(folder, values):
    return market(folder, Small({s: [14] for s in values}, []), values)


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_station_that_would_take_nothing_is_not_needed(tmp_path, clock):
    run = auction.run(**apart(tmp_path, {1: 0, 2: 1}), clock=clock)
    assert steps(run, 1, "status", "reason", "base_price") == [("not_needed", "not needed", 0)]
    assert steps(run, 2, "status", "reason") == [("exited", "declined the offer")]
    assert run.plan == {1: 14, 2: 14}


def test_an_offer_of_nothing_releases_nobody_before_the_clock_is_at_0(tmp_path):
    scoring = AboveFloors(readings=(900, Fraction(1, 2000), 0))  # round 1 offers 50 cents, so $0
    run = auction.run(**apart(tmp_path, {1: 0}), scoring=scoring)
    assert steps(run, 1, "round", "status") == [(2, "not_needed")]


@pytest.mark.parametrize("clock", CLOCKS)
def test_a_station_still_offered_something_at_0_wins_it(tmp_path, clock):
    for seed in range(4):
        given = apart(tmp_path, {1: 0, 2: 0})
        run = auction.run(**given, scoring=AboveFloors({1: 1}), clock=clock, seed=seed)
        assert (run.payments, run.plan) == ({1: 1}, {2: 14})
        assert steps(run, 1, "status", "reason") == [("provisional_winner", "the clock ran out")]


@pytest.mark.parametrize(("clock", "shown"), [("rounds", 900_000), ("continuous", 600_000)])
def test_a_scoring_rule_sees_what_each_exit_showed(tmp_path, clock, shown):
    """In rounds that is the last price accepted. Station 3 stays to the end, to be scored."""
    scoring = AboveFloors({3: 7})
    auction.run(**apart(tmp_path, {1: 600_000, 2: 0, 3: 0}), scoring=scoring, clock=clock)
    assert scoring.seen == {1: shown, 2: 0}


def test_an_exit_in_the_last_round_brings_another_round_at_0(tmp_path):
    class StuckWhileEmpty(Costly):
        def check_at_stake(self, plan, newcomers, stake):
            if newcomers[0] == 1 and not plan:
                return Result(Verdict.TIMEOUT)
            return self.answer(plan, newcomers)

    given = apart(tmp_path, {1: 5, 2: 5})
    run = auction.run(**given, on_timeout="retry", checker=Checkers(StuckWhileEmpty))
    assert steps(run, 2, "round", "status") == [(52, "exited")]
    assert steps(run, 1, "round", "base_price", "status")[-1] == (53, 0, "exited")


def test_a_station_frozen_at_0_bids_again_in_the_next_stage(tmp_path):
    given = market(tmp_path, co_channel({1: [14, 31], 2: [14, 31]}), {1: 0, 2: 0})
    run = auction.run(**given, final_max_channel=31)
    assert list(run.stages.winners) == [1, 0]
    assert list(run.stages.rounds) == [52, 1]


def test_on_the_continuous_clock_each_exit_is_a_round(tmp_path):
    run = auction.run(**apart(tmp_path, {1: 300_000, 2: 500_000}), clock="continuous")
    assert steps(run, 2, "round", "base_price") == [(1, 500)]
    assert steps(run, 1, "round", "base_price") == [(2, 300)]
    assert list(run.rounds["round"]) == list(range(len(run.rounds)))


@pytest.mark.parametrize(
    "design",
    [{}, {"clock": "continuous"}, {"budget": 400_000}, {"vhf": True, "raise_clock": True}],
    ids=str,
)
def test_the_home_band_is_always_on_offer_at_nothing(tmp_path, design):
    bidder = Noting()
    values = {1: 5, 2: 1_000_000 if "raise_clock" in design else 500_000}
    auction.run(**market(tmp_path, co_channel({1: [14], 2: [14]}), values), bidder=bidder, **design)
    assert {offers[Band.UHF] for _, offers in bidder.asked} == {0}


def test_a_station_undecided_when_the_clock_runs_out_wins_on_a_timeout(tmp_path):
    run = auction.run(**apart(tmp_path, {1: 5}), on_timeout="retry", checker=Checkers(stuck=[1]))
    assert steps(run, 1, "round", "status", "reason")[-1] == (52, "provisional_winner", "timeout")
    assert list(run.stations.timeout_payment) == [900_000]
