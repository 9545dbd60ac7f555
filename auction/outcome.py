"""The result of a run, as plain rows, and its folder on disk."""

import csv
import json
import os
import platform
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from auction.columns import COLUMNS
from auction.migrations import ADDED_IN_FORMAT_3, with_format_3_columns
from auction.timeouts import timeouts_behind_prices
from repacker import Dataset, InputError, arguments, load
from repacker.files.output import PARTIAL, atomic, unguarded, write_csv, write_json
from repacker.files.reading.source import PathLike

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 3
_READABLE = (1, 2, 3)  # format 2 only adds a file and keys; format 3 adds columns
Row = Mapping[str, Any]
SUMMARY_KEYS = (
    *("format_version", "mechanism", "synthetic", "layout", "cancelled", "max_channel", "stages"),
    *("stations", "bidders", "winners", "cost", "value_loss", "impairing", "impairing_proved"),
    *("checks", "timeout_winners", "timeout_payments", "settings", "notices"),
)
_PARSERS: Mapping[type, Callable[[str], object]] = {int: int, float: float, str: unguarded}
SEARCH, CHECKPOINT = "search.json", "checkpoint.json"  # of a VCG run: at its end, and before
EVIDENCE = "evidence.json"
FILES = (
    *(EVIDENCE, SEARCH, CHECKPOINT, f"{PARTIAL}*"),
    "summary.json",
    "timing.json",
    "hard_checks",
    "report.html",
    "plots",
    *(f"{t}.csv" for t in COLUMNS),
)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A finished run: its summary, and the tables of its folder as DataFrames."""

    summary: dict[str, Any]
    rows: Mapping[str, Sequence[Row]] = field(repr=False)
    timing: dict[str, Any] = field(default_factory=dict, repr=False)
    hard_checks: Mapping[str, str] = field(default_factory=dict, repr=False)
    search: dict[str, Any] | None = field(default=None, repr=False)  # VCG's cuts, plans and bounds
    evidence: dict[str, Any] | None = field(default=None, repr=False)  # none in format 1

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Give a pickle from an earlier release the columns that its folder would get."""
        self.__dict__.update(state)
        if self.summary["format_version"] < 3:
            self.__dict__["rows"] = with_format_3_columns(self.rows, self.summary["settings"])

    @property
    def cost(self) -> int:
        return int(self.summary["cost"])

    @property
    def value_loss(self) -> int:
        return int(self.summary["value_loss"])

    @property
    def payments(self) -> dict[int, int]:
        """What each winner is paid."""
        rows = self.rows["stations"]
        return {r["facility_id"]: r["payment"] for r in rows if r["outcome"] == "winner"}

    @property
    def timeout_payments(self) -> dict[int, int]:
        """The payments that rest on a timeout, by winner. An older summary may count fewer."""
        on_timeouts = timeouts_behind_prices(self.rows, self.summary["settings"])
        return {station: paid for station, paid in self.payments.items() if station in on_timeouts}

    @property
    def plan(self) -> dict[int, int]:
        return {r["facility_id"]: r["channel"] for r in self.rows["stations"] if r.get("channel")}

    def _frame(self, table: str) -> "pd.DataFrame":
        import pandas as pd

        kinds = {int: "Int64", float: "float64", str: "string"}
        rows = self.rows.get(table, ())
        return pd.DataFrame(
            {
                name: pd.Series([_blank(row.get(name)) for row in rows], dtype=kinds[kind])
                for name, kind in COLUMNS[table].items()
            }
        )

    @property
    def stations(self) -> "pd.DataFrame":
        return self._frame("stations")

    @property
    def rounds(self) -> "pd.DataFrame":
        return self._frame("rounds")

    @property
    def checks(self) -> "pd.DataFrame":
        return self._frame("checks")

    @property
    def stages(self) -> "pd.DataFrame":
        return self._frame("stages")

    @property
    def paths(self) -> "pd.DataFrame":
        return self._frame("paths")

    @property
    def owners(self) -> "pd.DataFrame":
        return self._frame("owners")

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Write the run folder, whole or not at all. Raises `InputError` if it is taken."""
        with atomic(folder, overwrite, FILES) as scratch:
            write_json(scratch / "summary.json", self.summary)
            write_json(scratch / "timing.json", self.timing)
            for name, content in (SEARCH, self.search), (EVIDENCE, self.evidence):
                if content is not None:
                    write_json(scratch / name, content, compact=True)
            for table, rows in self.rows.items():
                names = list(COLUMNS[table])
                write_csv(
                    scratch / f"{table}.csv", names, ([r.get(n) for n in names] for r in rows)
                )
            for name, text in self.hard_checks.items():
                (scratch / "hard_checks").mkdir(exist_ok=True)
                (scratch / "hard_checks" / name).write_text(text, encoding="utf-8", newline="\n")


def _blank(cell: Any) -> Any:
    return None if cell == "" else cell


def read_json(path: Path, needed: Iterable[str] = ()) -> dict[str, Any]:
    """A file of ours. One that says it is from a later format is refused."""
    try:
        content = json.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (ValueError, RecursionError) as error:
        raise InputError("is not valid JSON", path, getattr(error, "lineno", None)) from None
    if not isinstance(content, dict):
        raise InputError("is not a JSON object", path)
    if content.get("format_version", FORMAT_VERSION) not in _READABLE:
        cause = (
            f"is in format {content['format_version']}; this release reads up to {FORMAT_VERSION}"
        )
        raise InputError(cause, path)
    if missing := [key for key in needed if key not in content]:
        raise InputError(f"has no {missing[0]!r}", path)
    return content


def load_run(folder: PathLike) -> Outcome:
    """The `Outcome` in a run folder. Raises `InputError` if it is damaged or of a later format."""
    path = arguments.path_argument(folder)
    run = read_run(path)
    if sum(row["payment"] or 0 for row in run.rows["stations"]) != run.summary["cost"]:
        raise InputError("its payments do not add up to the summary's cost", path / "stations.csv")
    return run


def read_run(path: Path) -> Outcome:
    """Whatever the folder says, even if it does not add up."""
    summary = read_json(path / "summary.json", SUMMARY_KEYS)
    tables = [name for name in COLUMNS if name != "owners" or (path / "owners.csv").exists()]
    is_older = summary["format_version"] < 3
    rows: Mapping[str, Sequence[Row]] = {
        table: _read_rows(path / f"{table}.csv", _columns_of(table, is_older)) for table in tables
    }
    if is_older:
        try:
            rows = with_format_3_columns(rows, summary["settings"])
        except (KeyError, TypeError, AttributeError) as error:
            raise InputError(f"is damaged: {error!r}", path) from None
    timing = read_json(path / "timing.json") if (path / "timing.json").exists() else {}
    hard = {f.name: f.read_text(encoding="utf-8") for f in sorted(path.glob("hard_checks/*.srpk"))}
    search, evidence = (
        read_json(path / n) if (path / n).exists() else None for n in (SEARCH, EVIDENCE)
    )
    return Outcome(summary, rows, timing, hard, search, evidence)


def data_of(run: Outcome, data: Dataset | PathLike, stations: PathLike | None = None) -> Dataset:
    """The data, in the layout that the run was told to read."""
    if isinstance(data, Dataset):
        return data
    settings = run.summary["settings"]
    layout = settings.get("layout") if isinstance(settings, dict) else None
    return load(data, layout=layout, stations=stations)


def _columns_of(table: str, is_older: bool) -> Mapping[str, type]:
    absent = ADDED_IN_FORMAT_3 if is_older else ()
    return {name: kind for name, kind in COLUMNS[table].items() if name not in absent}


def _read_rows(path: Path, kinds: Mapping[str, type]) -> list[Row]:
    try:
        with path.open(encoding="utf-8-sig", newline="") as file:
            reader = csv.DictReader(file)
            if missing := [name for name in kinds if name not in (reader.fieldnames or ())]:
                raise InputError(f"has no column {missing[0]}", path, 1)
            try:
                return [
                    {
                        n: None if row[n] == "" else _PARSERS[kind](row[n])
                        for n, kind in kinds.items()
                    }
                    for row in reader
                ]
            except (ValueError, TypeError, AttributeError, csv.Error):
                raise InputError("has a damaged row", path, reader.line_num) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except (UnicodeError, csv.Error):
        raise InputError("is not UTF-8 CSV", path, 1) from None


def timing_since(started: float, paths: Mapping[str, object]) -> dict[str, Any]:
    """All that depends on the machine."""
    return {
        "seconds": round(time.perf_counter() - started, 3),
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "paths": {role: str(path) for role, path in paths.items() if path},
        "python": platform.python_version(),
        "machine": f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores",
    }
