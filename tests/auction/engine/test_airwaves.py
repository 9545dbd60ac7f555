"""Which questions reach a checker, and which of them are counted and logged."""

from dataclasses import replace

import pytest

import repacker
from auction.engine.airwaves import Airwaves
from repacker import Band, Result, Verdict
from tests.auction.engine.scripted import Costly, of
from tests.support import co_channel

UHF = Band.UHF
TRIO = co_channel({1: [14], 2: [14], 3: [15]}, [(1, 2)])


def with_1_on_the_air(checker, **more):
    airwaves = Airwaves({UHF: checker}, **more)
    airwaves.enter(1, UHF, Result(Verdict.FEASIBLE, {1: 14}))
    return airwaves


@pytest.mark.parametrize("cutoff", [False, True])
def test_a_no_stands_until_someone_leaves_and_a_yes_until_the_plan_changes(cutoff):
    airwaves = with_1_on_the_air(Costly(TRIO.constraints))

    def ask(station):
        return airwaves.ask_within(station, UHF, 9, 9) if cutoff else airwaves.ask(station, UHF, 0)

    assert [ask(s).feasible for s in (2, 3, 2, 3)] == [False, True, False, True]
    airwaves.enter(3, UHF, ask(3))
    assert not ask(2).feasible
    assert [check.station for check in airwaves.log] == [2, 3]
    airwaves.leave(1, UHF)
    assert ask(2).feasible
    airwaves.enter(1, UHF, ask(1))
    assert not ask(2).feasible
    assert airwaves.verdicts == {Verdict.FEASIBLE: 3, Verdict.INFEASIBLE: 2}


def test_a_timeout_stands_but_not_against_a_cutoff():
    checker = Costly(TRIO.constraints, needs={3: 50}, stuck=[3])
    airwaves = with_1_on_the_air(checker)
    assert [airwaves.ask(3, UHF, 7).verdict for _ in range(2)] == ["timeout"] * 2
    assert [airwaves.ask_within(3, UHF, w, 9).verdict for w in (49, 50)] == ["timeout", "feasible"]
    assert (of(3, checker.stakes), of(3, checker.cutoffs)) == ([7], [49, 50])


def test_running_out_at_a_cutoff_does_not_answer_a_full_check():
    airwaves = with_1_on_the_air(Costly(TRIO.constraints, needs={3: 50}))
    assert not airwaves.ask_within(3, UHF, 49, 9).feasible
    assert airwaves.ask(3, UHF, 0).feasible


def test_a_free_channel_is_counted_each_time_and_not_logged():
    airwaves = with_1_on_the_air(repacker.make_checker(TRIO.constraints))
    assert airwaves.with_free_channel(UHF) == {3}
    for _ in range(3):
        assert airwaves.ask(3, UHF, 0).feasible
    assert (airwaves.verdicts, airwaves.log) == ({Verdict.FEASIBLE: 3}, [])


def test_of_the_greedy_methods_answers_only_a_no_is_logged():
    class Greedy(Costly):
        def answer(self, plan, newcomers):
            return replace(super().answer(plan, newcomers), method="greedy")

    airwaves = with_1_on_the_air(Greedy(TRIO.constraints))
    assert [airwaves.ask(s, UHF, 0).feasible for s in (2, 3)] == [False, True]
    assert [check.station for check in airwaves.log] == [2]


@pytest.mark.parametrize("cutoff", [False, True])
def test_only_a_hard_check_keeps_its_plan(cutoff):
    airwaves = with_1_on_the_air(Costly(TRIO.constraints, needs={2: 100, 3: 99}), hard_work=100)
    for s in (2, 3):
        airwaves.ask_within(s, UHF, 100, 9) if cutoff else airwaves.ask(s, UHF, 0)
    logged = [(check.method, check.work, check.plan) for check in airwaves.log]
    assert logged == [("costly", 100, {1: 14}), ("costly", 99, None)]


def test_asking_without_some_stations_leaves_them_on_the_air():
    checker = Costly(TRIO.constraints)
    airwaves = with_1_on_the_air(checker)
    assert airwaves.ask_without({2: 70}, UHF, [1])[2].feasible
    for _ in range(2):  # with nobody absent it is the usual question, whose answer stands
        assert not airwaves.ask_without({2: 80}, UHF, [])[2].feasible
    assert (airwaves.plan, checker.stakes) == ({1: 14}, [(2, 70), (2, 80)])


def test_a_yes_without_a_channel_is_refused():
    class Vague:
        def check(self, plan, newcomers):
            return Result(Verdict.FEASIBLE)

    with pytest.raises(ValueError, match="station 3 feasible but gave no channel"):
        with_1_on_the_air(Vague()).ask(3, UHF, 0)
