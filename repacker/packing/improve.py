"""Value-aware local search: good packings, which give the optimiser its ceiling."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from repacker.kernels import search
from repacker.kernels.jit import Ints
from repacker.packing.component import Floats
from repacker.parameters import PACKING
from repacker.solvers.lockstep import search_and_prove
from repacker.solvers.meter import Exhausted
from repacker.solvers.plan_arrays import rows_of
from repacker.solvers.station_check import StationCheck


def filled(check: StationCheck, column: Ints, rows: Ints, weight: Floats, steps: Ints) -> Ints:
    """Try to add each of the rows to the plan, heaviest first, with its own number of steps."""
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


def anneal(check: StationCheck, column: Ints, weight: Floats, centre: int | None = None) -> Ints:
    """The best plan seen in some moves, near the `centre` if any: force a station in, then refill.

    A required station has infinite weight, so no plan without it is accepted.
    """
    arrays, dice = check.arrays, np.random.default_rng(check.next_seed())
    near = np.ones(len(column), bool)
    if centre is not None:
        around = arrays.neighbours(arrays.neighbours(np.array([centre], np.int32), near), near)
        near = np.isin(np.arange(len(column)), around)
    best, loss = column, weight[column < 0].sum()
    least, tries = loss, PACKING.anneal_tries * int((near & (column < 0)).sum())
    with suppress(Exhausted):
        for step in range(tries):
            if not len(out := rows_of(near & (column < 0))):
                break
            row = int(dice.choice(out))
            trial = _refilled(
                check, column, row, dice.choice(np.flatnonzero(arrays.domain[row])), weight
            )
            new_loss = weight[trial < 0].sum()
            heat = PACKING.heat * least / (column < 0).sum() * (1 - step / tries)
            if new_loss <= loss + heat * dice.exponential():
                column, loss = trial, new_loss
                if loss < least:
                    best, least = column, loss
    return best


def polished(check: StationCheck, column: Ints, weight: Floats) -> Ints:
    """With whoever the portfolio can add within a share of the work, heaviest first."""
    meter = check.meter
    for row in sorted(rows_of(column < 0).tolist(), key=weight.item, reverse=True):
        own = meter.share(PACKING.polish_shares / PACKING.shares)
        with suppress(Exhausted):
            found = search_and_prove(
                replace(check, column=column, row=row, meter=own, seed=check.next_seed())
            )
            column = column if found.column is None else found.column
    return column
