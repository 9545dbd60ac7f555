"""The file in which `assign` and `clear` list what happened to each station."""

import os
import tempfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path

from repacker.files.output import atomic, write_csv
from repacker.files.stations import Station

_COLUMNS = ("facility_id", "call_sign", "area", "city", "outcome", "old_channel", "channel")
_HEADER = ",".join(_COLUMNS).encode()


def default_list_path(command: str, out: Path | None, overwrite: bool) -> Path:
    """Return a place for a list that was given none: beside the plan, or else in `runs/`.

    The user did not choose it, so it must never be the cause of a refusal or of a lost file. A
    name that is taken gets a number, unless it is an earlier list and may be overwritten.
    """
    if out is None:
        folder = _writable_folder_for_runs()
        stem = command
    else:
        folder = out.parent
        stem = f"{out.stem}-stations"
        path = folder / f"{stem}.csv"
        if not os.path.lexists(path) or (overwrite and _is_list(path)):
            return path
    numbered = (folder / f"{stem}-{number}.csv" for number in count(1))
    return next(path for path in numbered if not os.path.lexists(path))


def _writable_folder_for_runs() -> Path:
    """Return `runs/` if it can be written or made, and otherwise a new temporary folder."""
    runs = Path("runs")
    nearest = runs if os.path.lexists(runs) else Path()
    if nearest.is_dir() and os.access(nearest, os.W_OK):
        return runs
    return Path(tempfile.mkdtemp())


def _is_list(path: Path) -> bool:
    """Say whether a file is a list that one of these commands wrote."""
    if not path.is_file() or not os.access(path, os.R_OK):
        return False
    with path.open("rb") as file:
        return file.read(len(_HEADER) + 1) == _HEADER + b"\n"


def write_list(
    path: Path,
    outcomes: Mapping[int, str],
    plan: Mapping[int, int],
    table: Mapping[int, Station],
    overwrite: bool,
) -> None:
    """Write a row for each station of `outcomes`, in that order. It can be read as a plan."""
    rows = []
    for station, outcome in outcomes.items():
        cells: dict[str, object] = {"facility_id": station, "outcome": outcome}
        cells["channel"] = plan.get(station)
        if facts := table.get(station):
            cells["call_sign"] = facts.call_sign
            cells["area"] = facts.dma
            cells["city"] = facts.city
            cells["old_channel"] = facts.channel
        rows.append([cells.get(column) for column in _COLUMNS])
    with atomic(path, overwrite) as scratch:
        write_csv(scratch, _COLUMNS, rows)
