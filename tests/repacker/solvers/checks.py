"""Problems for the checkers, and a series of checks against brute force."""

from collections import Counter

from repacker import Verdict
from tests.support import co_channel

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


def pigeons(holes):
    return co_channel({s: list(range(14, 14 + holes)) for s in range(holes + 1)}).constraints
