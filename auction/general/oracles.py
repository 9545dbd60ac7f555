"""Feasibility constraints other than TV's, as checkers."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence, Set
from typing import NoReturn, TypeVar

from auction.rules.scoring import bidder_id, by_bidder
from repacker import InputError, Result, Verdict
from repacker.support import arguments

Entry = TypeVar("Entry")


class Oracle:
    """A checker made from a function that says whether a set of bidders can all be rejected.

    Args:
        feasible: That function. It may return None for "don't know", which counts as a timeout.
            Every subset of a feasible set must be feasible.

    Raises:
        InputError: If `feasible` is no function.
    """

    def __init__(self, feasible: Callable[[Set[int]], bool | None]) -> None:
        self.feasible = arguments.function(feasible, "feasible")

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Say whether the newcomers can be rejected beside those in the plan.

        There are no channels here, so a feasible result puts each newcomer on channel 0.
        """
        if not isinstance(plan, Mapping):
            plan = by_bidder(plan, "the plan", arguments.whole)
        given = arguments.listed(newcomers, "newcomers")
        newcomers = [bidder_id(bidder, "a bidder") for bidder in given]
        answer = self.feasible({*plan, *newcomers})
        if answer is None:
            return Result(Verdict.TIMEOUT, method="oracle")
        if answer:
            return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 0), "oracle")
        return Result(Verdict.INFEASIBLE, method="oracle")


def knapsack(sizes: Mapping[int, float], capacity: float) -> Oracle:
    """Make the constraint of example 3: the sizes of the rejected bidders must fit in a knapsack.

    Args:
        sizes: Each bidder's size.
        capacity: The most that the rejected bidders' sizes may add up to.

    Returns:
        An `Oracle`, which raises `InputError` for a bidder that has no size.

    Raises:
        InputError: If a size or the capacity is not a number.
    """
    size_of: _UserTable[float] = _UserTable(sizes, "sizes", arguments.real)
    limit: float = arguments.real(capacity, "capacity")

    def fit(rejected: Set[int]) -> bool:
        return sum(size_of[bidder] for bidder in sorted(rejected)) <= limit

    return Oracle(fit)


def partition_matroid(group: Mapping[int, Hashable], quota: int | Mapping[Hashable, int]) -> Oracle:
    """Make a matroid of example 2, in which at most a quota of each group can be rejected.

    With one group it is a uniform matroid.

    Args:
        group: Each bidder's group, as a number or a name.
        quota: One quota for all groups, or one for each.

    Returns:
        An `Oracle`, which raises `InputError` for a bidder or a group that is not listed.

    Raises:
        InputError: If a group is not a number or name, or a quota is not a whole number.
    """
    group_of = _UserTable(group, "group", _label)
    if not hasattr(quota, "items"):
        quota = dict.fromkeys(group_of.values(), arguments.whole(quota, "quota"))
    quota_of = _UserTable(quota, "quota", arguments.whole, check_key=_label)

    def within_quotas(rejected: Set[int]) -> bool:
        counts = Counter(group_of[bidder] for bidder in rejected)
        return all(count <= quota_of[label] for label, count in counts.items())

    return Oracle(within_quotas)


def graphic_matroid(edges: Mapping[int, tuple[Hashable, Hashable]]) -> Oracle:
    """Make a matroid of example 2, in which bidders are edges and those rejected form no cycle.

    Args:
        edges: The two ends of each bidder's edge, as numbers or names.

    Returns:
        An `Oracle`, which raises `InputError` for a bidder that is not listed.

    Raises:
        InputError: If an edge is not a pair of ends.
    """
    ends_of = _UserTable(edges, "edges", _edge)

    def form_no_cycle(rejected: Set[int]) -> bool:
        """Add the edges one by one. One whose ends are already connected closes a cycle."""
        connected_to: dict[Hashable, Set[Hashable]] = {}
        for bidder in rejected:
            start, end = ends_of[bidder]
            starts_tree = connected_to.get(start, {start})
            if end in starts_tree:
                return False
            joined = starts_tree | connected_to.get(end, {end})
            connected_to.update(dict.fromkeys(joined, joined))
        return True

    return Oracle(form_no_cycle)


class _UserTable(dict[Hashable, Entry]):
    """A user's dict or Series, checked, which raises `InputError` for an entry that it lacks."""

    def __init__(
        self,
        table: object,
        name: str,
        check_entry: Callable[[object, str], Entry],
        check_key: Callable[[object, str], Hashable] = bidder_id,
    ) -> None:
        super().__init__(arguments.mapped(table, name, check_entry, check_key))
        self.name = name

    def __missing__(self, key: object) -> NoReturn:
        raise InputError(f"{self.name} has no entry for {key!r}")


def _label(value: object, name: str) -> Hashable:
    """Check the label of a group, or of an edge's end."""
    label: Hashable = arguments.plain(value)
    if not isinstance(label, Hashable):
        raise arguments.refused(value, name, "a number or a name")
    return label


def _edge(value: object, name: str) -> list[Hashable]:
    """Check that an edge has two ends."""
    ends = [_label(end, name) for end in arguments.listed(value, name)]
    if len(ends) != 2:
        raise arguments.refused(value, name, "a pair")
    return ends
