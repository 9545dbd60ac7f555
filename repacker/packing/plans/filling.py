"""First plans: adding stations by short walks, heaviest first."""

from contextlib import suppress

import numpy as np

from repacker.kernels import search
from repacker.kernels.jit import Ints
from repacker.packing.component import Floats
from repacker.parameters import PACKING
from repacker.search.meter import Exhausted
from repacker.search.station_check import StationCheck


def filled(check: StationCheck, column: Ints, rows: Ints, weight: Floats, steps: Ints) -> Ints:
    """Try to add each of the rows to the plan, heaviest first, with its own number of steps."""
    with suppress(Exhausted):
        for at in np.argsort(-weight[rows], kind="stable").tolist():
            trial = column.copy()
            if check.walk(trial, rows[at : at + 1], steps.item(at)):
                column = trial
    return column


def forced_in(check: StationCheck, column: Ints, row: int, weight: Floats) -> Ints:
    """The best plan found by giving the row each of its channels, and refilling around it."""
    channels = np.flatnonzero(check.arrays.domain[row]).tolist()
    trials = [_refilled(check, column, row, channel, weight) for channel in channels]
    return min(trials, key=lambda trial: weight[trial < 0].sum())


def _refilled(check: StationCheck, column: Ints, row: int, channel: int, weight: Floats) -> Ints:
    trial, newcomer = column.copy(), np.array([row], np.int32)
    trial[row] = channel
    ejected = search.eject(*check.arrays.graph, trial, newcomer)
    near = check.arrays.neighbours(np.append(ejected, newcomer), trial < 0)
    near = near[trial[near] < 0]
    steps = np.where(column[near] >= 0, PACKING.steps_if_ejected, PACKING.steps_otherwise)
    return filled(check, trial, near, weight, steps)
