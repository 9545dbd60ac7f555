import math
import pickle
import random
import signal
import subprocess
import sys
from collections import Counter
from functools import partial

import pytest
from pysat.solvers import Cadical195

from repacker import (
    Constraints,
    InputError,
    Limit,
    Problem,
    Verdict,
    explain,
    generate,
    make_checker,
)
from repacker.files.dimacs import cnf_lines
from repacker.kernels import placing
from repacker.search.parameters import ProofParameters, TurnParameters
from repacker.search.plan_arrays import PlanArrays
from repacker.search.regions import lockstep, region_proof
from repacker.solvers import methods
from repacker.solvers.portfolio import Portfolio
from tests.support import co_channel, random_problem

EXACT = Limit("exact")
YES, NO, UNKNOWN = Verdict


def grow(small, checker):
    """Add the stations one by one, comparing each answer with brute force."""
    plan, seen = {}, Counter()
    for _ in range(2):
        for station in small.domains.keys() - plan.keys():
            result = checker.check(plan, [station])
            seen[result.verdict, result.method] += 1
            if result.verdict is YES:
                assert station in result.moves
                plan = {**plan, **result.moves}
                assert small.lawful(plan)
            elif result.verdict is NO:
                assert set(result.core) <= {*plan, station}
                assert not small.fits(result.core)
        if len(plan) > 1:
            del plan[min(plan)]
    return seen


@pytest.mark.parametrize(
    ("method", "decides"),
    [
        (partial(methods.local_search, steps=300), {(YES, "local search")}),
        (lockstep.search_and_prove, {(YES, "region search"), (NO, "path lp"), (NO, "sat")}),
        (methods.clique_bound, {(NO, "clique")}),
    ],
)
def test_each_method_alone_agrees_with_brute_force(method, decides):
    seen = Counter()
    for seed in range(150):
        small = random_problem(seed, 5 + seed % 5, range(14, 16 + seed % 4), 0.3 + seed % 7 / 10)
        seen += grow(small, Portfolio(small.constraints, EXACT, seed, ladder=[method]))
    assert decides <= set(seen)


def test_free_channels_in_bulk_follow_a_plan_as_stations_come_move_and_go():
    seen = Counter()
    for seed in range(60):
        small, rng = random_problem(seed, 9), random.Random(seed)
        checker, plan = make_checker(small.constraints), {}
        for station in rng.choices(list(small.domains), k=25):
            if station in plan:
                del plan[station]
            else:
                plan |= checker.check(plan, [station]).moves
            free = checker.with_free_channel(plan)
            for s, own in small.domains.items():
                expected = s not in plan and any(small.lawful({**plan, s: c}) for c in own)
                assert (s in free) == expected
                seen[expected] += 1
    assert min(seen.values()) > 1000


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


@pytest.mark.slow
def test_the_nation_packs_from_nothing_and_hard_checks_are_solved(cli, shared):
    data, hard = shared / "fcc/us-2013", sorted(shared.glob("workloads/hard/*.srpk"))
    assert cli("repacker", "check", data, "--max-channel", 51).code == 0
    assert [
        cli("repacker", "check", data, "--problem", f, "--effort=thorough").code for f in hard
    ] == [0, 0]


def dear_search(check):
    check.meter.spend(1000)
    return methods.local_search(check, 300)


def test_an_earlier_plan_is_reused():
    small = co_channel({1: [14, 15], 2: [14]})
    checker = Portfolio(small.constraints, EXACT, ladder=[lambda _: None, dear_search])
    first, second = (checker.check({1: 14}, [2]) for _ in range(2))
    assert (first.method, second.method) == ("local search", "earlier plan")
    assert second.moves == {1: 15, 2: 14}


def test_an_earlier_plan_is_found_again_from_any_plan_of_the_same_stations():
    """No walk is allowed to mend it: the way back to a lawful plan needs none."""
    recalled = 0
    for seed in range(200):
        small, rng = random_problem(seed, 6), random.Random(seed)
        arrays = PlanArrays(small.constraints)
        draws = [{s: rng.choice(own) for s, own in small.domains.items()} for _ in range(300)]
        plans = [arrays.columns_of(plan) for plan in draws if small.lawful(plan)][:2]
        if len(plans) < 2:
            continue
        columns, earlier = plans
        columns[0] = -1
        assert len(placing.lean_toward(arrays.graph, columns, earlier, 0)) == 0
        assert columns[0] == earlier[0]
        assert len(arrays.plan_of(columns)) == 6
        assert small.lawful(arrays.plan_of(columns))
        recalled += 1
    assert recalled > 20


@pytest.mark.parametrize("name", ["portfolio", "sat"])
def test_exact_checkers_decide_whole_problems(name):
    verdicts = Counter()
    for seed in range(200):
        small = random_problem(seed, 4 + seed % 6)
        hint = dict.fromkeys(small.domains, 15) if seed % 2 else {}
        result = Problem(small.constraints, hint).solve(name, EXACT)
        assert result.verdict is (YES if small.fits(small.domains) else NO)
        assert not result.feasible or small.lawful(result.moves)
        verdicts[result.verdict] += 1
    assert min(verdicts[YES], verdicts[NO]) > 30


def test_greedy_proves_nothing():
    seen = Counter()
    for small in map(random_problem, range(40)):
        seen += grow(small, make_checker(small.constraints, "greedy"))
    assert {verdict for verdict, _ in seen} == {YES, UNKNOWN}


def test_an_unlawful_starting_plan_is_refused():
    checker = make_checker(co_channel({1: [14], 2: [14], 3: [15]}).constraints)
    with pytest.raises(InputError, match="interferes"):
        checker.check({1: 14, 2: 14}, [3])


def pigeons(holes):
    return co_channel({s: list(range(14, 14 + holes)) for s in range(holes + 1)}).constraints


@pytest.mark.parametrize("limit", [Limit("quick"), Limit(timeout=0.05)])
def test_a_limit_gives_a_timeout_and_never_a_no(limit):
    assert Problem(pigeons(18)).solve("sat", limit).verdict is UNKNOWN
    assert Problem(pigeons(18)).solve("portfolio", Limit("quick")).verdict is NO


@pytest.mark.slow
def test_ctrl_c_stops_a_solve_that_would_never_end():
    script = """
import repacker
from itertools import combinations
channels = range(14, 36)
pairs = [((a, c), (b, c)) for a, b in combinations(range(23), 2) for c in channels]
constraints = repacker.Constraints.build(dict.fromkeys(range(23), channels), pairs)
checker = repacker.make_checker(constraints, "sat", repacker.Limit("exact"))
print(flush=True)
checker.check({}, range(23))
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        process.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.5)
        process.send_signal(signal.SIGINT)
        try:
            assert b"KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()  # Or a failure would wait for the solve.


def test_a_second_thread_changes_no_result(monkeypatch):
    monkeypatch.setattr(lockstep, "TURNS", TurnParameters(300, prove_after=5, direct_after=20))
    monkeypatch.setattr(region_proof, "PROOF", ProofParameters(most_sets=()))
    constraints = generate(150, 2).constraints
    constraints = constraints.restrict(dict.fromkeys(constraints.stations, range(14, 26)))
    streams = []
    for threads in (1, 2):
        checker, plan, results = make_checker(constraints, seed=4, threads=threads), {}, []
        for station in constraints.stations:
            results.append(checker.check(plan, [station]))
            plan = {**plan, **results[-1].moves}
        streams.append(results)
    assert streams[0] == streams[1]
    assert (NO, "sat") in {(result.verdict, result.method) for result in streams[0]}


def test_a_checker_that_has_kept_a_formula_can_be_pickled(monkeypatch):
    monkeypatch.setattr(region_proof, "PROOF", ProofParameters(most_sets=()))
    checker = Portfolio(pigeons(5), EXACT, ladder=[lockstep.search_and_prove])
    plan = {s: 14 + s for s in range(5)}
    assert checker.check(plan, [5]).method == "sat"
    assert pickle.loads(pickle.dumps(checker)).check(plan, [5]).verdict is NO


def test_explanations_are_minimal():
    explained = 0
    for small in map(random_problem, range(60)):
        result = Problem(small.constraints).solve(limit=EXACT)
        if result.verdict is NO:
            found = explain(small.constraints, result.core, EXACT)
            assert found.minimal
            assert not small.fits(found.stations)
            assert all(small.fits(set(found.stations) - {s}) for s in found.stations)
            explained += 1
    assert explained > 20


def test_cnf_agrees_with_brute_force():
    for small in map(random_problem, range(60)):
        lines = "".join(cnf_lines(small.constraints)).splitlines()
        clauses = [list(map(int, line.split()[:-1])) for line in lines if line[0] not in "cp"]
        assert next(line for line in lines if line[0] == "p").endswith(f" {len(clauses)}")
        with Cadical195(bootstrap_with=clauses) as solver:
            assert solver.solve() == small.fits(small.domains)
