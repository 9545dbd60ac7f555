"""A study folder: `study.json`, a run folder for each finished run, and the tables from them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from auction.outcome import FORMAT_VERSION, SUMMARY_KEYS, Row, read_json
from auction.study import tables
from auction.study.tasks import RunKey, run_keys
from repacker import InputError, arguments
from repacker.files.output import atomic, write_csv, write_json
from repacker.files.reading.source import PathLike

if TYPE_CHECKING:
    import pandas as pd

MANIFEST = "study.json"


@dataclass(frozen=True, eq=False)
class Study:
    """The finished runs of a study. Each treatment is compared with the first, seed by seed.

    Attributes:
        treatments: The treatments' names. The first is the baseline.
        seeds: The seeds that every treatment is to be run with.
        rows: The rows of `results.csv`, one for each finished run, treatment by treatment.
        failures: A message for each run that failed in the call of `batch` that returned this. A
            folder does not keep them, so `load_study` gives none.
        understated: How many runs are of an older format, and may count too few payments as
            resting on timeouts.
    """

    treatments: Sequence[str]
    seeds: Sequence[int]
    rows: Sequence[Mapping[str, Any]]
    failures: Sequence[str] = ()
    understated: int = 0

    @property
    def differences(self) -> list[dict[str, Any]]:
        """The rows of `comparison`, as dicts."""
        return tables.paired_differences(self.treatments, self.rows)

    @property
    def results(self) -> "pd.DataFrame":
        """The table `results.csv`: a row for each finished run."""
        import pandas as pd

        return pd.DataFrame(list(self.rows), columns=list(tables.RESULT_COLUMNS))

    @property
    def comparison(self) -> "pd.DataFrame":
        """The table `comparison.csv`: each later treatment against the first.

        A treatment has a row for each of cost, value loss and winners. That holds the mean
        difference and the mean ratio, with 95% intervals, over the seeds that both finished.
        """
        import pandas as pd

        return pd.DataFrame(self.differences, columns=list(tables.COMPARISON_COLUMNS))

    def write_tables(self, folder: Path) -> None:
        """Write `results.csv` and `comparison.csv`, in place of any earlier ones.

        Args:
            folder: The folder to write them in.

        Raises:
            InputError: If a file cannot be written.
        """
        differences = self.differences
        _write_table(folder / "results.csv", tables.RESULT_COLUMNS, self.rows)
        _write_table(folder / "comparison.csv", tables.COMPARISON_COLUMNS, differences)


class StudyManifest(NamedTuple):
    """What `study.json` says that the folder is to hold: a run of each treatment with each seed."""

    treatments: Sequence[str]
    seeds: Sequence[int]

    @property
    def runs(self) -> list[RunKey]:
        return run_keys(self.treatments, self.seeds)


def load_study(folder: PathLike) -> Study:
    """Read a study's folder, whether or not the study has finished.

    Args:
        folder: The folder that `batch` or `auction batch` wrote.

    Returns:
        The `Study` of the runs that have finished.

    Raises:
        InputError: If the folder holds no study, is damaged, or is of a later format.
    """
    path = arguments.path_argument(folder)
    manifest = read_manifest(path)
    rows = []
    understated = 0
    for key in manifest.runs:
        summary = read_summary(path, key)
        if summary is None:
            continue
        rows.append(tables.result_row(key, summary))
        if _may_understate(summary):
            understated += 1
    return Study(manifest.treatments, manifest.seeds, rows, understated=understated)


def run_folder(folder: Path, key: RunKey) -> Path:
    """Where a study's folder keeps one of its runs."""
    return folder / "runs" / key.folder


def read_summary(folder: Path, key: RunKey) -> dict[str, Any] | None:
    """A run's summary, or None if it has not finished: its folder appears only when it is whole."""
    path = run_folder(folder, key)
    if not path.exists():
        return None
    return read_json(path / "summary.json", SUMMARY_KEYS)


def read_manifest(folder: Path) -> StudyManifest:
    """Read a folder's `study.json`. Raises `InputError` if it is missing or damaged."""
    content = read_json(folder / MANIFEST, ("format_version", "treatments", "seeds"))
    for key, kind in (("treatments", str), ("seeds", int)):
        items = content[key]
        if not isinstance(items, list) or any(type(item) is not kind for item in items):
            raise InputError(f"has a damaged list of {key}", folder / MANIFEST)
    return StudyManifest(content["treatments"], content["seeds"])


def write_manifest(folder: Path, manifest: StudyManifest) -> None:
    """Write a folder's `study.json`, in place of any earlier one."""
    content = {
        "format_version": FORMAT_VERSION,
        "treatments": manifest.treatments,
        "seeds": manifest.seeds,
    }
    with atomic(folder / MANIFEST, overwrite=True) as scratch:
        write_json(scratch, content)


def _write_table(path: Path, columns: Sequence[str], rows: Iterable[Row]) -> None:
    with atomic(path, overwrite=True) as scratch:
        write_csv(scratch, columns, ([row[column] for column in columns] for row in rows))


def _may_understate(summary: Mapping[str, Any]) -> bool:
    """Whether a run's summary may count too few payments as resting on timeouts.

    Before format 3, a timeout was forgotten if the station was asked again and proved out.
    """
    settings = summary["settings"]
    asks_again = (
        summary["stages"] > 1 or settings.get("vhf") or settings.get("on_timeout") == "retry"
    )
    is_older = summary["format_version"] < 3
    return bool(is_older and asks_again and summary["checks"]["timeout"])
