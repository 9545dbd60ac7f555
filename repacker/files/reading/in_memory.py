"""Writes a notebook's tables out as CSV, so that they pass the same checks as a file.

A DataFrame or a Series is known by what it can do, so pandas is not imported. An error names the
argument, as in `<values>:3`, and counts lines as the CSV would have them, with the header as 1.
"""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass, replace
from itertools import chain, islice
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from repacker.files.reading import yes_no
from repacker.files.reading.headings import ID_HEADINGS, is_call_sign_heading, is_id_heading
from repacker.files.reading.named_columns import named_cells, named_columns
from repacker.files.reading.source import File, as_file
from repacker.support import arguments, limits
from repacker.support.errors import InputError

STATION_COLUMNS = ("Channel", "Population", "Volume")  # of a station table without headings
TableLike = Any  # a path, a DataFrame, a Series, a dict or a list

_ID_HEADING = ID_HEADINGS[0]
_MOST_ROWS_TAKEN = limits.MAX_TABLE_ROWS + 1  # enough for the reader to refuse too long a table
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


class _Grid(NamedTuple):
    """A grid is a table of any shape, laid out as a header and rows of cells."""

    header: Sequence[object]
    rows: Iterable[Sequence[object]]
    indexed: Any = None  # the DataFrame or Series whose index gave the ids, if one did


@dataclass(frozen=True)
class TableSet:
    """A table set is several tables in memory that stand for the files of a folder.

    Attributes:
        name: The name of the argument that they came in.
        files: A file in memory for each table.
    """

    name: str
    files: tuple[File, ...]

    def __str__(self) -> str:
        return f"<{self.name}>"


def is_file(given: object) -> bool:
    """Say whether an argument names a file, as opposed to holding a table."""
    return isinstance(given, str | os.PathLike | File)


def _is_frame(given: object) -> bool:
    return hasattr(given, "itertuples") and hasattr(given, "columns")


def _is_series(given: object) -> bool:
    return hasattr(given, "items") and getattr(given, "ndim", None) == 1


def _is_dict_of_columns(given: object) -> bool:
    return isinstance(given, Mapping) and any(map(_heads_stations, given))


def table_file(
    given: TableLike, name: str, columns: Sequence[str], *, ids_may_start_at_0: bool = False
) -> File:
    """Return the file for a table with a row a station. `columns` head any cells that come unnamed.

    A Series with the index 0, 1, 2, ... is refused here, unless `ids_may_start_at_0`. Its reader
    then decides, by the stations that the data has. Raises `InputError`, with the argument's
    `name`, for something that is no table.
    """
    if is_file(given):
        return as_file(given, name)
    if _is_frame(given):
        grid = _grid_of_frame(given, columns)
    elif _is_series(given):
        if _has_row_numbers(given) and not ids_may_start_at_0:
            raise InputError(f"{name} is a Series of row numbers; give it an index of facility ids")
        grid = _grid_of_rows(_rows_by_station(given), name, columns)._replace(indexed=given)
    elif _is_dict_of_columns(given):
        grid = _grid_of_columns(given, name)
    elif isinstance(given, Mapping):
        grid = _grid_of_rows(_rows_by_station(given), name, columns)
    elif by_name := named_columns(given, name):
        grid = _grid_of_columns(by_name, name)
    else:
        grid = _grid_of_rows(_items(given, name), name, columns)
    return _as_csv(grid, name)


def list_file(given: TableLike, name: str) -> File:
    """Return the file for a list of stations: ids, a table, or a yes or a no for each id.

    The content of the file for an empty list is empty.
    """
    if is_file(given):
        return as_file(given, name)
    if _is_frame(given):
        return _list_file_of_frame(given, name)
    if _is_dict_of_columns(given):
        return table_file(given, name, ())
    if isinstance(given, Mapping) or _is_series(given):
        entries = [arguments.plain(entry) for _, entry in given.items()]
        if _say_yes_or_no(entries, could_be_ids=_is_series(given)):
            return table_file(given, name, [name])
        if entries and isinstance(given, Mapping):
            are_owners = all(isinstance(entry, str) for entry in entries)
            return table_file(given, name, ["Owner" if are_owners else "Other"])
    elif named_columns(given, name):
        return table_file(given, name, ()) if len(given) else _file_in_memory(name, b"")
    items = _items(given, name)
    if not items:
        return _file_in_memory(name, b"")
    if any(_is_blank(item) for item in items):
        raise InputError(f"{name} has a blank in place of a station")
    return table_file(items, name, ["Owner"])


def _list_file_of_frame(frame: Any, name: str) -> File:
    """Return the file for a DataFrame that lists stations. One unnamed column is like a Series."""
    if len(frame.columns) == 1 and not isinstance(frame.columns[0], str):
        return list_file(frame[frame.columns[0]], name)
    if len(frame) == 0:
        return _file_in_memory(name, b"")
    return table_file(frame, name, ())


def table_set(given: Mapping[str, TableLike], name: str, prefix: str) -> TableSet:
    """Return files for tables by name. Each is called `prefix` and its name, with `prefix` once."""
    files = []
    for key, table in given.items():
        stem, _, _ = arguments.instance(key, f"each key of {name}", str).partition(".")
        file = table_file(table, f"{name}[{key!r}]", ())
        file_name = f"{prefix}{stem.removeprefix(prefix)}.csv"
        files.append(File(Path(file_name), content=b"".join(file.blocks())))
    return TableSet(name, tuple(files))


def _say_yes_or_no(entries: Sequence[object], could_be_ids: bool) -> bool:
    """Say whether the entries are all yes or no. A Series of one 0 or 1 holds an id."""
    if could_be_ids and len(entries) == 1 and type(entries[0]) is int:
        return False
    words = ["" if _is_blank(entry) else str(entry) for entry in entries]
    return any(words) and all(yes_no.meaning(word) is not None for word in words)


def _is_id_label(label: object) -> bool:
    return isinstance(label, str) and is_id_heading(label)


def _heads_stations(label: object) -> bool:
    """Say whether a label is that of a column of ids or of call signs."""
    return isinstance(label, str) and (is_id_heading(label) or is_call_sign_heading(label))


def _has_row_numbers(table: Any) -> bool:
    """Say whether a DataFrame or Series has the index 0, 1, 2, ... that pandas gives by itself."""
    index = table.index
    return index.name is None and getattr(index, "start", None) == 0


def _grid_of_frame(frame: Any, columns: Sequence[str]) -> _Grid:
    """Lay out a DataFrame. Its index holds the ids if it is named so, or if nothing else can."""
    header = _header_of_frame(frame, columns)
    has_id_column = any(map(_is_id_label, header))
    index_names = [name for name in frame.index.names if name is not None and name not in header]
    has_id_index = any(map(_is_id_label, index_names))

    if has_id_index or (has_id_column and index_names):  # the named index becomes columns
        index_rows = frame.index.to_frame(index=False)[index_names].itertuples(index=False)
        halves = zip(index_rows, frame.itertuples(index=False), strict=True)
        return _Grid([*index_names, *header], ((*labels, *cells) for labels, cells in halves))
    if has_id_column or _has_row_numbers(frame):
        return _Grid(header, frame.itertuples(index=False))
    return _Grid([_ID_HEADING, *header], frame.itertuples(index=True), indexed=frame)


def _header_of_frame(frame: Any, columns: Sequence[str]) -> list[object]:
    """Return a DataFrame's column labels or, if none is text, the headings that it should have."""
    labels = list(frame.columns)
    if any(isinstance(label, str) for label in labels):
        return labels
    headings = [_ID_HEADING, *columns] if _has_row_numbers(frame) else columns
    return list(headings[: len(labels)])


def _grid_of_columns(table: Mapping[Any, Any], name: str) -> _Grid:
    """Lay out a dict of columns. Those of `DataFrame.to_dict()` are dicts by row."""
    header = list(table)
    columns = list(table.values())
    if all(isinstance(column, Mapping) or _is_series(column) for column in columns):
        row_labels = dict.fromkeys(label for column in columns for label, _ in column.items())
        return _Grid(header, ([column.get(label) for column in columns] for label in row_labels))
    columns = [_items(column, f"each column of {name}") for column in columns]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"the columns of {name} differ in length")
    return _Grid(header, zip(*columns, strict=True))


def _grid_of_rows(items: Sequence[object], name: str, columns: Sequence[str]) -> _Grid:
    """Lay out rows that are dicts, or lists that begin with the id. The first may be a header."""
    rows = [_plain_row(item) for item in items]
    if not rows:
        raise InputError(f"{name} has no rows")
    if all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(chain.from_iterable(rows)))
        return _Grid(header, ([row.get(label) for label in header] for row in rows))
    rows = [row if isinstance(row, list) else [row] for row in rows]
    if any(map(_heads_stations, rows[0])):
        return _Grid(header=rows[0], rows=rows[1:])
    width = max(map(len, rows))
    return _Grid([_ID_HEADING, *columns][:width], rows)


def _rows_by_station(table: Any) -> list[object]:
    rows: list[object] = []
    for station, entry in islice(table.items(), _MOST_ROWS_TAKEN):
        cells = _plain_row(entry)
        if isinstance(cells, Mapping):
            rows.append({_ID_HEADING: station, **cells})
        elif isinstance(cells, list):
            rows.append([station, *cells])
        else:
            rows.append([station, cells])
    return rows


def _items(given: object, name: str) -> list[object]:
    items = arguments.plain(given)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise arguments.refused(given, name, "a file name, a DataFrame, a Series, a dict or a list")
    return list(islice(items, _MOST_ROWS_TAKEN))


def _plain_row(row: Any) -> Any:
    """Return a dict for a row whose cells have names, a list for one without, or a single cell."""
    if is_dataclass(row) and not isinstance(row, type):
        return asdict(row)
    if hasattr(row, "_asdict"):  # a named tuple
        return row._asdict()
    if _is_series(row):
        return dict(row.items())
    if cells := named_cells(row):
        return cells
    row = arguments.plain(row)
    return list(row) if isinstance(row, tuple) else row


def _as_csv(grid: _Grid, name: str) -> File:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(map(_cell_text, grid.header))
    for row in islice(grid.rows, _MOST_ROWS_TAKEN):
        writer.writerow(map(_cell_text, row))
    file = _file_in_memory(name, text.getvalue().encode(errors="replace"))
    if grid.indexed is None or _is_id_label(grid.indexed.index.name):
        return file
    has_column_names = _is_frame(grid.indexed) or grid.indexed.name is not None
    return replace(file, has_ids_from_index=True, is_cut_from_a_table=has_column_names)


def _file_in_memory(name: str, content: bytes) -> File:
    return File(Path(f"<{name}>"), content=content)


def _is_blank(cell: object) -> bool:
    """Say whether a cell is None, NaN, or pandas' NA or NaT."""
    if isinstance(cell, float):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def _cell_text(given: object) -> str:
    """Return a cell as a file would have it, on one line."""
    cell = arguments.plain(given)
    if _is_blank(cell):
        return ""
    if isinstance(cell, bytes):  # as numpy may keep text
        cell = cell.decode(errors="replace")
    if isinstance(cell, list | tuple) and all(isinstance(word, str) for word in cell):
        cell = " ".join(cell)  # as the options that a station permits
    text = " ".join(str(cell).split())
    if isinstance(cell, Number) and _THREE_DECIMALS.fullmatch(text):
        return text + "0"  # so that it cannot be taken for thousands
    return text
