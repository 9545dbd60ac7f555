import random
from collections import Counter

import pytest

import auction
from auction import Bid, Truthful
from auction.engine.state import State
from auction.fcc.vhf_offers import reduction_coefficients
from repacker import Band
from tests.auction.markets import random_vhf_market
from tests.support import ROOT, Small, co_channel, market

HUGE = 10**9


def path(run, station):
    rows = [row for row in run.rows["paths"] if row["facility_id"] == station]
    return [(row["status"], row["option"]) for row in rows[1:]]


def test_reduction_coefficients_by_hand():
    assert reduction_coefficients(0.3, 0.3, 0.3) == pytest.approx((1, 675 / 900, 360 / 900, 0))
    low = 0.25 + 0.75 * 630 / 855
    assert reduction_coefficients(0.3, 1.2, 0.3) == pytest.approx((1, low, 0.25, 0))


def test_a_station_moves_to_vhf_and_wins_there(tmp_path):
    """High VHF costs station 1 little, so it moves in round 1; station 2's exit then freezes it."""
    given = market(
        tmp_path, co_channel({1: [7, 14], 2: [14]}), {1: (600_000, 590_000, 0), 2: 800_000}
    )
    run = auction.run(vhf=True, **given)
    assert path(run, 1) == [("bidding", "high_vhf"), ("provisional_winner", "high_vhf")]
    assert path(run, 2) == [("exited", "uhf")]
    assert (run.plan, run.value_loss) == ({1: 7, 2: 14}, 10_000)
    # V[UHF] is 1/16. V[high] is 1/7 in round 1 and, once station 1 is there, 1 in round 2. So
    # 360 - 45 * 0.3060175 - 42.75 / 7 = 340.12207. In round 3 station 2 goes first, and exits.
    assert run.payments == {1: 340_122}


def test_offers_in_round_1_by_hand(tmp_path):
    """Vacancies are 0.5/5, 1/7 and 1/16: one free channel each, and none in low VHF."""
    seen = []

    class Watched(Truthful):
        def bid(self, licence, held, offers):
            seen.append(dict(offers))
            return super().bid(licence, held, offers)

    auction.run(
        vhf=True,
        bidder=Watched(),
        **market(tmp_path, co_channel({1: [7, 14], 2: [7, 14]}), {1: 5, 2: 5}),
    )
    r_high = 360 * 0.25 / (540 * 7**-0.5 + 360 * 0.25)
    assert seen[0] == {
        Band.OFF_AIR: 855_000,
        Band.HIGH_VHF: int(1000 * (360 - 45 * r_high)),
        Band.UHF: 0,
    }


@pytest.mark.parametrize(
    ("fallback", "status"), [(Band.OFF_AIR, "provisional_winner"), (Band.UHF, "exited")]
)
def test_a_move_that_does_not_fit_takes_the_fallback(tmp_path, fallback, status):
    class Mover(Truthful):
        def bid(self, licence, held, offers):
            if licence.station == 1:
                return Bid(Band.HIGH_VHF, fallback)
            return super().bid(licence, held, offers)

    small = co_channel({1: [7, 14], 2: [14], 3: [7]})
    given = market(tmp_path, small, {1: 5, 2: 800_000, 3: ("", HUGE, 0)}, homes={3: 7})
    run = auction.run(vhf=True, bidder=Mover(), **given)
    assert path(run, 1) == [(status, fallback.label)]


def test_a_move_makes_room_for_a_currently_infeasible_station(tmp_path):
    """Station 1 takes channel 7 from under station 2, and later goes home to UHF."""
    small = co_channel({1: [7, 14], 2: [7], 3: [14]})
    values = {1: (700_000, 500_000, 0), 2: ("", 100_000, 0), 3: 10_000}
    run = auction.run(vhf=True, **market(tmp_path, small, values, homes={2: 7}))
    assert path(run, 1) == [("bidding", "high_vhf"), ("exited", "uhf")]
    statuses = [status for status, _ in path(run, 2)]
    assert statuses == ["currently_infeasible", "bidding", "not_needed"]
    assert list(run.payments) == [3]


def test_a_vhf_station_wins_once_its_blocker_is_there_for_good(tmp_path):
    small = co_channel({1: [7, 14], 2: [7], 3: [14]})
    values = {1: (700_000, 690_000, 0), 2: ("", 100_000, 0), 3: 500_000}
    run = auction.run(vhf=True, **market(tmp_path, small, values, homes={2: 7}))
    assert [status for status, _ in path(run, 2)] == ["currently_infeasible", "provisional_winner"]
    assert run.plan == {1: 7, 3: 14}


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
    statuses = [status for status, _ in path(run, 2)]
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


@pytest.mark.slow
def test_properties_of_staged_vhf_auctions(tmp_path, monkeypatch):
    seen, move, tally = Counter(), State.move, State.tally
    watched = {}

    def look(state):
        assert watched["small"].lawful(state.airwaves.plan)
        for p in state.participants:
            option, price = watched.get(p, (p.option, p.price))
            assert (p.option, -p.price) >= (option, -price)  # a price rises only with a move up
            channel = state.airwaves.plan.get(p.station)
            assert p.option is (Band.OFF_AIR if channel is None else Band.of(channel))
            watched[p] = p.option, p.price

    def watched_move(state, *more, **named):
        move(state, *more, **named)
        look(state)

    monkeypatch.setattr(State, "move", watched_move)
    monkeypatch.setattr(State, "tally", lambda state: (tally(state), look(state)))
    for seed in range(80):
        watched["small"], given = random_vhf_market(tmp_path, seed)
        revenues = random.Random(seed).choices(range(0, 4_000_000), k=3)
        run = auction.run(
            vhf=True,
            revenues=revenues,
            fixed_costs=100_000,
            early_stopping=seed % 2 == 0,
            seed=seed,
            **given,
        )
        assert (run.stations.payment >= run.stations.value_lost).all()
        last = run.rows["stages"][-1]
        covered = last["cost"] + 100_000 <= last["revenue"]
        assert run.summary["cancelled"] is not covered
        assert run.cost == (last["cost"] if covered else 0)
        seen.update([*run.paths.status, *run.paths.option, *run.stages.result])
    assert len(seen) == 6 + 4 + 3


@pytest.mark.slow
def test_with_no_usable_vhf_channel_vhf_changes_nothing(tmp_path):
    paid = 0
    for seed in range(60):
        _, given = random_vhf_market(tmp_path, seed, (14, 15, 16, 31), vhf_homes=False)
        given |= {"seed": seed, "effort": "exact", "final_max_channel": 31 if seed % 2 else None}
        payments = auction.run(**given).payments
        assert auction.run(vhf=True, **given).payments == payments
        paid += len(payments)
    assert paid > 100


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
