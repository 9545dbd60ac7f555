"""Reading the tables of a run folder, in any format."""

import csv
from collections.abc import Callable, Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

from auction.columns import COLUMNS, IN_MARKET_COLUMNS, REAL_COLUMNS, Row, Tables
from auction.migrations import ADDED_WITH_AREAS, later_columns, with_blank_areas, with_later_columns
from repacker import InputError
from repacker.files.output import unguarded

_PARSERS: Mapping[type, Callable[[str], object]] = {int: int, float: float, str: unguarded}


def read_tables(folder: Path, summary: Mapping[str, Any]) -> Tables:
    """Read a run's tables, and work out the columns that an older folder lacks."""
    absent = later_columns(summary["format_version"])
    tables: dict[str, Sequence[Row]] = {}
    for table in ("stations", "rounds", "checks", "stages", "paths"):
        tables[table] = read_table(folder, table, absent)
    if (folder / "owners.csv").exists():  # only a run with withholding has it
        tables["owners"] = read_table(folder, "owners")
    try:
        tables = dict(with_later_columns(tables, summary))
        if not any("area" in row for row in tables["stations"]):
            return with_blank_areas(tables)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"is damaged: {error!r}", folder) from None
    return {**tables, "areas": read_table(folder, "areas")}


def read_table(folder: Path, table: str, absent: Collection[str] = ()) -> list[Row]:
    """Read one table of a run, but for the columns that are `absent` from its format."""
    path = folder / f"{table}.csv"
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            header = reader.fieldnames or ()
            kinds = _columns_due(table, header, absent)
            if missing := [name for name in kinds if name not in header]:
                raise InputError(f"has no column {missing[0]}", path, 1)
            try:
                return [_parsed(cells, kinds) for cells in reader]
            except (ValueError, TypeError, AttributeError, csv.Error):
                raise InputError("has a damaged row", path, reader.line_num) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (UnicodeError, csv.Error):
        raise InputError("is not UTF-8 CSV", path, 1) from None


def _columns_due(table: str, header: Collection[str], absent: Collection[str]) -> dict[str, type]:
    """The type of each column that a table must have. It may lack an optional group, as a whole."""
    optional = {"stations": ADDED_WITH_AREAS, "areas": REAL_COLUMNS}.get(table, ())
    for group in (optional, IN_MARKET_COLUMNS):
        if not any(name in header for name in group):
            absent = [*absent, *group]
    return {name: kind for name, kind in COLUMNS[table].items() if name not in absent}


def _parsed(cells: Mapping[str, str], kinds: Mapping[str, type]) -> Row:
    """A row with each cell in its column's type, and None for a blank."""
    return {
        name: None if cells[name] == "" else _PARSERS[kind](cells[name])
        for name, kind in kinds.items()
    }
