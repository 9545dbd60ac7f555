from repacker import generate, make_checker
from repacker.search.parameters import ProofParameters, TurnParameters
from repacker.search.regions import lockstep, region_proof
from tests.repacker.solvers.checks import NO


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
