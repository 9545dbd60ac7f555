from collections import Counter
from fractions import Fraction

import pytest

import auction
import repacker
from repacker import InputError, Result, Verdict
from tests.auction.fcc.lots import goes_before
from tests.support import co_channel, contents, market

PAIR = co_channel({1: [14], 2: [14]})


def test_a_raised_clock_opens_at_the_first_price_at_which_all_take_part(tmp_path):
    inputs = market(tmp_path, PAIR, {1: 1_000_000, 2: 950_000})
    assert auction.run(**inputs).summary["impairing"] == 1
    run = auction.run(**inputs, raise_clock=True)
    prices = [900 / Fraction(95, 100) ** k for k in (3, 2)]  # 900 / 0.95^2 is below 1,000
    assert list(run.rounds.base_price[:2]) == list(map(float, prices))
    assert run.payments == {2: 997_229 if goes_before(2, 1, round=1) else 1_049_715}
    assert (run.summary["impairing"], run.summary["raised_payments"]) == (0, run.cost)


def test_vhf_waits_until_a_raised_clock_reaches_855(tmp_path):
    small = co_channel({1: [14], 2: [5, 8, 15], 3: [5, 8], 4: [14, 15]})
    values = {
        1: (2_000_000, 0, 0),
        2: (500_000, 499_000, 498_000),
        3: ("", 539_999, 0),
        4: (1, 0, 0),
    }
    offered = []

    class Watched(auction.Truthful):
        def bid(self, licence, held, offers):
            offered.append((licence.station, offers))
            return super().bid(licence, held, offers)

    auction.run(
        **market(tmp_path, small, values, {3: 8}), raise_clock=True, vhf=True, bidder=Watched()
    )
    own = [offers for station, offers in offered if station == 2]
    high = [offers for offers in own if offers.get(0, 0) > 855_000]
    assert len(high) == 16
    assert {len(offers) for offers in high} == {2}
    assert len(own[16]) == 4
    (only_offers,) = [offers for station, offers in offered if station == 3]
    assert only_offers[0] < 540_000


class Slow:
    """Runs out on its first questions about station 1, and reports the work given for each."""

    def __init__(self, constraints, timeouts=0, work=None):
        self.inner, self.left, self.work = repacker.make_checker(constraints), timeouts, work or {}

    def check(self, plan, newcomers):
        if newcomers[0] == 1 and self.left:
            self.left -= 1
            return Result(Verdict.TIMEOUT, method="slow", work=5)
        said = self.inner.check(plan, newcomers)
        return Result(said.verdict, said.moves, "slow", self.work.get(newcomers[0], 0))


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


@pytest.mark.parametrize("effort", ["quick", "exact"])
def test_the_quickest_check_exits_first(tmp_path, effort):
    inputs = market(tmp_path, PAIR, {1: 500_000, 2: 500_000}) | {"effort": effort}
    inputs["bid_processing"] = "first-to-finish"
    for quick, slow in ((1, 2), (2, 1)):
        for seed in range(4):
            run = auction.run(**inputs, seed=seed, checker=lambda c, s=slow: Slow(c, 0, {s: 9}))
            assert (list(run.plan), list(run.payments)) == ([quick], [slow])
    assert auction.run(**inputs, checker=lambda c: Slow(c, 10**6)).summary["timeout_winners"] == 1


@pytest.mark.slow
def test_cutoffs_double_within_the_budget_and_repeat(tmp_path):
    data = repacker.generate(150, 2)
    for name in ("one", "two"):
        run = auction.run(data, max_channel=25, bid_processing="first-to-finish", effort="quick")
        run.save(tmp_path / name)
    assert contents(tmp_path / "one") == contents(tmp_path / "two")
    tries = Counter(
        (c["round"], c["facility_id"]) for c in run.rows["checks"] if c["verdict"] == "timeout"
    )
    assert max(tries.values()) > 3
    assert max(c["work"] for c in run.rows["checks"] if c["verdict"] == "timeout") < 32 * 10_000
    assert auction.audit(data, run, time_limit=1).faults == ()


@pytest.mark.parametrize(
    "settings",
    [
        {"bid_processing": "first-to-finish", "vhf": True},
        {"on_timeout": "retry", "clock": "continuous"},
        {"raise_clock": True, "scoring": "virtual-cost"},
        {"bids": "folder", "values": "file"},
    ],
)
def test_contradictions_are_refused(settings):
    with pytest.raises(InputError, match=next(iter(settings)).replace("_", "-")):
        auction.run(**settings)
