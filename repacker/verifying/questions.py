"""Whether some stations fit, where a run kept no evidence.

A checker is asked to find the evidence again, but is not trusted: its plan or its proof counts only
once it has been verified here.
"""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from repacker.checker import AuctionChecker, Result
from repacker.constraints import Constraints
from repacker.verifying.claimed_cuts import ClaimedCut, verify_cuts
from repacker.verifying.deadline import Deadline
from repacker.verifying.links import first_fault, is_in_domain

NewChecker = Callable[[Constraints], AuctionChecker]
_FIRST_SECONDS = 0.1  # for a question, which settles most
_LONGER = 4  # times, in each further attempt


@dataclass(frozen=True, eq=False)
class Question:
    """Whether the `stations` fit together. A search for them starts from the plan `near`."""

    constraints: Constraints
    stations: Sequence[int]
    near: Mapping[int, int]


def answer_questions(
    questions: Sequence[Question], new_checker: NewChecker, deadline: Deadline
) -> dict[Question, bool]:
    """Say of each question whether its stations fit. Those not decided in time are left out."""

    @cache
    def checker_for(constraints: Constraints) -> AuctionChecker:
        """Make a checker. After an install that means compiling it, which is not counted."""
        started = time.monotonic()
        checker = new_checker(constraints)
        deadline.extend(time.monotonic() - started)
        return checker

    fit: dict[Question, bool] = {}
    found: dict[Constraints, dict[int, int]] = {}  # the largest plan so far, which is nearer
    still_open = list(questions)
    seconds = _FIRST_SECONDS
    while still_open and not deadline.has_passed():
        proofs: dict[Question, ClaimedCut] = {}
        unfinished = []
        for question in still_open:
            if deadline.has_passed():
                break
            constraints = question.constraints
            plan = _usable_part(question, found.get(constraints, question.near))
            if missing := [station for station in question.stations if station not in plan]:
                checker = checker_for(constraints)
                limit = deadline.within(seconds).seconds_left
                result = checker.check_within(plan, missing, math.inf, limit)
                plan |= result.moves
                if cut := _cut_within(question, result):
                    proofs[question] = cut
                    continue
            if plan.keys() >= set(question.stations) and not first_fault(constraints, plan):
                fit[question] = True
                found[constraints] = max(found.get(constraints, {}), plan, key=len)
            else:
                unfinished.append(question)
        holds = verify_cuts(proofs.values(), deadline)
        fit |= {question: False for question, cut in proofs.items() if holds.get(cut)}
        still_open = unfinished
        seconds *= _LONGER
    return fit


def _usable_part(question: Question, plan: Mapping[int, int]) -> dict[int, int]:
    """Return the plan for those of the question's stations whose channel in it is open to them."""
    return {
        station: plan[station]
        for station in plan.keys() & set(question.stations)
        if is_in_domain(question.constraints, station, plan[station])
    }


def _cut_within(question: Question, result: Result) -> ClaimedCut | None:
    """Return the result's proof as a cut, if it has one that names only the question's stations."""
    if result.proof is None or not set(result.proof.stations) <= set(question.stations):
        return None
    return ClaimedCut.from_proof(question.constraints, result.proof._asdict())
