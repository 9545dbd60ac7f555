import operator
from fractions import Fraction
from itertools import product

import pytest

import auction
from auction.rules import base_clock
from auction.rules.base_clock import FCC_CLOCK, MAX_ROUNDS, BaseClock, Reading
from repacker import Band
from tests.auction.markets import one_channel
from tests.support import ROOT, records

LINE = ROOT / "data" / "three-stations"


def test_the_clock_equals_the_52_stage_1_prices(shared):
    rows = records(shared / "fcc/records/reverse-auction_summary.csv")
    prices = [float(row["base_clock_price"]) for row in rows if row["stage"] == "1"]
    assert len(prices) == 52
    assert [float(q) for q in FCC_CLOCK.prices()[1:]] == pytest.approx(prices, abs=1e-9)


@pytest.mark.parametrize(
    ("column", "option", "count"),
    [
        ("Go Off-Air", Band.OFF_AIR, 1877),
        ("Move to Low VHF", Band.LOW_VHF, 1838),
        ("Move to High VHF", Band.HIGH_VHF, 1460),
    ],
)
def test_every_opening_offer(shared, column, option, count):
    rows = [r for r in records(shared / "fcc/records/open_prices.csv") if r[column].isdigit()]
    ours = [
        FCC_CLOCK.opening_offer(int(r["Scaled Volume4"]), option, Band.of(int(r["Channel"])))
        for r in rows
    ]
    assert ours == [int(row[column]) for row in rows]
    assert len(rows) == count


def test_the_clock_falls_by_its_share_and_then_by_its_floor(tmp_path):
    given = one_channel(tmp_path, {1: 0, 2: 30_000})
    run = auction.run(**given, opening_price=400, decrement=50, min_decrement=10)
    assert list(run.rounds.base_price) == [400, 200, 100, 50, 10]
    assert run.payments in ({1: 50_000}, {1: 10_000})  # by its turn in the round in which 2 exits


def test_a_decimal_is_taken_as_it_is_written(tmp_path):
    """As a binary fraction, 100.1 is a little less, and the offer would be a dollar short."""
    given = one_channel(tmp_path, {1: 100_100, 2: 100_101})
    assert auction.run(**given, opening_price=100.1).payments == {1: 100_100}


@pytest.mark.parametrize("mechanism", [auction.run, auction.vcg])
def test_the_opening_price_decides_who_takes_part_and_caps_the_payment(mechanism, tmp_path):
    given = one_channel(tmp_path, {1: 100_000, 2: 500_000})
    assert mechanism(**given, opening_price=300).payments == {1: 300_000}
    assert mechanism(**given, opening_price=600).payments[1] < 600_000


@pytest.mark.parametrize("scoring", ["clique-by-clique", "virtual-cost", auction.Weighted()])
def test_every_rule_follows_the_decrement(scoring, tmp_path):
    given = one_channel(tmp_path, {1: 0, 2: 1}) | {"max_channel": 14, "scoring": scoring}
    assert len(auction.run(**given, decrement=0, min_decrement=25).rounds) == 5


@pytest.mark.parametrize("percents", [(5, 1), (0, 0.03), (0.2, 0.001), (0.1, 0.01), (0.1, 0.001)])
def test_a_slow_clock_is_known_without_running_it(percents):
    decrement, floor = (percent / 100 for percent in percents)
    price = 1
    rounds = 0
    while price > 0:
        price -= max(price * decrement, floor)
        rounds += 1
    clock = BaseClock(Fraction(900), Fraction(decrement), Fraction(floor))
    assert clock.is_too_slow == (rounds > MAX_ROUNDS)


def test_readings_compare_as_the_fractions_that_they_are():
    third = Fraction(1, 3)
    numbers = [Fraction(0), third, third + Fraction(1, 10**40), Fraction(900)]
    for one, other in product(numbers, repeat=2):
        for compare in (operator.lt, operator.le, operator.gt, operator.ge):
            for kind in (Reading, Fraction):
                assert compare(Reading(one), kind(other)) == compare(one, other)
                assert compare(kind(one), Reading(other)) == compare(one, other)


def test_only_the_readings_that_the_auction_reaches_are_worked_out(monkeypatch):
    made = []
    monkeypatch.setattr(base_clock, "Reading", lambda price: made.append(price) or price)
    run = auction.run(LINE, values=LINE / "values.csv", decrement=0.523456789, min_decrement=1e-9)
    assert len(made) <= len(run.rounds) + 1 < 300
