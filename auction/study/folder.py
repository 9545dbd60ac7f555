"""Reading a study folder: its `study.json`, and a run folder for each finished run."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from auction.results.clearance import STATION_COLUMNS, clearance_cells
from auction.results.columns import COLUMNS, Row
from auction.results.outcome import SUMMARY_KEYS
from auction.results.run_folder import read_json, read_json_if_there, read_table
from auction.study import gains, tables
from auction.study.design import Subset
from auction.study.manifest import StudyManifest, read_command, read_manifest
from auction.study.result import FirstRun
from auction.study.result import Study as Study  # users' pickles name it here
from auction.study.tasks import RunKey, run_keys
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.notices import warnings_among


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
    area_rows = []
    first_runs = {}
    understated = 0
    from_plans = 0
    warnings: Counter[str] = Counter()
    for key in finished_runs(path, manifest):
        summary = read_json(run_folder(path, key) / "summary.json", SUMMARY_KEYS)
        design_cells = _design_cells(manifest, key)
        bought = _clearance_cells_of(run_folder(path, key))
        rows.append(tables.result_row(key, summary) | design_cells | bought)
        warnings.update(warnings_among(summary["notices"]))
        for area in _areas_of(run_folder(path, key), summary):
            area_rows.append({**key._asdict(), **area, **design_cells})
        if key.treatment not in first_runs:
            timing = read_json_if_there(run_folder(path, key) / "timing.json")
            first_runs[key.treatment] = FirstRun(summary, timing or {})
        if _may_understate(summary):
            understated += 1
        if summary["settings"].get("start_from"):
            from_plans += 1
    if manifest.subsets:
        _add_payoffs(path, manifest.treatments[0], manifest.subsets, rows)
    return Study(
        rows=rows,
        understated=understated,
        from_plans=from_plans,
        area_rows=area_rows,
        first_runs=first_runs,
        command=read_command(path),
        warnings=dict(warnings),
        **manifest._asdict(),
    )


def finished_runs(folder: Path, manifest: StudyManifest) -> list[RunKey]:
    """The runs that a folder has, treatment by treatment, and those on fresh seeds last."""
    keys = run_keys(manifest.treatments, manifest.seeds)
    if manifest.choose:
        keys += run_keys(manifest.treatments, manifest.choose.fresh_seeds)
    return [key for key in keys if run_folder(folder, key).exists()]


def _areas_of(run: Path, summary: Mapping[str, Any]) -> list[Row]:
    """The rows of a run's `areas.csv`. An older run has none, and so is all in one blank area."""
    if (run / "areas.csv").exists():
        return read_table(run, "areas")
    return [tables.whole_run_as_area(summary)]


def _clearance_cells_of(run: Path) -> dict[str, str]:
    unread = COLUMNS["stations"].keys() - STATION_COLUMNS
    return clearance_cells(read_table(run, "stations", unread))


def _design_cells(manifest: StudyManifest, key: RunKey) -> dict[str, Any]:
    """A run's value of each varied setting, and whether its seed is a fresh one."""
    cells = {}
    if manifest.sweep:
        for setting, cell in manifest.sweep.designs[key.treatment].items():
            cells[tables.column_of(setting)] = cell
    if manifest.choose:
        cells["fresh"] = key.seed in manifest.choose.fresh_seeds
    return cells


def _add_payoffs(
    folder: Path, truthful: str, subsets: Mapping[str, Subset], rows: list[dict[str, Any]]
) -> None:
    """Give each row its owner's payoff, and the same in the truthful run with its seed."""
    truthful_stations = {}  # by seed
    for row in rows:  # of which the truthful ones come first
        stations = read_table(folder / row["folder"], "stations")
        row["payoff"] = None
        row["truthful_payoff"] = None
        if row["treatment"] == truthful:
            truthful_stations[row["seed"]] = stations
            continue
        owned = subsets[row["treatment"]].owned
        row["payoff"] = gains.payoff(owned, stations)
        if row["seed"] in truthful_stations:
            row["truthful_payoff"] = gains.payoff(owned, truthful_stations[row["seed"]])


def run_folder(folder: Path, key: RunKey) -> Path:
    """Where a study's folder keeps one of its runs."""
    return folder / "runs" / key.folder


def read_summary(folder: Path, key: RunKey) -> dict[str, Any] | None:
    """A run's summary, or None if it has not finished: its folder appears only when it is whole."""
    path = run_folder(folder, key)
    if not path.exists():
        return None
    return read_json(path / "summary.json", SUMMARY_KEYS)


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
