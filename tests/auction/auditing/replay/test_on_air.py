from itertools import pairwise

import auction
import repacker
from repacker import Verdict
from tests.support import ROOT, co_channel, market

LINE = ROOT / "data" / "three-stations"


def test_a_yes_needs_a_lawful_plan_for_its_moment(tmp_path):
    """Station 3 fits only if 1 moves, until 2 exits. The final plan does not have it."""
    small = co_channel({1: [14, 15], 2: [15], 3: [14]})
    inputs = market(tmp_path, small, {1: 10**9, 2: 500_000, 3: 9})
    run = auction.run(**inputs)
    assert (list(run.payments), auction.audit(inputs["data"], run).faults) == ([3], ())
    (shown,) = [entry for entry in run.evidence["checks"] if "moves" in entry]
    assert sorted(zip(shown["moves"][::2], shown["moves"][1::2], strict=True)) == [(1, 15), (3, 14)]
    for moves in ([3, 14], [1, 15], []):
        shown["moves"] = moves
        (fault,) = auction.audit(inputs["data"], run).faults
        assert "station 3 is said to fit in stage 1, round" in fault


def no_for_station_1(is_true):
    class Bare:
        """Gives no proofs, and perhaps a false no."""

        def __init__(self, constraints):
            self.inner = repacker.make_checker(constraints)

        def check(self, plan, newcomers):
            result = self.inner.check(plan, newcomers)
            is_no = not result.feasible or (newcomers[0] == 1 and not is_true)
            return repacker.Result(Verdict.INFEASIBLE) if is_no else result

    return Bare


def test_the_no_of_a_users_own_checker_is_proved_or_refuted():
    values = {"values": LINE / "values.csv"}
    right = auction.run(LINE, **values, checker=no_for_station_1(is_true=True))
    found = auction.audit(LINE, right, **values)
    assert (found.conclusion, found.proved) == ("all checked", right.cost)
    wrong = auction.run(LINE, **values, checker=no_for_station_1(is_true=False))
    assert auction.audit(LINE, wrong, **values).faults == (
        "evidence.json: station 1 is said not to fit in stage 1, round 0, but it has a lawful plan",
    )


def test_a_core_too_large_to_verify_gives_way_to_a_smaller_one(tmp_path):
    """The `sat` checker names all who are connected, which here is a long chain."""
    stations = range(1, 451)
    links = [*pairwise(stations), (1, 3)]
    values = dict.fromkeys(stations, 10**9) | {1: 9}
    inputs = market(tmp_path, co_channel({s: [14, 15] for s in stations}, links), values)
    run = auction.run(**inputs, checker="sat", effort="exact")
    assert [len(proof["stations"]) for proof in run.evidence["proofs"]] == [450]
    assert auction.audit(inputs["data"], run).proved == run.cost == 900_000
