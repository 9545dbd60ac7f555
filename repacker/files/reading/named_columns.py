"""Takes the names and cells out of the tables and rows of libraries other than pandas.

Each is known by what it can do, so no library is imported: numpy's record arrays, polars, Arrow,
and the rows of a database.
"""

import re
from collections.abc import Iterable
from typing import Any

from repacker.support import arguments

_MADE_UP_NAME = re.compile(r"f\d+")  # what numpy calls a field that was given no name
_LISTS_OF_NAMES = ("column_names", "colnames", "columns")  # Arrow's `columns` are cells, so last


def named_columns(table: Any, name: str) -> dict[str, Iterable[object]] | None:
    """Return a table's columns by name, or None if it has no names.

    Raises `InputError`, with the argument's `name`, if it has names and will not give its columns.
    """
    if hasattr(table, "collect"):  # a lazy table, which warns if it is asked for its names
        raise arguments.refused(type(table), name, "a table that has been collected")
    names = _column_names(table)
    if not names:
        return None
    try:
        return {column: _cells(table[column]) for column in names}
    except (LookupError, TypeError):
        expected = "a table that gives each of its columns by a name of its own"
        raise arguments.refused(type(table), name, expected) from None


def named_cells(row: Any) -> dict[str, object] | None:
    """Return the cells of a numpy record or a database's row by name, or None for any other."""
    names = _field_names(row)
    if not names and hasattr(row, "keys"):
        names = list(row.keys())
    return {column: row[column] for column in names} or None


def _column_names(table: Any) -> list[str]:
    for attribute in _LISTS_OF_NAMES:
        if hasattr(table, attribute):
            return list(getattr(table, attribute))
    return _field_names(table)


def _field_names(records: Any) -> list[str]:
    names = getattr(getattr(records, "dtype", None), "names", None) or ()
    return [] if all(map(_MADE_UP_NAME.fullmatch, names)) else list(names)


def _cells(column: Any) -> Iterable[object]:
    """Return a column with None for each missing cell, where Arrow has an object of its own."""
    cells: Iterable[object] = column.to_pylist() if hasattr(column, "to_pylist") else column
    return cells
