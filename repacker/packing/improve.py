"""Value-aware local search: good packings, which give the optimiser its ceiling."""

import numpy as np
from numpy.typing import NDArray

from repacker.kernels import search
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PACKING
from repacker.solvers.meter import WorkMeter
from repacker.solvers.plan_arrays import PlanArrays, rows_of
from repacker.solvers.station_check import StationCheck


def filled(
    check: StationCheck, column: Ints, rows: Ints, weight: NDArray[np.float64], steps: Ints
) -> Ints:
    """Try to add each of the rows to the plan, heaviest first, with its own number of steps."""
    for at in np.argsort(-weight[rows], kind="stable").tolist():
        trial = column.copy()
        if check.walk(trial, rows[at : at + 1], steps.item(at)):
            column = trial
    return column


def anneal(
    arrays: PlanArrays,
    column: Ints,
    member: Flags,
    weight: NDArray[np.float64],
    tries: int,
    seed: int,
    meter: WorkMeter,
) -> Ints:
    """The best plan seen in `tries` moves: force a station in, then refill around it.

    A required station has infinite weight, so no plan without it is accepted.
    """
    check, dice = StationCheck(arrays, column, -1, meter, seed), np.random.default_rng(seed)
    best, loss = column, weight[member & (column < 0)].sum()
    least = loss
    for step in range(tries):
        out = rows_of(member & (column < 0) & (arrays.size > 0))
        if not len(out) or meter.seconds_left < 0.05:
            break
        row = out[dice.integers(len(out), size=1)]
        trial = column.copy()
        trial[row] = dice.choice(np.flatnonzero(arrays.domain[row[0]]))
        ejected = search.eject(*arrays.graph, trial, row)
        near = arrays.neighbours(np.append(ejected, row), member & (trial < 0))
        near = near[trial[near] < 0]
        steps = np.where(column[near] >= 0, PACKING.steps_if_ejected, PACKING.steps_otherwise)
        trial = filled(check, trial, near, weight, steps)
        new_loss = weight[member & (trial < 0)].sum()
        heat = PACKING.heat * least / len(out) * (1 - step / tries)
        if new_loss <= loss + heat * dice.exponential():
            column, loss = trial, new_loss
            if loss < least:
                best, least = column, loss
    return best
