"""A notebook's tables, written out as CSV so that they pass the same checks as a file.

A DataFrame or a Series is known by what it can do, so pandas is not imported. An error names the
argument, as in `<values>:3`, and counts lines as the CSV would have them, with the header as 1.
"""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, is_dataclass
from itertools import chain, islice
from numbers import Number
from pathlib import Path
from typing import Any, NamedTuple

from repacker import arguments, limits
from repacker.errors import InputError
from repacker.files.reading import yes_no
from repacker.files.reading.source import File, as_file
from repacker.files.reading.table import ID, is_id_heading

STATION_COLUMNS = ("Channel", "Population", "Volume")  # of a station table without headings
TableLike = Any  # a path, a DataFrame, a Series, a dict or a list
_THREE_DECIMALS = re.compile(r"-?\d{1,3}\.\d{3}")


class _Grid(NamedTuple):
    header: Sequence[Any]
    rows: Iterable[Sequence[Any]]


@dataclass(frozen=True)
class TableSet:
    """Tables that stand for the files of a folder."""

    name: str
    files: tuple[File, ...]

    def __str__(self) -> str:
        return f"<{self.name}>"


def is_file(given: object) -> bool:
    """Whether it names a file, as opposed to holding a table."""
    return isinstance(given, str | os.PathLike | File)


def is_frame(given: object) -> bool:
    return hasattr(given, "columns") and hasattr(given, "itertuples")


def is_series(given: object) -> bool:
    return hasattr(given, "items") and getattr(given, "ndim", None) == 1


def table_file(given: TableLike, name: str, columns: Sequence[str]) -> File:
    """The file for a table with a row a station. `columns` head any cells that come unnamed.

    Raises `InputError`, with the argument's `name`, for something that is no table.
    """
    if is_file(given):
        return as_file(given, name)
    if is_frame(given):
        grid = _of_frame(given, columns)
    elif is_series(given):
        if _has_row_numbers(given):
            raise InputError(f"{name} is a Series of row numbers; give it an index of facility ids")
        grid = _of_rows(_pairs(given), name, columns)
    elif isinstance(given, Mapping) and any(map(_is_id_label, given)):
        grid = _of_columns(given, name)
    elif isinstance(given, Mapping):
        grid = _of_rows(_pairs(given), name, columns)
    else:
        grid = _of_rows(_items(given, name), name, columns)
    return _as_csv(grid, name)


def list_file(given: TableLike, name: str) -> File:
    """The file for a list of stations: ids, a table, or a yes or a no for each id.

    The content of the file for an empty list is empty.
    """
    if is_file(given):
        return as_file(given, name)
    if is_frame(given):
        if len(given.columns) == 1 and not isinstance(given.columns[0], str):
            return list_file(given[given.columns[0]], name)
        return table_file(given, name, ()) if len(given) else _empty(name)
    if isinstance(given, Mapping) and any(map(_is_id_label, given)):
        return table_file(given, name, ())
    if isinstance(given, Mapping) or is_series(given):
        entries = [arguments.plain(entry) for _, entry in given.items()]
        if _are_marks(entries, is_series(given)):
            return table_file(given, name, [name])
        if entries and isinstance(given, Mapping):
            is_owner = all(isinstance(entry, str) for entry in entries)
            return table_file(given, name, ["Owner" if is_owner else "Other"])
    items = _items(given, name)
    if not items:
        return _empty(name)
    if any(_is_blank(item) for item in items):
        raise InputError(f"{name} has a blank in place of a station")
    return table_file(items, name, ["Owner"])


def table_set(given: Mapping[str, TableLike], name: str, prefix: str) -> TableSet:
    """Files for tables by name. Each is called `prefix` and its name, unless it is so already."""
    files = []
    for key, table in given.items():
        stem = arguments.instance(key, f"each key of {name}", str).partition(".")[0]
        file = table_file(table, f"{name}[{key!r}]", ())
        label = f"{prefix}{stem.removeprefix(prefix)}.csv"
        files.append(File(Path(label), content=b"".join(file.blocks())))
    return TableSet(name, tuple(files))


def _empty(name: str) -> File:
    return File(Path(f"<{name}>"), content=b"")


def _are_marks(entries: Sequence[Any], could_be_ids: bool) -> bool:
    """Whether the entries say yes or no. A Series of one 0 or 1 holds an id."""
    if could_be_ids and len(entries) == 1 and type(entries[0]) is int:
        return False
    words = ["" if _is_blank(entry) else str(entry) for entry in entries]
    return any(words) and all(yes_no.meaning(word) is not None for word in words)


def _is_id_label(label: object) -> bool:
    return isinstance(label, str) and is_id_heading(label)


def _has_row_numbers(table: Any) -> bool:
    """Whether its index is the 0, 1, 2, ... that pandas gives by itself."""
    index = table.index
    return index.name is None and getattr(index, "start", None) == 0


def _of_frame(frame: Any, columns: Sequence[str]) -> _Grid:
    """The index holds the ids if it is named so, or if nothing else can."""
    header = list(frame.columns)
    if not any(isinstance(label, str) for label in header):
        header = [ID[0], *columns] if _has_row_numbers(frame) else list(columns)
        header = header[: len(frame.columns)]
    has_ids = any(map(_is_id_label, header))
    named = [label for label in frame.index.names if label is not None and label not in header]
    if any(map(_is_id_label, named)) or (has_ids and named):
        index = frame.index.to_frame(index=False)[named].itertuples(index=False)
        cells = zip(index, frame.itertuples(index=False), strict=True)
        return _Grid([*named, *header], ((*labels, *row) for labels, row in cells))
    if has_ids or _has_row_numbers(frame):
        return _Grid(header, frame.itertuples(index=False))
    return _Grid([ID[0], *header], frame.itertuples())


def _of_columns(table: Mapping[Any, Any], name: str) -> _Grid:
    """A dict of columns. Those of `DataFrame.to_dict()` are dicts by row."""
    if all(isinstance(column, Mapping) or is_series(column) for column in table.values()):
        labels = dict.fromkeys(label for column in table.values() for label, _ in column.items())
        rows = ([column.get(label) for column in table.values()] for label in labels)
        return _Grid(list(table), rows)
    columns = [_items(column, f"each column of {name}") for column in table.values()]
    if len({len(column) for column in columns}) > 1:
        raise InputError(f"the columns of {name} differ in length")
    return _Grid(list(table), zip(*columns, strict=True))


def _pairs(table: Any) -> list[Any]:
    """A row for each entry of a dict or a Series by station."""
    rows: list[Any] = []
    for station, entry in islice(table.items(), limits.MAX_TABLE_ROWS + 1):
        entry = _unpacked(entry)
        if isinstance(entry, Mapping):
            rows.append({ID[0]: station, **entry})
        elif isinstance(entry, list):
            rows.append([station, *entry])
        else:
            rows.append([station, entry])
    return rows


def _items(given: object, name: str) -> list[Any]:
    items = arguments.plain(given)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise arguments.refused(given, name, "a file name, a DataFrame, a Series, a dict or a list")
    return list(islice(items, limits.MAX_TABLE_ROWS + 1))


def _unpacked(row: Any) -> Any:
    """A dict for a row whose cells have names, a list for one without, or else a single cell."""
    if is_dataclass(row) and not isinstance(row, type):
        return asdict(row)
    if hasattr(row, "_asdict"):
        return row._asdict()
    if is_series(row):
        return dict(row.items())
    row = arguments.plain(row)
    return list(row) if isinstance(row, tuple) else row


def _of_rows(items: Sequence[Any], name: str, columns: Sequence[str]) -> _Grid:
    """Dicts, or lists that begin with the id. The first list may be a header."""
    rows = [_unpacked(item) for item in items]
    if not rows:
        raise InputError(f"{name} has no rows")
    if all(isinstance(row, Mapping) for row in rows):
        header = list(dict.fromkeys(chain.from_iterable(rows)))
        return _Grid(header, ([row.get(label) for label in header] for row in rows))
    rows = [row if isinstance(row, list) else [row] for row in rows]
    if any(map(_is_id_label, rows[0])):
        return _Grid(rows[0], rows[1:])
    return _Grid([ID[0], *columns][: max(map(len, rows))], rows)


def _as_csv(grid: _Grid, name: str) -> File:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL)
    for row in islice(chain([grid.header], grid.rows), limits.MAX_TABLE_ROWS + 2):
        writer.writerow([_cell(cell) for cell in row])
    return File(Path(f"<{name}>"), content=text.getvalue().encode(errors="replace"))


def _is_blank(cell: object) -> bool:
    if isinstance(cell, float):
        return math.isnan(cell)
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def _cell(given: object) -> str:
    cell = arguments.plain(given)
    if _is_blank(cell):
        return ""
    if isinstance(cell, list | tuple) and all(isinstance(word, str) for word in cell):
        cell = " ".join(cell)  # as the options that a station permits
    text = " ".join(str(cell).split())
    if isinstance(cell, Number) and _THREE_DECIMALS.fullmatch(text):
        return text + "0"  # so that it cannot be taken for thousands
    return text
