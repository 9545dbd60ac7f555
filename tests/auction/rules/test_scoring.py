import math
import random
from fractions import Fraction

import pytest

import auction
from auction.rules.base_clock import FCC_CLOCK
from auction.rules.scoring import Weighted, highest_bid_within
from tests.support import co_channel, market, records


def test_offers_equal_the_real_uhf_off_air_bids(shared):
    stations = records(shared / "fcc/records/reverse-stations.csv")
    scoring = Weighted({int(row["facility_id"]): int(row["volume"]) for row in stations})
    bids = [
        row
        for row in records(shared / "fcc/records/reverse-bids-stage1.csv")
        if (row["pre_auction_band"], row["bid_option"]) == ("UHF", "Go off-air")
    ]
    clock = FCC_CLOCK.prices()
    offers = [
        scoring.offer(int(b["facility_id"]), clock[int(b["round"])], {}, 10**10) for b in bids
    ]
    assert len(bids) == 17_845
    assert offers == [int(bid["bid_option_price"]) for bid in bids]


@pytest.mark.parametrize("clock", ["rounds", "continuous"])
@pytest.mark.parametrize(("opening", "bidders"), [(150, 1), (2000, 3)])
def test_a_schedule_of_ones_own_sets_the_opening_offers(tmp_path, clock, opening, bidders):
    class Opening(auction.Scoring):
        def score(self, bidder, bid, rejected):
            return bid / 1000

        def schedule(self):
            return [opening, 100, 0]

    small = co_channel({1: [14], 2: [14], 3: [15]}, [(1, 2)])
    given = market(tmp_path, small, {1: 120_000, 2: 150_001, 3: 2_000_000})
    run = auction.run(**given, scoring=Opening(), clock=clock)
    offers = run.paths.query("reason == 'opening offer'").price
    assert list(offers) == [1000 * opening] * bidders
    # One station wins at its opening offer, unless a continuous clock stops at station 2's value.
    assert run.cost == (150_001 if (clock, opening) == ("continuous", 2000) else 1000 * opening)
    assert auction.audit(given["data"], run).faults == ()


SHAPES = {
    "linear": lambda bid: bid / 7,
    "exact": lambda bid: Fraction(bid, 3),
    "affine": lambda bid: max(bid - 150, 0),
    "convex": lambda bid: bid**3 / 1e5,
    "concave": lambda bid: 100 * math.log(bid),  # which a bid of 0 would break
    "steps": lambda bid: bid // 50 * 100,
    "flat": lambda bid: 400,
    "capped": lambda bid: bid if bid < 200 else math.inf,
    "huge": lambda bid: bid * 10**400,
}


@pytest.mark.parametrize("shape", SHAPES)
def test_the_highest_bid_is_that_of_trying_every_bid(shape):
    score, draw = SHAPES[shape], random.Random(1)
    for clock in [*FCC_CLOCK.prices(), 400.0, math.inf]:
        price = draw.randint(1, 1500)
        within = [bid for bid in range(1, price + 1) if score(bid) <= Fraction(min(clock, 10**500))]
        due = price if clock == math.inf else max(within, default=0)
        assert highest_bid_within(score, clock, price) == due


def test_a_linear_score_is_inverted_in_three_calls():
    asked = []
    offer = highest_bid_within(lambda bid: asked.append(bid) or bid / 1234.5, 812.25, 10**9)
    assert (offer, len(asked)) == (1_002_722, 3)
