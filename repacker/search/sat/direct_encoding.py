"""The direct encoding: a variable for each station on each of its channels."""

from collections.abc import Iterator

import numpy as np

from repacker.bands import REACH
from repacker.kernels.jit import Flags, Ints
from repacker.search.plan_arrays import PlanArrays

_BATCH = 20


def numbered(domain: Flags, rows: Ints) -> Ints:
    """A SAT variable for each placement of the rows, and 0 elsewhere."""
    variable = np.zeros(domain.shape, np.int32)
    variable[rows] = domain[rows] * domain[rows].cumsum().reshape(len(rows), domain.shape[1])
    return variable


def direct_encoding(arrays: PlanArrays, variable: Ints, rows: Ints) -> Iterator[list[list[int]]]:
    """Clauses in batches: each row has a channel, and no forbidden pair is used.

    A station with several true variables may use any of them, so no at-most-one is needed.
    """
    yield [[v for v in own if v] for own in variable[rows].tolist()]
    subject, member = arrays.constraints.subject, np.asarray(variable.any(axis=1))
    for at in range(0, len(rows), _BATCH):
        links = arrays.links(rows[at : at + _BATCH])
        links = links[member[arrays.peer[links]] & (arrays.peer[links] < subject[links])]
        rule = arrays.constraints.rule[links]
        for d in range(2 * REACH + 1):
            i, c = np.nonzero(rule & (1 << d))
            own = variable[subject[links[i]], c + d - REACH]
            pairs = np.stack([own, variable[arrays.peer[links[i]], c]], axis=1)
            yield (-pairs[pairs.all(axis=1)]).tolist()


def phases(variable: Ints, rows: Ints, column: Ints) -> list[int]:
    """Literals that steer a solver to the plan in `column`."""
    own = variable[rows]
    signed = np.where(np.arange(own.shape[1]) == column[rows, None], own, -own)
    return list(signed[own > 0].tolist())


def decoded(model: list[int], variable: Ints, rows: Ints, column: Ints) -> Ints:
    """A copy of `column` with the rows as the model has them."""
    chosen = (np.array([0, *model]) > 0)[variable[rows]]
    result = column.copy()
    result[rows] = np.where(chosen.any(axis=1), chosen.argmax(axis=1), -1)
    return result
