"""Reading a study folder: its `study.json`, and a run folder for each finished run."""

from collections import Counter
from pathlib import Path
from typing import Any

from auction.results.clearance import clearance_cells
from auction.results.columns import StationRow
from auction.results.run_folder import read_totals
from auction.results.upgrade import may_understate_timeouts
from auction.study import gains, tables
from auction.study.manifest import StudyManifest, read_command, read_manifest
from auction.study.result import FirstRun
from auction.study.result import Study as Study  # users' pickles name it here
from auction.study.station_records import StationRecords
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
    stage_rows = []
    station_records = StationRecords()
    first_runs: dict[str, FirstRun] = {}
    understated = 0
    from_plans = 0
    warnings: Counter[str] = Counter()
    truthful_stations: dict[int, list[StationRow]] = {}  # by seed, in a search for withholding
    for key in finished_runs(path, manifest):
        run = read_totals(run_folder(path, key))
        stations = run.rows["stations"]
        design_cells = _design_cells(manifest, key)
        row = tables.result_row(key, run) | design_cells | clearance_cells(stations)
        if manifest.subsets:
            if key.treatment == manifest.treatments[0]:  # whose runs come first
                truthful_stations[key.seed] = stations
            subset = manifest.subsets.get(key.treatment)
            row["payoff"] = gains.payoff(subset, stations)
            row["truthful_payoff"] = gains.payoff(subset, truthful_stations.get(key.seed))
        rows.append(row)
        area_rows += [{**key._asdict(), **area, **design_cells} for area in run.rows["areas"]]
        stage_rows += [{**key._asdict(), **stage, **design_cells} for stage in run.rows["stages"]]
        if not design_cells.get("fresh"):
            station_records.add(key.treatment, stations)
        first_runs.setdefault(key.treatment, FirstRun(run.summary, run.timing))
        warnings.update(warnings_among(run.summary["notices"]))
        understated += may_understate_timeouts(run.summary)
        from_plans += bool(run.summary["settings"]["start_from"])
    return Study(
        rows=rows,
        understated=understated,
        from_plans=from_plans,
        area_rows=area_rows,
        stage_rows=stage_rows,
        first_runs=first_runs,
        command=read_command(path),
        warnings=dict(warnings),
        station_rows=station_records.rows(),
        **manifest._asdict(),
    )


def finished_runs(folder: Path, manifest: StudyManifest) -> list[RunKey]:
    """The runs that a folder has, treatment by treatment, and those on fresh seeds last."""
    keys = run_keys(manifest.treatments, manifest.seeds)
    if manifest.choose:
        keys += run_keys(manifest.treatments, manifest.choose.fresh_seeds)
    return [key for key in keys if run_folder(folder, key).exists()]


def _design_cells(manifest: StudyManifest, key: RunKey) -> dict[str, Any]:
    """A run's value of each varied setting, and whether its seed is a fresh one."""
    cells = {}
    if manifest.sweep:
        for setting, cell in manifest.sweep.designs[key.treatment].items():
            cells[tables.column_of(setting)] = cell
    if manifest.choose:
        cells["fresh"] = key.seed in manifest.choose.fresh_seeds
    return cells


def run_folder(folder: Path, key: RunKey) -> Path:
    """Where a study's folder keeps one of its runs."""
    return folder / "runs" / key.folder
