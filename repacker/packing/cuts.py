"""Proved limits on how many of some stations can be on the air together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.kernels.jit import Flags, Ints
from repacker.solvers.board import Board, rows_of
from repacker.solvers.cores import shrink
from repacker.solvers.formula import Formula, tight_cliques
from repacker.solvers.job import Job

_SHRINK_WORK = 150_000
_LIFT_WORK = 100_000
_LIFT_CANDIDATES = 5
_LIFT_MISSES = 2
_LARGEST_TO_SHRINK = 100


class Cut(NamedTuple):
    """At most `most` of the rows can be on the air."""

    rows: tuple[int, ...]
    most: int


def clique_cuts(board: Board, member: Flags) -> Iterator[Cut]:
    for slack, clique in tight_cliques(board, member, rows_of(member), slack=-1):
        yield Cut(clique, len(clique) + slack)


def cut_from(job: Job, core: Ints, weight: NDArray[np.float64], member: Flags) -> Cut:
    """The strongest cut that is cheap to prove from a core of the job."""
    rows = core.tolist()
    if len(rows) > _LARGEST_TO_SHRINK or job.row not in rows:
        return Cut(tuple(sorted(rows)), len(rows) - 1)
    # A cut is worth the lightest station in it, so the light and the remote are dropped first.
    # One that meets none of the others is worth nothing, even if its weight is infinite.
    pressure = _pressure(job.board, rows)
    worth = np.where(pressure > 0, weight, 0) * pressure**2
    order = sorted(set(rows) - {job.row}, key=worth.item)
    rows, _ = shrink(job, order, _SHRINK_WORK)
    return _lifted(job, rows, member)


def _lifted(job: Job, rows: list[int], member: Flags) -> Cut:
    """Add each close neighbour that provably cannot raise the number of these rows that fit.

    One such cut stands for every core that swaps those neighbours in.
    """
    most, misses = len(rows) - 1, 0
    pressure = _pressure(job.board, rows) / np.maximum(job.board.size, 1) * member
    pressure[rows] = 0
    closest = np.argsort(-pressure, kind="stable")[:_LIFT_CANDIDATES]
    formula = Formula(job.board)
    solver = formula.solver
    for row in closest[pressure[closest] >= 1].tolist():
        formula.add(np.array([*rows, row], np.int32), job.budget, required=False)
        solver.add_atmost(formula.selector[rows].tolist(), most)
        # With all of `asking` true, at least `most` of the rows are on the air.
        asking = formula.new_variables(most)
        solver.add_atmost([*(-formula.selector[rows]).tolist(), *asking], len(rows))
        on_air = formula.selector.item(row)
        answer = formula.solve(job.column, job.budget, [*asking, on_air], _LIFT_WORK)
        for literal in asking:
            solver.add_clause([-literal])
        if answer is False:
            rows.append(row)
        elif (misses := misses + 1) == _LIFT_MISSES:
            break
        else:
            solver.add_clause([-on_air])
    return Cut(tuple(sorted(rows)), most)


def _pressure(board: Board, rows: Sequence[int]) -> NDArray[np.float64]:
    """For every row, how many of its channels these rows could block."""
    links = board.links(rows)
    blocked = np.bincount(board.peer[links], board.constraints.worst[links], len(board.column))
    return np.asarray(blocked, np.float64)
