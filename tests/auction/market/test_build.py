from fractions import Fraction

import auction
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
