from repacker import Limit
from repacker.solvers import methods
from repacker.solvers.portfolio import Portfolio
from tests.support import co_channel

EXACT = Limit("exact")


def dear_search(check):
    check.meter.spend(1000)
    return methods.local_search(check, 300)


def with_a_dear_search(small):
    return Portfolio(small.constraints, EXACT, ladder=[lambda _: None, dear_search])


def test_earlier_moves_are_reused_while_they_make_room():
    checker = with_a_dear_search(co_channel({1: [14, 15], 2: [14], 3: [15, 16]}))
    first, second = (checker.check({1: 14}, [2]) for _ in range(2))
    assert (first.method, second.method) == ("local search", "earlier moves")
    assert (second.moves, second.work) == ({1: 15, 2: 14}, 0)


def test_an_earlier_plan_is_repaired_once_its_moves_are_blocked():
    checker = with_a_dear_search(co_channel({1: [14, 15], 2: [14], 3: [15, 16]}))
    checker.check({1: 14}, [2])
    again = checker.check({1: 14, 3: 15}, [2])
    assert (again.method, again.moves) == ("earlier plan", {1: 15, 2: 14, 3: 16})


def test_earlier_moves_never_put_a_station_that_has_left_back_on_the_air():
    checker = with_a_dear_search(co_channel({1: [14, 15], 2: [14], 3: [14, 16]}))
    checker.check({1: 14}, [2])
    assert checker.check({3: 14}, [2]).moves == {2: 14, 3: 16}


def test_the_gap_that_was_found_for_one_station_serves_its_neighbor():
    checker = with_a_dear_search(co_channel({1: [14, 15], 2: [14], 3: [14]}))
    checker.check({1: 14}, [2])
    shared = checker.check({1: 14}, [3])
    assert (shared.method, shared.moves) == ("shared plan", {1: 15, 3: 14})
