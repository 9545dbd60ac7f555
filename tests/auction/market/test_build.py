from fractions import Fraction

import pytest

import auction
import repacker
from repacker import InputError
from tests.auction.fcc.lots import goes_before
from tests.auction.markets import PAIR
from tests.support import market


def test_a_raised_clock_opens_at_the_first_price_at_which_all_take_part(tmp_path):
    inputs = market(tmp_path, PAIR, {1: 1_000_000, 2: 950_000})
    assert auction.run(**inputs).summary["impairing"] == 1
    run = auction.run(**inputs, raise_clock=True)
    prices = [900 / Fraction(95, 100) ** k for k in (3, 2)]  # 900 / 0.95^2 is below 1,000
    assert list(run.rounds.base_price[:2]) == list(map(float, prices))
    assert run.payments == {2: 997_229 if goes_before(2, 1, round=1) else 1_049_715}
    assert (run.summary["impairing"], run.summary["raised_payments"]) == (0, run.cost)


def test_offers_that_no_table_could_hold_are_refused():
    data = repacker.generate(30)
    settings = {"max_channel": 17, "raise_clock": True, "opening_price": 100, "checker": "greedy"}
    with pytest.raises(InputError, match="opening offers add up to more than the limit"):
        auction.run(data, decrement=99.999999999, **settings)
    run = auction.run(data, decrement=99.9999999, **settings)
    assert run.rounds.total_offers[0] == run.rows["rounds"][0]["total_offers"] > 10**17
    with pytest.raises(InputError, match="seed must be at most 9,223,372,036,854,775,807"):
        auction.run(data, seed=2**63)
