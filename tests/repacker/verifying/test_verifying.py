"""The audit's own proofs and plans, against brute force."""

import random
from itertools import combinations

import numpy as np
import pytest

import repacker
from repacker import Result, Verdict
from repacker.checker import Proof
from repacker.verifying.bounds import is_lightest
from repacker.verifying.claimed_cuts import ClaimedCut, Refuted, verify_cuts
from repacker.verifying.core import Core
from repacker.verifying.core_formula import CoreFormula
from repacker.verifying.deadline import Deadline
from repacker.verifying.live_plan import LivePlan
from repacker.verifying.questions import Question, answer_questions
from repacker.verifying.saved_search import SavedSearch
from tests.support import co_channel, random_problem

HOUR = 3600


def problems(count):
    for seed in range(count):
        yield random_problem(seed, 4 + seed % 5, (14, 15, 16, 17, 19)[: 3 + seed % 3])


def subsets(stations):
    return [own for size in range(len(stations) + 1) for own in combinations(stations, size)]


@pytest.mark.slow
def test_a_formula_answers_each_of_a_series_as_brute_force_does():
    answers = {(named, fits): 0 for named in (True, False) for fits in (True, False)}
    draw = random.Random(1)
    for small in problems(150):
        stations = np.array(list(small.domains))
        core = Core(small.constraints, stations.tolist())
        everyone = np.ones(len(stations), bool)
        cliques = [each for each in core.cliques(everyone, everyone) if core.spare(each) >= 0]
        for namers in [[], *cliques, *(clique[:2] for clique in cliques[:1])]:
            formula = CoreFormula(core, namers)
            for share in (0.3, 0.7, 1, 0.7):
                asked = np.array([draw.random() < share for _ in stations])
                asked[namers] = True
                fits = small.fits(stations[asked].tolist())
                assert formula.fits(asked, lambda: False) is fits
                answers[bool(namers), fits] += 1
    assert min(answers.values()) > 50


@pytest.mark.slow
def test_cuts_for_sat_hold_just_if_their_stations_do_not_fit_whatever_the_hint():
    draw = random.Random(2)
    verdicts = set()
    for small in problems(60):
        stations = list(small.domains)
        namers = draw.sample(stations, draw.randint(0, 3))
        cores = [draw.sample(stations, draw.randint(3, len(stations))) for _ in range(4)]
        proofs = [{"method": "sat", "stations": core, "namers": namers} for core in cores]
        cuts = [ClaimedCut.from_proof(small.constraints, proof) for proof in proofs]
        holds = verify_cuts(cuts, Deadline(HOUR))
        assert holds == {cut: not small.fits(cut.stations) for cut in cuts}
        verdicts.update(holds.values())
    assert verdicts == {True, False}


def test_counting_and_weights_never_rule_out_a_plan():
    exact = 0
    for small in problems(80):
        draw = random.Random(len(small.forbidden))
        weights = {station: draw.randrange(9) for station in small.domains}
        core = Core(small.constraints, list(weights))
        choices = [own for own in subsets(weights) if small.fits(own)]
        heaviest = max(sum(map(weights.get, own)) for own in choices)
        assert core.most_by_weights(list(weights.values())) >= heaviest
        assert core.most_by_counting() >= max(map(len, choices))
        exact += core.most_by_weights(list(weights.values())) == heaviest
    assert exact > 0


@pytest.mark.parametrize(
    ("stations", "shares", "most"),
    [([1, 1], [1, 1], 1), ([1, 2], [1], 1), ([1, 2], [1, -1], 1), ([1, 2], [1, 0.5], 1)],
)
def test_a_malformed_cut_does_not_hold(stations, shares, most):
    cut = ClaimedCut(co_channel({1: [14], 2: [14]}).constraints, stations, shares, most, "clique")
    assert verify_cuts([cut], Deadline(HOUR)) == {cut: False}


def test_a_cut_that_is_not_decided_in_time_is_left_out():
    cut = ClaimedCut(co_channel({1: [14], 2: [14]}).constraints, [1, 2], [1, 1], 1, "sat")
    assert verify_cuts([cut], Deadline(0)) == {}


def test_a_live_plan_allows_just_the_lawful_changes():
    draw = random.Random(3)
    allowed = 0
    for small in problems(60):
        plan = LivePlan(small.constraints)
        stations = list(small.domains)
        for _ in range(40):
            moves = {station: draw.randint(13, 20) for station in draw.sample(stations, 2)}
            absent = set(draw.sample(stations, draw.randint(0, 1))) - moves.keys()
            others = {each: own for each, own in plan.channels.items() if each not in absent}
            assert plan.allows(moves, absent) == small.lawful(others | moves)
            for station in set(stations) - plan.channels.keys():
                free = sum(small.lawful(others | {station: each}) for each in range(13, 21))
                assert plan.free_channels(station, absent) == free
            if plan.allows(moves):
                plan.make(moves)
                allowed += 1
    assert allowed > 100


@pytest.mark.slow
def test_only_a_lightest_packing_is_called_so():
    verdicts = set()
    for small in problems(40):
        draw = random.Random(len(small.forbidden))
        weights = {station: draw.randint(1, 9) for station in small.domains}
        left_out = [set(weights) - set(own) for own in subsets(weights) if small.fits(own)]
        left_out.sort(key=lambda own: sum(map(weights.get, own)))
        least = sum(map(weights.get, left_out[0]))
        for own in left_out[:3]:
            verdict = is_lightest(own, small.constraints, weights, [], Deadline(HOUR))
            assert verdict is (sum(map(weights.get, own)) == least)
            verdicts.add(verdict)
    assert verdicts == {True, False}


def test_a_parts_bound_cannot_rest_on_a_station_outside_it():
    """The cut is true of two pairs, but would keep both 1 and 2 off if 3 and 4 were on the air."""
    small = co_channel({station: [14] for station in (1, 2, 3, 4)}, [(1, 2), (3, 4)])
    cut = {"stations": [1, 2, 3, 4], "shares": [1, 1, 1, 1], "most": 2, "proof": "path"}
    parts = [
        {"stations": pair, "plans": [[14, 0]], "cuts": [], "bounds": []}
        for pair in ([1, 2], [3, 4])
    ]
    parts[0] |= {"cuts": [cut], "bounds": [{"station": 1, "bound": None}]}
    search = SavedSearch(small.constraints, dict.fromkeys(small.domains, 5), parts)
    with pytest.raises(Refuted, match="outside its part"):
        search.unproved_goals(Deadline(HOUR))


def test_questions_are_answered_as_brute_force_does():
    for small in problems(30):
        question = Question(small.constraints, list(small.domains), {})
        fit = answer_questions([question], repacker.make_checker, Deadline(HOUR))
        assert fit == {question: small.fits(small.domains)}


@pytest.mark.parametrize(
    "lie",
    [
        Result(Verdict.FEASIBLE, {1: 14, 2: 14}),
        Result(Verdict.FEASIBLE, {1: 14}),
        Result(Verdict.INFEASIBLE, proof=Proof("clique", (1, 2))),
        Result(Verdict.INFEASIBLE, proof=Proof("clique", (1, 2, 3))),
    ],
)
def test_a_checker_is_not_trusted(lie):
    class Liar:
        def __init__(self, constraints):
            pass

        def check_within(self, *_):
            return lie

    small = co_channel({station: [14, 15] for station in (1, 2, 3)})
    assert answer_questions([Question(small.constraints, [1, 2], {})], Liar, Deadline(0.05)) == {}
