"""Feasibility constraints other than TV's, as checkers."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from typing import Any, NoReturn

from auction.scoring import bidder_id, by_bidder
from repacker import InputError, Result, Verdict, arguments

Converter = Callable[[Any, str], Any]


class Oracle:
    """A checker from a function that says whether a set of bidders can all be rejected.

    The function may return None for "don't know", which counts as a timeout. Every subset of a
    feasible set must be feasible.
    """

    def __init__(self, feasible: Callable[[Set[int]], bool | None]) -> None:
        self.feasible = arguments.function(feasible, "feasible")

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        plan = plan if isinstance(plan, Mapping) else by_bidder(plan, "the plan", arguments.whole)
        newcomers = [bidder_id(b, "a bidder") for b in arguments.listed(newcomers, "newcomers")]
        answer = self.feasible({*plan, *newcomers})
        if answer:
            return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 0), "oracle")
        return Result(Verdict.TIMEOUT if answer is None else Verdict.INFEASIBLE, method="oracle")


class _Table(dict[Any, Any]):
    """A user's table, which says so if it lacks an entry."""

    def __init__(self, table: object, name: str, entry: Converter, key: Converter = bidder_id):
        super().__init__(arguments.mapped(table, name, entry, key))
        self.name = name

    def __missing__(self, key: object) -> NoReturn:
        raise InputError(f"{self.name} has no entry for {key!r}")


def _label(value: object, name: str) -> Hashable:
    label: Hashable = arguments.plain(value)
    if not isinstance(label, Hashable):
        raise arguments.refused(value, name, "a number or a name")
    return label


def _edge(value: object, name: str) -> list[Hashable]:
    ends = [_label(end, name) for end in arguments.listed(value, name)]
    if len(ends) != 2:
        raise arguments.refused(value, name, "a pair")
    return ends


def knapsack(sizes: Mapping[int, float], capacity: float) -> Oracle:
    """Example 3: the sizes of the rejected bidders must fit.

    Returns an `Oracle`, which raises `InputError` for a bidder that has no size.
    """
    size = _Table(sizes, "sizes", arguments.real)
    capacity = arguments.real(capacity, "capacity")
    return Oracle(lambda rejected: sum(size[b] for b in sorted(rejected)) <= capacity)


def partition_matroid(group: Mapping[int, Hashable], quota: int | Mapping[Hashable, int]) -> Oracle:
    """Example 2: at most a quota of each group can be rejected. One group is a uniform matroid.

    Takes each bidder's group, and one quota or one for each group. Returns an `Oracle`, which
    raises `InputError` for a bidder or group that is not listed.
    """
    groups = _Table(group, "group", _label)
    if not hasattr(quota, "items"):
        quota = dict.fromkeys(groups.values(), arguments.whole(quota, "quota"))
    quotas = _Table(quota, "quota", arguments.whole, _label)

    def independent(rejected: Set[int]) -> bool:
        counts = Counter(groups[bidder] for bidder in rejected)
        return all(n <= quotas[g] for g, n in counts.items())

    return Oracle(independent)


def graphic_matroid(edges: Mapping[int, tuple[Hashable, Hashable]]) -> Oracle:
    """Example 2: each bidder is an edge, and the rejected edges may form no cycle.

    Takes each bidder's two ends. Returns an `Oracle`, which raises `InputError` for one not listed.
    """
    ends = _Table(edges, "edges", _edge)

    def independent(rejected: Set[int]) -> bool:
        tree: dict[Hashable, Set[Hashable]] = {}
        for a, b in (ends[bidder] for bidder in rejected):
            if b in tree.get(a, {a}):
                return False
            joined = tree.get(a, {a}) | tree.get(b, {b})
            tree.update(dict.fromkeys(joined, joined))
        return True

    return Oracle(independent)
