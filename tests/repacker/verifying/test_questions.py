import pytest

import repacker
from repacker import Result, Verdict
from repacker.checker import Proof
from repacker.verifying.deadline import Deadline
from repacker.verifying.questions import Question, answer_questions
from tests.repacker.verifying.small_problems import problems
from tests.support import co_channel

HOUR = 3600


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
