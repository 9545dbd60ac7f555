"""Reading the tables of a run folder, in any format."""

import csv
import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from auction.results.columns import (
    COLUMNS,
    FORMAT_VERSION,
    IN_MARKET_COLUMNS,
    REAL_COLUMNS,
    Row,
    Tables,
)
from auction.results.folder_files import EVIDENCE, SEARCH
from auction.results.outcome import SUMMARY_KEYS, Outcome
from auction.results.upgrade import (
    ADDED_WITH_AREAS,
    later_columns,
    with_blank_areas,
    with_later_columns,
)
from repacker import Dataset, InputError, load
from repacker.files.output import unguarded
from repacker.files.reading.source import PathLike
from repacker.support import arguments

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


def load_run(folder: PathLike) -> Outcome:
    """Open a run that was saved, by this release or an earlier one.

    Args:
        folder: The run folder.

    Returns:
        The run's `Outcome`.

    Raises:
        InputError: If the folder cannot be read, is damaged or is of a later format.
    """
    path = arguments.path_argument(folder)
    run = read_run(path)
    paid = sum(row["payment"] or 0 for row in run.rows["stations"])
    if paid != run.summary["cost"]:
        raise InputError("its payments do not add up to the summary's cost", path / "stations.csv")
    return run


def read_run(path: Path, with_hard_checks: bool = True) -> Outcome:
    """Read whatever a run folder says, even if it does not add up."""
    summary = read_json(path / "summary.json", SUMMARY_KEYS)
    rows = read_tables(path, summary)
    timing = read_json_if_there(path / "timing.json") or {}
    hard_check_files = sorted(path.glob("hard_checks/*.srpk")) if with_hard_checks else []
    hard_checks = {file.name: _read_text(file) for file in hard_check_files}
    search = read_json_if_there(path / SEARCH)
    evidence = read_json_if_there(path / EVIDENCE)
    return Outcome(summary, rows, timing, hard_checks, search, evidence)


def data_of(run: Outcome, data: Dataset | PathLike, stations: PathLike | None = None) -> Dataset:
    """Open a run's data, in the layout that the run was told to read."""
    if isinstance(data, Dataset):
        return data
    settings = run.summary["settings"]
    layout = settings.get("layout") if isinstance(settings, dict) else None
    return load(data, layout=layout, stations=stations)


def read_json(path: Path, needed: Iterable[str] = ()) -> dict[str, Any]:
    """Read a JSON file of ours, which must have the `needed` keys and be of no later format."""
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (ValueError, RecursionError) as error:
        raise InputError("is not valid JSON", path, getattr(error, "lineno", None)) from None
    if not isinstance(content, dict):
        raise InputError("is not a JSON object", path)
    version = content.get("format_version", FORMAT_VERSION)
    if version not in _READABLE_FORMATS:
        raise InputError(f"is in format {version}; this release reads up to {FORMAT_VERSION}", path)
    if missing := [key for key in needed if key not in content]:
        raise InputError(f"has no {missing[0]!r}", path)
    return content


def _read_text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except UnicodeDecodeError:
        raise InputError("is damaged: it is not UTF-8 text", path) from None


def read_json_if_there(path: Path) -> dict[str, Any] | None:
    return read_json(path) if path.exists() else None


_READABLE_FORMATS = (1, 2, 3, 4)  # format 2 only adds a file and keys; the later ones add columns
