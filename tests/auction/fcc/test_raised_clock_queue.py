"""The order of the queue where a raised clock meets VHF options."""

import pytest

import auction
from auction.engine import rounds
from repacker import Band
from tests.auction.engine.scripted import Noting
from tests.support import co_channel, market


def test_a_vhf_station_joins_a_raised_clock_from_its_own_opening_offer(tmp_path):
    """At 855 a UHF station's offer falls by 45, and a high VHF station's by a part of that."""
    small = co_channel({1: [7], 2: [7, 14], 3: [15], 4: [14]}, [(1, 2), (2, 4)])
    given = market(tmp_path, small, {1: ("", 5, 0), 2: 5, 3: 940_000, 4: 5}, homes={1: 7})
    bidder = Noting()
    auction.run(**given, vhf=True, raise_clock=True, bidder=bidder)
    turns = [s for s, offers in bidder.asked if offers[Band.OFF_AIR] < 900_000]
    assert (set(turns[:2]), turns[2]) == ({2, 4}, 1)


def test_on_a_raised_clock_the_queue_starts_from_the_raised_prices(tmp_path, monkeypatch):
    """Station 1 raises the clock by 2 rounds: from 997.230 it falls to 947.368, and then to 900."""
    queue, seen = rounds._queue, []

    def noting(state, offer_rule):
        second = state.participants[1]
        seen.append(second.accepted_score - offer_rule.offered_score(state, second))
        return queue(state, offer_rule)

    monkeypatch.setattr(rounds, "_queue", noting)
    given = market(
        tmp_path, co_channel({1: [15], 2: [14], 3: [14]}, [(2, 3)]), {1: 990_000, 2: 5, 3: 5}
    )
    auction.run(**given, vhf=True, raise_clock=True)
    assert seen[:3] == pytest.approx([49.861, 47.368, 45], abs=0.001)
