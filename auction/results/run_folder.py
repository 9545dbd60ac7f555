"""Reading a run folder. Each file is checked against its type as it is read."""

import csv
import io
import json
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

from auction.results.columns import FORMAT_VERSION, TABLES, Field, Row, Tables, columns_of
from auction.results.cross_references import Mismatch, mismatches, mismatches_in_totals
from auction.results.evidence import Evidence, Search
from auction.results.folder_files import EVIDENCE, SEARCH
from auction.results.outcome import Outcome
from auction.results.summary import Summary, Timing
from auction.results.upgrade import upgraded
from auction.results.validation import check_evidence, check_summary, check_type
from repacker import Dataset, InputError, load
from repacker.files.hard_checks import HARD_CHECKS
from repacker.files.output import unguarded
from repacker.files.reading.source import PathLike
from repacker.support import arguments

_PARSERS: Mapping[type, Callable[[str], object]] = {int: int, float: float, str: unguarded}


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
    _refuse_any(mismatches(run), path)
    if sum(row["payment"] for row in run.rows["stations"]) != run.cost:
        raise InputError("its payments do not add up to the summary's cost", path / "stations.csv")
    files = sorted(path.glob(f"{HARD_CHECKS}/*.srpk"))
    hard_checks = {file.name: _read_text(file) for file in files}
    return replace(run, hard_checks=hard_checks)


def read_run(folder: Path) -> Outcome:
    """Read all but a run's hard checks, whether or not its files agree with each other."""
    summary, tables = _read_summary_and_tables(folder, TABLES)
    evidence = _read_evidence(folder)
    summary, tables = upgraded(summary, tables, evidence)
    search = read_json(folder / SEARCH, Search) if (folder / SEARCH).exists() else None
    return Outcome(summary, tables, read_timing(folder), search=search, evidence=evidence)


def read_totals(folder: Path) -> Outcome:
    """Read what a study needs of each run: its summary, timing, stations, stages and areas."""
    summary, tables = _read_summary_and_tables(folder, ("stations", "stages", "areas"))
    needs_evidence = summary["format_version"] < FORMAT_VERSION and summary["stages"] > 1
    summary, tables = upgraded(summary, tables, _read_evidence(folder) if needs_evidence else None)
    run = Outcome(summary, tables, read_timing(folder))
    _refuse_any(mismatches_in_totals(run), folder)
    return run


def _read_evidence(folder: Path) -> Evidence | None:
    if not (folder / EVIDENCE).exists():
        return None
    evidence: Evidence = read_json(folder / EVIDENCE)
    check_evidence(evidence, folder / EVIDENCE)
    return evidence


def _refuse_any(found: Iterable[Mismatch], folder: Path) -> None:
    for file, cause, line in found:
        raise InputError(f"is damaged: {cause}", folder / file, line)


def read_summary(folder: Path) -> Summary:
    summary: Summary = read_json(folder / "summary.json")
    check_summary(summary, folder / "summary.json")
    return summary


def read_timing(folder: Path) -> Timing:
    path = folder / "timing.json"
    return read_json(path, Timing) if path.exists() else Timing()


def _read_summary_and_tables(folder: Path, wanted: Collection[str]) -> tuple[Summary, Tables]:
    """Read the `wanted` tables and leave the others empty, unless an upgrade needs them all."""
    summary = read_summary(folder)
    version = summary["format_version"]
    tables = {}
    for table, declared in TABLES.items():
        path = folder / f"{table}.csv"
        if declared.added.format > version or (declared.is_optional and not path.exists()):
            continue
        is_needed = table in wanted or version < FORMAT_VERSION
        tables[table] = _read_table(path, table, version) if is_needed else []
    return summary, cast(Tables, tables)


def _read_table(path: Path, table: str, version: int) -> list[Row]:
    """Read the columns that a table has in a format. Any later column gets its default."""
    reader = csv.DictReader(io.StringIO(_read_text(path, "utf-8-sig", newline=""), newline=""))
    rows: list[Row] = []
    try:
        header = dict.fromkeys(reader.fieldnames or ())
        columns = columns_of(table, [header])
        written = {name: each for name, each in columns.items() if each.added.format <= version}
        if missing := [name for name in written if name not in header]:
            raise InputError(f"has no column {missing[0]}", path, 1)
        defaults = {name: column.added.default for name, column in columns.items()}
        for cells in reader:
            row = defaults | _parsed(cells, written, path, reader.line_num)
            check_type(row, TABLES[table].holds, path, reader.line_num)
            rows.append(row)
    except csv.Error:
        raise InputError("has a damaged row", path, reader.line_num) from None
    return rows


def _parsed(
    cells: Mapping[str, str | None], columns: Mapping[str, Field], path: Path, line: int
) -> dict[str, object]:
    """A row with each cell in its column's type, and None for a blank."""
    row: dict[str, object] = {}
    for name, column in columns.items():
        cell = cells[name]
        if cell is None:
            raise InputError(f"has a damaged row, which ends before its {name}", path, line)
        try:
            row[name] = _PARSERS[column.holds](cell) if cell else None
        except ValueError:
            raise InputError(
                f"has a damaged row, whose {name} is not a number", path, line
            ) from None
    return row


def read_json(path: Path, declared: Any = Any) -> Any:
    """Read a JSON file of ours, which must be of the declared type and of no later format."""
    text = _read_text(path, "utf-8-sig")
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError("is not valid JSON", path, getattr(error, "lineno", None)) from None
    if not isinstance(content, dict):
        raise InputError("is not a JSON object", path)
    version = content.get("format_version", FORMAT_VERSION)
    if version not in range(1, FORMAT_VERSION + 1):
        cause = f"is in format {version}; this release reads up to {FORMAT_VERSION}"
        raise InputError(cause, path)
    check_type(content, declared, path)
    return content


def _read_text(path: Path, encoding: str = "utf-8", newline: str | None = None) -> str:
    try:
        with path.open(encoding=encoding, newline=newline) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except UnicodeDecodeError:
        raise InputError("is damaged: it is not UTF-8 text", path) from None


def data_of(run: Outcome, data: Dataset | PathLike, stations: PathLike | None = None) -> Dataset:
    """Open a run's data, in the layout that the run was told to read."""
    if isinstance(data, Dataset):
        return data
    return load(data, layout=run.summary["settings"]["layout"], stations=stations)
