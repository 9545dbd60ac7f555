"""Cliques of stations that can share no channel, and so need one each."""

from collections.abc import Iterator
from typing import NamedTuple

from repacker.kernels.arrays import Flags, Ints
from repacker.kernels.proofs import clique_search
from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter
from repacker.search.parameters import SAT
from repacker.search.plan_arrays import PlanArrays, as_rows

OVERFULL = -1  # the most slack that a clique has if it cannot be packed

_ROWS_AT_A_TIME = 128  # between two looks at the meter


class Clique(NamedTuple):
    """The rows of a clique in order, and its *slack*: its channels less its stations."""

    rows: tuple[int, ...]
    slack: int


def tight_cliques(
    arrays: PlanArrays, member: Flags, rows: Ints, most_slack: int, meter: WorkMeter | None = None
) -> Iterator[Clique]:
    """Yield large cliques of members around the rows, of those with at most so much slack."""
    exclusive = arrays.constraints.exclusive
    for first in range(0, len(rows), _ROWS_AT_A_TIME):
        if meter is not None:
            meter.spend()
        batch = rows[first : first + _ROWS_AT_A_TIME]
        flat = clique_search.tight_cliques(
            arrays.graph, exclusive, member, batch, most_slack, SAT.clique_nodes
        ).tolist()
        start = 0
        while start < len(flat):
            slack, size = flat[start : start + 2]
            end = start + 2 + size
            yield Clique(tuple(sorted(flat[start + 2 : end])), slack)
            start = end


def refute_by_clique(
    arrays: PlanArrays, member: Flags, rows: Ints, meter: WorkMeter | None = None
) -> Answer | None:
    """Look around the rows for a clique of members that has more stations than channels."""
    clique = next(tight_cliques(arrays, member, rows, OVERFULL, meter), None)
    if clique is None:
        return None
    return Answer("clique", core=as_rows(*clique.rows))
