import random
from collections import Counter

import pytest

import auction
from auction.engine.state import State
from repacker import Band
from tests.auction.markets import random_vhf_market
from tests.auction.tables import statuses_and_options
from tests.support import co_channel, market


def test_the_watcher_is_told_each_round(four_stations, monkeypatch):
    seen = []
    monkeypatch.setattr("auction.api._show_round", lambda bar, tally: seen.append(tally.round))
    assert list(auction.run(**four_stations).rounds["round"]) == seen


def test_a_station_moves_to_vhf_and_wins_there(tmp_path):
    """High VHF costs station 1 little, so it moves in round 1; station 2's exit then freezes it."""
    given = market(
        tmp_path, co_channel({1: [7, 14], 2: [14]}), {1: (600_000, 590_000, 0), 2: 800_000}
    )
    run = auction.run(vhf=True, **given)
    assert statuses_and_options(run, 1) == [
        ("bidding", "high_vhf"),
        ("provisional_winner", "high_vhf"),
    ]
    assert statuses_and_options(run, 2) == [("exited", "uhf")]
    assert (run.plan, run.value_loss) == ({1: 7, 2: 14}, 10_000)
    # V[UHF] is 1/16. V[high] is 1/7 in round 1 and, once station 1 is there, 1 in round 2. So
    # 360 - 45 * 0.3060175 - 42.75 / 7 = 340.12207. In round 3 station 2 goes first, and exits.
    assert run.payments == {1: 340_122}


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
