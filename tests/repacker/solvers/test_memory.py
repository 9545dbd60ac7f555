from repacker import Limit
from repacker.solvers import methods
from repacker.solvers.portfolio import Portfolio
from tests.support import co_channel

EXACT = Limit("exact")


def dear_search(check):
    check.meter.spend(1000)
    return methods.local_search(check, 300)


def test_an_earlier_plan_is_reused():
    small = co_channel({1: [14, 15], 2: [14]})
    checker = Portfolio(small.constraints, EXACT, ladder=[lambda _: None, dear_search])
    first, second = (checker.check({1: 14}, [2]) for _ in range(2))
    assert (first.method, second.method) == ("local search", "earlier plan")
    assert second.moves == {1: 15, 2: 14}
