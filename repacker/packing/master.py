"""The lightest set of stations to leave out that respects the cuts found so far."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.kernels import cover
from repacker.kernels.jit import Flags
from repacker.packing.cp_sat import safe_solver
from repacker.packing.cuts import Cut
from repacker.parameters import PACKING
from repacker.solvers.meter import WorkMeter, interruptibly


class Proposal(NamedTuple):
    off: list[int] | None  # None if nothing lighter than the ceiling was found
    bound: int  # the solver's claim that no packing loses less


def solve_exactly(
    weights: Mapping[int, int], cuts: Sequence[Cut], ceiling: int, patience: float, meter: WorkMeter
) -> Proposal:
    """The least loss below `ceiling`. Rows without a weight stay on the air.

    CP-SAT works in whole numbers. Its bound is passed on as it is, for the caller to set against
    the plans that it knows. A limit on counted time, `patience`, keeps it deterministic.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    off = {row: model.new_bool_var("") for row in weights}
    for rows, most in cuts:
        model.add(cp_model.LinearExpr.sum([off[r] for r in rows if r in off]) >= len(rows) - most)
    loss = cp_model.LinearExpr.weighted_sum(list(off.values()), list(weights.values()))
    model.add(loss < ceiling)
    model.minimize(loss)
    solver = safe_solver()
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = patience
    status = interruptibly(lambda: solver.solve(model), solver.stop_search, meter)
    if status == cp_model.INFEASIBLE:
        return Proposal(None, ceiling)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Proposal(None, 0)
    chosen = [row for row, variable in off.items() if solver.value(variable)]
    # The whole-number bound leaves out the objective's constant, which is 0 as we state it.
    return Proposal(chosen, solver.response_proto.inner_objective_lower_bound)


def solve_quickly(
    weight: NDArray[np.float64], optional: Flags, cuts: Sequence[Cut], first: Flags, seed: int
) -> Flags:
    """A light set of optional rows that meets the cuts, by local search from `first`."""
    rows = np.flatnonzero(optional)
    position = np.cumsum(optional) - 1
    members = np.array([row for cut in cuts for row in cut.rows], int)
    owner = np.repeat(np.arange(len(cuts)), [len(cut.rows) for cut in cuts])[optional[members]]
    members = position[members[optional[members]]]
    by_row = np.argsort(members, kind="stable")
    arrays = (
        np.searchsorted(owner, np.arange(len(cuts) + 1)),
        members,
        np.searchsorted(members[by_row], np.arange(len(rows) + 1)),
        owner[by_row],
        np.array([len(cut.rows) - cut.most for cut in cuts]),
    )
    cut_start, members, row_start, cuts_of, need = (array.astype(np.int32) for array in arrays)
    steps = min(PACKING.cover_steps_per_row * len(rows), PACKING.most_cover_steps)
    off = np.zeros(len(optional), bool)
    off[rows] = cover.light_cover(
        cut_start, members, row_start, cuts_of, need, weight[rows] + 1, first[rows], steps, seed
    )
    return off
