"""The direct encoding: a SAT variable for each station on each of its channels.

The array `variable` holds them by row and column, with 0 where there is none. A *literal* is a
variable or its negative, and a *clause* is a list of literals of which at least one must hold.
"""

from collections.abc import Iterator

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import OFF_AIR, FlagGrid, IntGrid, Ints
from repacker.search.plan_arrays import PlanArrays, links_from

_ROWS_AT_A_TIME = 20  # so that the caller can look at its meter between batches


def numbered(domain: FlagGrid, rows: Ints) -> IntGrid:
    """Return a `variable` for each placement of the rows, numbered from 1."""
    allowed = domain[rows]
    variable = np.zeros(domain.shape, np.int32)
    variable[rows] = np.where(allowed, allowed.cumsum().reshape(allowed.shape), 0)
    return variable


def direct_encoding(arrays: PlanArrays, variable: IntGrid, rows: Ints) -> Iterator[list[list[int]]]:
    """Yield clauses in batches: each row has a channel, and no forbidden pair is used.

    A station with several true variables may use any of them, so no at-most-one is needed.
    """
    yield [without_zeros(channels) for channels in variable[rows].tolist()]
    subject = arrays.constraints.subject
    peer = arrays.constraints.peer
    member = np.asarray(variable.any(axis=1))
    for first in range(0, len(rows), _ROWS_AT_A_TIME):
        links = links_from(arrays.constraints, rows[first : first + _ROWS_AT_A_TIME])
        links = links[member[peer[links]] & (peer[links] < subject[links])]  # each from one end
        rule = arrays.constraints.rule[links]
        for gap in range(-REACH, REACH + 1):
            place, peer_column = np.nonzero(rule & (1 << (gap + REACH)))
            of_subject = variable[subject[links[place]], peer_column + gap]
            of_peer = variable[peer[links[place]], peer_column]
            pairs = np.stack([of_subject, of_peer], axis=1)
            yield (-pairs[pairs.all(axis=1)]).tolist()


def without_zeros(variables: list[int]) -> list[int]:
    """Return the variables that exist, of a row or a column of `variable`."""
    return list(filter(None, variables))


def phases(variable: IntGrid, rows: Ints, columns: Ints) -> list[int]:
    """Return the literals that steer a solver toward a plan."""
    variables = variable[rows]
    is_in_plan = np.arange(variables.shape[1]) == columns[rows, None]
    literals = np.where(is_in_plan, variables, -variables)
    return list(literals[variables > 0].tolist())


def decoded(model: list[int], variable: IntGrid, rows: Ints, columns: Ints) -> Ints:
    """Return a copy of the plan, with the rows as a solver's model has them."""
    is_true = np.array([0, *model]) > 0
    chosen = is_true[variable[rows]]
    solution = columns.copy()
    solution[rows] = np.where(chosen.any(axis=1), chosen.argmax(axis=1), OFF_AIR)
    return solution
