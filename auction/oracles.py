"""Feasibility constraints other than TV's, as checkers."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence, Set

from repacker import Result, Verdict


class Oracle:
    """A checker from a function that says whether a set of bidders can all be rejected.

    The function may return None for "don't know", which counts as a timeout. Every subset of a
    feasible set must be feasible.
    """

    def __init__(self, feasible: Callable[[Set[int]], bool | None]) -> None:
        self.feasible = feasible

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        answer = self.feasible({*plan, *newcomers})
        if answer:
            return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 0), "oracle")
        return Result(Verdict.TIMEOUT if answer is None else Verdict.INFEASIBLE, method="oracle")


def knapsack(sizes: Mapping[int, float], capacity: float) -> Oracle:
    """Example 3: the sizes of the rejected bidders must fit."""
    return Oracle(lambda rejected: sum(sizes[b] for b in sorted(rejected)) <= capacity)


def partition_matroid(group: Mapping[int, Hashable], quota: int | Mapping[Hashable, int]) -> Oracle:
    """Example 2: at most a quota of each group can be rejected. One group is a uniform matroid."""

    def independent(rejected: Set[int]) -> bool:
        counts = Counter(group[bidder] for bidder in rejected)
        return all(n <= (quota if isinstance(quota, int) else quota[g]) for g, n in counts.items())

    return Oracle(independent)


def graphic_matroid(edges: Mapping[int, tuple[Hashable, Hashable]]) -> Oracle:
    """Example 2: each bidder is an edge, and the rejected edges may form no cycle."""

    def independent(rejected: Set[int]) -> bool:
        tree: dict[Hashable, Set[Hashable]] = {}
        for a, b in (edges[bidder] for bidder in rejected):
            if b in tree.get(a, {a}):
                return False
            joined = tree.get(a, {a}) | tree.get(b, {b})
            tree.update(dict.fromkeys(joined, joined))
        return True

    return Oracle(independent)
