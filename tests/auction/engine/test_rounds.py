"""Who bids in a round, in what order and from when: by hand and by the FCC's records."""

from collections import Counter, defaultdict
from itertools import pairwise

import pytest

import auction
from auction import Truthful
from auction.engine import rounds
from auction.engine.rounds import run_rounds
from auction.engine.state import State, Status
from auction.rules.base_clock import FCC_CLOCK
from repacker import Band
from tests.auction.engine.positions import Offers90, position
from tests.auction.engine.scripted import Noting, Slow
from tests.auction.markets import PAIR, random_vhf_market
from tests.support import co_channel, market, records

OFF, LOW, HIGH, UHF = Band
CLOCK = FCC_CLOCK.prices()


def test_a_station_that_catches_up_behind_a_visitor_is_currently_infeasible():
    small = co_channel({1: [7, 14], 2: [7]})
    state = position(small, {1: UHF, 2: HIGH}, {1: 7}, Noting())
    state.participants[1].status = Status.PENDING_CATCH_UP
    run_rounds(state, Offers90(), [90, 80])
    first = state.status_changes[0]
    assert (first.station, first.status, first.reason) == (2, "currently_infeasible", "caught up")


@pytest.mark.parametrize(("retries", "points"), [(False, [90, 80, 70]), (True, [100, 100, 100])])
def test_the_catch_up_point_of_one_shut_out_follows_the_clock_unless_it_retries(retries, points):
    state = position(co_channel({1: [7, 14], 2: [7]}), {1: UHF, 2: HIGH}, {1: 7}, Noting())
    seen = []
    state.retries_timeouts = retries
    state.watch = lambda _: seen.append([p.catch_up_point for p in state.participants])
    run_rounds(state, Offers90(), [80, 70])
    assert seen[:3] == [list(pair) for pair in zip([90, 80, 70], points, strict=True)]


def test_the_queue_goes_by_the_fall_in_the_offer_and_not_by_its_size():
    """Station 1 falls from 100 to 90, and station 2 from 50 to 30."""

    class Uneven(Offers90):
        def offered_score(self, state, participant):
            return {1: 90, 2: 30}[participant.station]

    bidder = Noting()
    state = position(co_channel({1: [14], 2: [15]}, []), {1: UHF, 2: UHF}, {}, bidder)
    state.participants[1].accepted_score = 50
    run_rounds(state, Uneven(), [80])
    assert [station for station, _ in bidder.asked] == [2, 1]


class Watched(Truthful):
    """Notes each bid asked for as (round, station, last accepted price, offer)."""

    def __init__(self, monkeypatch):
        self.asked, self.state = [], None
        opened = State.tally
        monkeypatch.setattr(State, "tally", lambda s: (setattr(self, "state", s), opened(s)))

    def bid(self, licence, held, offers):
        p = next(p for p in self.state.participants if p.station == licence.station)
        when = (self.state.airwaves.stage, self.state.airwaves.round)
        self.asked.append((when, p.station, p.price, offers[held]))
        return super().bid(licence, held, offers)


def watched_runs(tmp_path, monkeypatch):
    bidder = Watched(monkeypatch)
    for seed in range(40):
        _, given = random_vhf_market(tmp_path, seed)
        bidder.asked = []
        run = auction.run(vhf=seed % 4 > 0, final_max_channel=32, bidder=bidder, **given)
        yield run, bidder.asked


def assert_those_bidding_bid_next(bids, bidding_after):
    """Each round has as many bids as there were stations bidding after the round before."""
    assert bids == {n: bidding_after[n - 1] for n in range(1, max(bidding_after) + 1)}


def test_as_in_the_records_a_rounds_bids_are_of_those_bidding_before_it(
    shared, tmp_path, monkeypatch
):
    """The FCC took all of a round's bids before it processed any, so ours are the round's queue."""
    real = records(shared / "fcc/records/reverse-bids-stage1.csv")
    rows = [r for r in records(shared / "fcc/records/reverse-statistics.csv") if r["stage"] == "1"]
    assert_those_bidding_bid_next(
        Counter(int(bid["round"]) for bid in real),
        {int(row["round"]): int(row["bidding_count"]) for row in rows},
    )

    queued, process = {}, rounds.process

    def watched(state, offer_rule, queue):
        queued[state.airwaves.round] = len(queue)
        process(state, offer_rule, queue)

    monkeypatch.setattr(rounds, "process", watched)
    left_out = 0
    for seed in range(10):
        queued.clear()
        ours = auction.run(vhf=True, **random_vhf_market(tmp_path, seed)[1]).rows["rounds"]
        assert_those_bidding_bid_next(queued, {row["round"]: row["bidding"] for row in ours})
        left_out += sum(row["currently_infeasible"] for row in ours)
    assert left_out > 0


@pytest.mark.slow
def test_only_those_bidding_at_the_opening_bid(tmp_path, monkeypatch):
    returns = 0
    for run, asked in watched_runs(tmp_path, monkeypatch):
        for when, station, *_ in asked:
            steps = [r for r in run.rows["paths"] if r["facility_id"] == station]
            before = [
                r
                for r in steps
                if (r["stage"], r["round"]) < when
                or ((r["stage"], r["round"]) == when and r["reason"] == "caught up")
            ]
            assert before[-1]["status"] == "bidding"
            returns += before[-1]["reason"] == "fits again"
    assert returns > 0


@pytest.mark.slow
def test_the_queue_is_by_last_accepted_price_less_the_offer(tmp_path, monkeypatch):
    spanning = 0
    for run, asked in watched_runs(tmp_path, monkeypatch):
        rows = {row["facility_id"]: row for row in run.rows["stations"]}
        keys = defaultdict(list)
        for when, station, price, offer in asked:
            keys[when].append(((price - offer) / rows[station]["volume"], rows[station]))
        for queue in keys.values():
            # Only a VHF station can be passed over and taken later.
            rises = [row for (key, _), (later, row) in pairwise(queue) if later > key + 0.01]
            assert [row for row in rises if row["home_band"] == "uhf"] == []
            spanning += queue[0][0] > 46  # no single round falls by more than 45
    assert spanning > 0


def test_the_queue_key_in_the_records_spans_a_freeze(shared):
    rows = records(shared / "fcc/records/reverse-bids-stage1.csv")
    *_, last, back = (row for row in rows if row["facility_id"] == "9632")
    accepted, offered = (float(CLOCK[int(row["round"])]) for row in (last, back))
    assert accepted - offered == pytest.approx(float(back["benchmark_overprice"]))


def resumed(run):
    steps = run.paths.query("reason == 'caught up' and stage == 2")
    return dict(zip(steps.facility_id, steps.base_price, strict=True))


def test_catch_up_follows_the_round_of_the_freeze_whoever_went_first(tmp_path):
    """As in the records: frozen in round 2, still pending in round 2, bidding in round 3."""
    small = co_channel({1: [14, 31], 2: [14, 31], 3: [31]}, [(1, 2)])
    given = market(tmp_path, small, {1: 1000, 2: 830_000, 3: 1000})
    frozen_at = set()
    for seed in range(8):
        run = auction.run(final_max_channel=31, seed=seed, **given)
        freeze = run.paths.query("facility_id == 1 and status == 'provisional_winner'").iloc[0]
        assert freeze["round"] == 2
        assert resumed(run) == {3: float(CLOCK[1]), 1: float(CLOCK[3])}
        frozen_at.add(freeze.price)
    assert frozen_at == {855_000, 812_250}


def test_as_in_the_records_23_frozen_in_round_2_bid_again_in_round_3(shared, tmp_path, monkeypatch):
    """In both, the first to freeze after the opening are 23 stations in round 2 of stage 1."""
    rows = records(shared / "fcc/records/reverse-statistics.csv")
    after = {(int(r["stage"]), int(r["round"])): r for r in rows}
    winners = [int(after[1, n]["provisionally_winning_count"]) for n in range(3)]
    real_freezes = [later - earlier for earlier, later in pairwise(winners)]
    # The FCC's counts after a round are those with which the next one opens.
    pending_in = {n: int(after[2, n - 1]["pending_catch_up_count"]) for n in (1, 2, 3)}
    real_return = min(n for n, pending in pending_in.items() if pending < pending_in[1])
    assert (real_freezes, real_return) == ([0, 23], 3)

    # Station 100 exits in round 2 and crowds out the 23. Station 200 is frozen from the opening,
    # so that the clock of stage 2 starts from the top, as the real one did.
    crowd = range(1, 24)
    domains = {s: [14, 31] for s in crowd} | {100: [14], 200: [31]}
    small = co_channel(domains, [(100, s) for s in crowd])
    given = market(tmp_path, small, dict.fromkeys(domains, 1000) | {100: 830_000})
    bidder = Watched(monkeypatch)
    run = auction.run(final_max_channel=31, bidder=bidder, **given)

    ours = run.rounds.query("stage == 1").provisional_winner[:3]
    assert [later - earlier for earlier, later in pairwise(ours)] == real_freezes
    frozen = run.paths.query("stage == 1 and round == 2 and status == 'provisional_winner'")
    assert set(frozen.price) == {855_000, 812_250}  # some before their turn, and some after
    first_bids = {}
    for (stage, number), station, *_ in bidder.asked:
        if stage == 2:
            first_bids.setdefault(station, number)
    assert first_bids == dict.fromkeys(crowd, real_return) | {200: 1}


def test_the_catch_up_point_is_the_lowest_over_the_stages(tmp_path):
    """Station 1 freezes at a low price, and in stage 2 is crowded out again at a high one."""
    small = co_channel({1: [14, 31, 32], 2: [14], 3: [31], 4: [32]}, [(1, 2), (1, 3)])
    given = market(tmp_path, small, {1: 1000, 2: 200_000, 3: 830_000, 4: 1000})
    steps = auction.run(final_max_channel=32, **given).paths.query("facility_id == 1")
    first, second = steps.query("status == 'provisional_winner'").base_price
    back = steps.query("reason == 'caught up'")
    assert (second, list(back.stage)) == (float(CLOCK[2]), [3])
    assert back.base_price.item() == float(next(q for q in CLOCK if float(q) < first))


def test_a_retried_station_keeps_its_price_and_is_asked_once_a_round(tmp_path):
    inputs = market(tmp_path, PAIR, {1: 500_000, 2: 100_000})
    assert auction.run(**inputs, checker=lambda c: Slow(c, 3)).payments == {1: 900_000}
    run = auction.run(**inputs, checker=lambda c: Slow(c, 3), on_timeout="retry")
    steps = [
        (r["round"], r["reason"], r["price"]) for r in run.rows["paths"] if r["facility_id"] == 1
    ]
    assert steps[1:3] == [(0, "timeout", 900_000), (3, "asked again", 900_000)]
    assert (list(run.payments), run.summary["timeout_payments"]) == ([2], 0)
    never = auction.run(**inputs, checker=lambda c: Slow(c, 10**6), on_timeout="retry")
    assert never.payments == {1: never.summary["timeout_payments"]} == {1: 900_000}
    assert set(
        Counter(c["round"] for c in never.rows["checks"] if c["facility_id"] == 1).values()
    ) == {1}
