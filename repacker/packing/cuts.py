"""Proved limits on how many of some stations can be on the air together."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PACKING
from repacker.solvers.cores import shrink
from repacker.solvers.formula import Formula, tight_cliques
from repacker.solvers.plan_arrays import PlanArrays, rows_of
from repacker.solvers.station_check import StationCheck


class Cut(NamedTuple):
    """At most `most` of the rows can be on the air."""

    rows: tuple[int, ...]
    most: int


def clique_cuts(arrays: PlanArrays, member: Flags) -> Iterator[Cut]:
    for slack, clique in tight_cliques(arrays, member, rows_of(member), slack=-1):
        yield Cut(clique, len(clique) + slack)


def cut_from(check: StationCheck, core: Ints, weight: NDArray[np.float64], member: Flags) -> Cut:
    """The strongest cut that is cheap to prove from a core of the check."""
    rows = core.tolist()
    if len(rows) > PACKING.largest_to_shrink or check.row not in rows:
        return Cut(tuple(sorted(rows)), len(rows) - 1)
    # A cut is worth the lightest station in it, so the light and the remote are dropped first.
    # One that meets none of the others is worth nothing, even if its weight is infinite.
    pressure = _pressure(check.arrays, rows)
    worth = np.where(pressure > 0, weight, 0) * pressure**2
    order = sorted(set(rows) - {check.row}, key=worth.item)
    rows, _ = shrink(check, order, PACKING.shrink_work)
    return _lifted(check, rows, member)


def _lifted(check: StationCheck, rows: list[int], member: Flags) -> Cut:
    """Add each close neighbour that provably cannot raise the number of these rows that fit.

    One such cut stands for every core that swaps those neighbours in.
    """
    most, misses = len(rows) - 1, 0
    pressure = _pressure(check.arrays, rows) / np.maximum(check.arrays.size, 1) * member
    pressure[rows] = 0
    closest = np.argsort(-pressure, kind="stable")[: PACKING.lift_candidates]
    formula = Formula(check.arrays)
    solver = formula.solver
    for row in closest[pressure[closest] >= 1].tolist():
        formula.add(np.array([*rows, row], np.int32), check.meter, required=False)
        solver.add_atmost(formula.selector[rows].tolist(), most)
        # With all of `asking` true, at least `most` of the rows are on the air.
        asking = formula.new_variables(most)
        solver.add_atmost([*(-formula.selector[rows]).tolist(), *asking], len(rows))
        on_air = formula.selector.item(row)
        answer = formula.solve(check.column, check.meter, [*asking, on_air], PACKING.lift_work)
        for literal in asking:
            solver.add_clause([-literal])
        if answer is False:
            rows.append(row)
        elif (misses := misses + 1) == PACKING.lift_misses:
            break
        else:
            solver.add_clause([-on_air])
    return Cut(tuple(sorted(rows)), most)


def _pressure(arrays: PlanArrays, rows: Sequence[int]) -> NDArray[np.float64]:
    """For every row, how many of its channels these rows could block."""
    links = arrays.links(rows)
    blocked = np.bincount(arrays.peer[links], arrays.constraints.worst[links], len(arrays.column))
    return np.asarray(blocked, np.float64)
