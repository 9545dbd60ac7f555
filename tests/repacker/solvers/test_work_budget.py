import math

import pytest

from repacker import Constraints, Limit
from repacker.solvers.portfolio import Portfolio


def endless(check):
    check.meter.spend(math.ceil(check.meter.work_left))


def work_given(stations, stakes):
    """The work that each of a series of hopeless checks gets, in a market of so many stations."""
    constraints = Constraints.build({s: [14] for s in range(stations)}, [((0, 14), (1, 14))])
    checker = Portfolio(constraints, Limit(), ladder=[endless])
    return [checker.check_at_stake({0: 14}, [1], stake).work for stake in stakes]


def test_work_follows_the_stake_once_the_reserve_is_spent():
    stakes = [0, 1e-9, 0.1, 1, 10**9]
    work = work_given(2, [0.1] * 40 + stakes)[40:]
    assert work == pytest.approx([60_000, 30_000, 3_000_000, 30_000_000, 30_000_000], abs=2)


def test_a_small_market_has_a_larger_reserve_and_a_check_may_take_half_of_it():
    assert work_given(250, [0.1] * 3) == [33_000_000, 18_000_000, 10_500_000]
    assert work_given(2_500, [0.1] * 3) == pytest.approx([3_300_000, 3_150_000, 3_075_000], abs=2)
