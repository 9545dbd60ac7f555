"""A study folder: `study.json`, a run folder for each finished run, and the tables from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from auction.outcome import SUMMARY_KEYS, read_json
from auction.study import tables
from auction.study.tasks import Key
from repacker import InputError, arguments
from repacker.files.output import atomic, write_csv
from repacker.files.reading.source import PathLike

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = "study.json"


@dataclass(frozen=True, eq=False)
class Study:
    """The finished runs of a study. Each treatment is compared with the first, seed by seed."""

    treatments: Sequence[str]
    seeds: Sequence[int]
    rows: Sequence[Mapping[str, Any]]
    failures: Sequence[str] = ()
    understated: int = 0  # runs of an older format, whose summaries may count too few timeouts

    @property
    def differences(self) -> list[dict[str, Any]]:
        return tables.paired_differences(self.treatments, self.rows)

    @property
    def results(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(tables.RESULT_COLUMNS))

    @property
    def comparison(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.differences, columns=list(tables.COMPARISON_COLUMNS))

    def write_tables(self, folder: Path) -> None:
        for name, header, rows in (
            ("results.csv", tables.RESULT_COLUMNS, self.rows),
            ("comparison.csv", tables.COMPARISON_COLUMNS, self.differences),
        ):
            with atomic(folder / name, overwrite=True) as scratch:
                write_csv(scratch, header, ([row[column] for column in header] for row in rows))


def run_folder(folder: Path, key: Key) -> Path:
    return folder / "runs" / key.folder


def read_summary(folder: Path, key: Key) -> dict[str, Any] | None:
    """None for a run that has not finished: its folder appears only when it is whole."""
    path = run_folder(folder, key)
    return read_json(path / "summary.json", SUMMARY_KEYS) if path.exists() else None


def read_manifest(folder: Path) -> tuple[list[str], list[int]]:
    manifest = read_json(folder / MANIFEST, ("format_version", "treatments", "seeds"))
    for key, kind in (("treatments", str), ("seeds", int)):
        if not isinstance(manifest[key], list) or not all(type(x) is kind for x in manifest[key]):
            raise InputError(f"has a damaged list of {key}", folder / MANIFEST)
    return manifest["treatments"], manifest["seeds"]


def load_study(folder: PathLike) -> Study:
    """The `Study` in a folder, finished or not. Raises `InputError` if it is damaged."""
    path = arguments.path_argument(folder)
    treatments, seeds = read_manifest(path)
    keys = [Key(name, seed) for name in treatments for seed in seeds]
    rows, understated = [], 0
    for key in keys:
        if summary := read_summary(path, key):
            rows.append(tables.result_row(key, summary))
            understated += _may_understate(summary)
    return Study(treatments, seeds, rows, understated=understated)


def _may_understate(summary: Mapping[str, Any]) -> bool:
    """Before format 3, a timeout was forgotten if the station was asked again and proved out."""
    settings = summary["settings"]
    asks_again = (
        summary["stages"] > 1 or settings.get("vhf") or settings.get("on_timeout") == "retry"
    )
    return bool(summary["format_version"] < 3 and asks_again and summary["checks"]["timeout"])
