"""A folder of hard checks: an `.srpk` file for each, and an index with their answers."""

from pathlib import Path
from typing import NamedTuple

from repacker.checker import Verdict
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File
from repacker.support.errors import InputError, quoted
from repacker.support.notices import Notices

HARD_CHECKS = "hard_checks"  # the folder's name within a run's
INDEX = "index.csv"


class IndexRow(NamedTuple):
    """A row of the index: a check's file, how it was answered, and how many stations it has."""

    file: str
    verdict: str
    method: str | None
    work: float | None
    stations: int


def check_files(folder: Path) -> list[Path]:
    """The `.srpk` files in a folder, or in a run folder's hard checks, in order of name."""
    if (folder / HARD_CHECKS).is_dir():
        folder = folder / HARD_CHECKS
    files = [file for file in sorted(folder.iterdir()) if file.suffix.lower() == ".srpk"]
    files = [file for file in files if not file.name.startswith(".")]
    if not files:
        raise InputError("holds no .srpk file; `auction run --save-hard-checks` saves some", folder)
    return files


def recorded_verdicts(folder: Path, notices: Notices) -> dict[str, Verdict]:
    """The verdict that the folder's index gives each file. There are none without an index."""
    if not (folder / INDEX).is_file():
        return {}
    index = File(folder / INDEX)
    verdicts = {}
    header: list[str] = []
    for line, cells in Rows(index, notices):
        cells = [cell.strip() for cell in cells]
        if not header:
            header = [cell.lower() for cell in cells]
            if not {"file", "verdict"} <= set(header):
                raise InputError("needs the columns file and verdict", index, line)
            continue
        row = dict(zip(header, cells, strict=False))
        verdict = row.get("verdict", "").lower()
        if verdict not in list(Verdict):
            raise InputError(f"{quoted(verdict)} is not a verdict", index, line)
        verdicts[row.get("file", "")] = Verdict(verdict)
    return verdicts
