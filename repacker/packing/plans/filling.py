"""Quick plans: adding stations by short walks, heaviest first."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.search.meter import Exhausted
from repacker.search.parameters import PACKING
from repacker.search.plan_arrays import as_rows, highest_first, on_air_with
from repacker.search.walks import Walker


def fill(
    walker: Walker,
    columns: Ints,
    rows: Ints,
    steps: int | np.ndarray,
    allows: Callable[[Flags], bool] | None = None,
) -> None:
    """Add to the plan, in place and in turn, each of the rows for which a short walk finds room.

    `steps` is one number, or one for each of the rows. A row is not tried if `allows` refuses it
    beside those on the air. When this raises `Exhausted`, the plan has those added so far.
    """
    steps_of_each = np.broadcast_to(steps, len(rows)).tolist()
    for row, most_steps in zip(rows.tolist(), steps_of_each, strict=True):
        if allows is not None and not allows(on_air_with(columns, row)):
            continue
        trial = columns.copy()
        if walker.places(trial, as_rows(row), most_steps):
            columns[:] = trial


def forced_in(walker: Walker, columns: Ints, row: int, priority: Floats) -> Ints:
    """Return the best plan found by giving the row each of its channels, and filling around it."""
    domain = np.flatnonzero(walker.arrays.graph.domain[row]).tolist()
    trials = [_with_row_in(walker, columns, row, column, priority) for column in domain]
    return min(trials, key=lambda trial: priority[trial == OFF_AIR].sum())


def _with_row_in(walker: Walker, columns: Ints, row: int, column: int, priority: Floats) -> Ints:
    """Put the row in a column, eject those in its way, and add whoever nearby still fits."""
    trial = columns.copy()
    trial[row] = column
    ejected = placing.eject(walker.arrays.graph, trial, as_rows(row))
    nearby = walker.arrays.with_neighbours(np.append(ejected, as_rows(row)), trial == OFF_AIR)
    waiting = nearby[trial[nearby] == OFF_AIR]
    waiting = highest_first(waiting, priority[waiting])
    was_ejected = columns[waiting] != OFF_AIR
    steps = np.where(was_ejected, PACKING.steps_if_ejected, PACKING.steps_if_left_out)
    with suppress(Exhausted):
        fill(walker, trial, waiting, steps)
    return trial
