"""Placing stations without any search: free channels, ejection, and verifying a plan.

A column is *free* for a row if it is in the row's domain, and no station on the air rules it out.
"""

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import OFF_AIR, Flags, Graph, Ints
from repacker.kernels.jit import hot_loop, kernel
from repacker.kernels.primitives import RULE_BITS, has_bit, links_of, rules_out


@hot_loop
def _interferes(graph: Graph, columns: Ints, row: int, column: int) -> bool:
    """Return whether the row, in this column, would interfere with anyone on the air."""
    for link in links_of(graph, row):
        if rules_out(graph, link, columns[graph.peer[link]], column):
            return True
    return False


@hot_loop
def _find_free(graph: Graph, columns: Ints, row: int, free: Flags) -> int:
    """Flag the row's free columns in `free`, and return the lowest, or `OFF_AIR`."""
    for column in range(len(free)):
        free[column] = graph.domain[row, column]
    for link in links_of(graph, row):
        peer_column = columns[graph.peer[link]]
        if peer_column == OFF_AIR:
            continue
        for bit in range(RULE_BITS):
            if has_bit(graph.rule[link, peer_column], bit):
                free[peer_column + bit - REACH] = False
    for column in range(len(free)):
        if free[column]:
            return column
    return OFF_AIR


@kernel
def lawful(graph: Graph, columns: Ints, rows: Ints) -> bool:
    """Return whether each of the rows is in its domain and interferes with nobody."""
    width = graph.domain.shape[1]
    for row in rows:
        column = columns[row]
        if not 0 <= column < width or not graph.domain[row, column]:
            return False
        if _interferes(graph, columns, np.int64(row), np.int64(column)):  # type: ignore[arg-type]
            return False
    return True


@kernel
def can_move(graph: Graph, columns: Ints, rows: Ints, new_columns: Ints, newcomer: int) -> bool:
    """Return whether the plan stays lawful if the rows move to their new columns.

    Each of them must really move, and all but the newcomer must be on the air.
    """
    moved = columns.copy()
    for place, row in enumerate(rows):
        if columns[row] == new_columns[place] or (columns[row] == OFF_AIR) != (row == newcomer):
            return False
        moved[row] = new_columns[place]
    return lawful(graph, moved, rows)


@kernel
def free_columns(graph: Graph, columns: Ints, row: int) -> Flags:
    """Flag the columns that are free for the row."""
    free = np.empty(graph.domain.shape[1], np.bool_)
    _find_free(graph, columns, row, free)
    return free


@kernel
def first_free(graph: Graph, columns: Ints, row: int) -> int:
    """Return the row's lowest free column, verified against each neighbor, or `OFF_AIR`."""
    free = np.empty(graph.domain.shape[1], np.bool_)
    column = _find_free(graph, columns, row, free)
    if column == OFF_AIR or _interferes(graph, columns, row, column):
        return OFF_AIR
    return column


@kernel
def fit(graph: Graph, columns: Ints, rows: Ints, preferred: Ints) -> int:
    """Give each row in turn a free column, and return how many got none.

    A row takes its column in the `preferred` plan if that is free, and otherwise the lowest.
    """
    free = np.empty(graph.domain.shape[1], np.bool_)
    left_out = 0
    for row in rows:
        column = _find_free(graph, columns, np.int64(row), free)  # type: ignore[arg-type]
        if preferred[row] != OFF_AIR and free[preferred[row]]:
            column = preferred[row]
        columns[row] = column
        if column == OFF_AIR:
            left_out += 1
    return left_out


@kernel
def eject(graph: Graph, columns: Ints, rows: Ints) -> Ints:
    """Take off the air whoever interferes with one of the rows, and return them."""
    ejected = np.empty(len(columns), np.int32)
    count = 0
    for row in rows:
        if columns[row] == OFF_AIR:
            continue
        for link in links_of(graph, row):
            peer = graph.peer[link]
            if rules_out(graph, link, columns[peer], columns[row]):
                columns[peer] = OFF_AIR
                ejected[count] = peer
                count += 1
    return ejected[:count]


@kernel
def lean_toward(graph: Graph, columns: Ints, other: Ints, row: int) -> Ints:
    """Put the row where it is in another lawful plan, then all who are in its way, and so on.

    Those in the way who have no column in the other plan go off the air, and are returned.
    """
    moved = np.empty(len(columns), np.int32)
    ejected = np.empty(len(columns), np.int32)
    columns[row] = other[row]
    moved[0] = row
    moved_count = 1
    ejected_count = 0
    done = 0
    while done < moved_count:
        mover = moved[done]
        done += 1
        for link in links_of(graph, mover):
            peer = graph.peer[link]
            if not rules_out(graph, link, columns[peer], columns[mover]):
                continue
            columns[peer] = other[peer]
            if other[peer] == OFF_AIR:
                ejected[ejected_count] = peer
                ejected_count += 1
            else:
                moved[moved_count] = peer
                moved_count += 1
    return ejected[:ejected_count]


@hot_loop
def _flag_stale(graph: Graph, columns: Ints, before: Ints, free_column: Ints, stale: Flags) -> None:
    """Flag the rows that moved, and their neighbors that may have gained or lost a free column."""
    for row in range(len(columns)):
        if columns[row] == before[row]:
            continue
        stale[row] = True
        for link in links_of(graph, row):
            peer = graph.peer[link]
            if columns[peer] != OFF_AIR:
                continue
            had_none = free_column[peer] == OFF_AIR
            if had_none or rules_out(graph, link, free_column[peer], columns[row]):
                stale[peer] = True


@kernel
def refresh_free(graph: Graph, columns: Ints, before: Ints, free_column: Ints) -> Ints:
    """Bring `free_column` from the plan `before` to this one.

    It holds a free column for each row that is off the air and has one, and otherwise `OFF_AIR`.
    Returns the rows that have gained their first free column or lost their last.
    """
    stale = np.zeros(len(columns), np.bool_)
    _flag_stale(graph, columns, before, free_column, stale)
    changed = np.empty(len(columns), np.int32)
    count = 0
    for row in range(len(columns)):
        if not stale[row]:
            continue
        had_none = free_column[row] == OFF_AIR
        free_column[row] = OFF_AIR
        if columns[row] == OFF_AIR:
            free_column[row] = first_free(graph, columns, row)
        has_none = free_column[row] == OFF_AIR
        if has_none != had_none:
            changed[count] = row
            count += 1
    return changed[:count]
