from dataclasses import replace

import auction
from repacker.checker import Proof
from tests.auction.engine.scripted import Checkers, Costly
from tests.support import Small, market


def test_each_stage_keeps_the_whole_proof_of_a_freeze(tmp_path):
    class Proving(Costly):
        def answer(self, plan, newcomers):
            proof = Proof("clique LP", (1,), (3,), (((1, 14), (1, 15)),))
            return replace(super().answer(plan, newcomers), proof=proof)

    given = market(tmp_path, Small({1: [40], 9: [14]}, []), {1: 5, 9: 10**9})
    run = auction.run(**given, final_max_channel=31, checker=Checkers(Proving))
    proof = {"method": "clique LP", "stations": [1], "weights": [3]}
    proof |= {"cliques": [[[1, 14], [1, 15]]], "station": 1}
    assert run.evidence["proofs"] == [proof | {"stage": n, "after": n} for n in (1, 2)]
    assert list(run.paths.reason) == ["opening offer", "infeasible"]
