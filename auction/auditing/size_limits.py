"""Reading a run folder that may be forged, within limits that bound an audit's memory."""

from pathlib import Path

from auction.results.columns import COLUMNS
from auction.results.folder_files import EVIDENCE, SEARCH
from auction.results.outcome import Outcome
from auction.results.run_folder import read_run
from repacker import InputError

# A national run with VHF and four stages stays below a fifth of each limit.
MOST_MEGABYTES = 50
MOST_PARTS = 1_000_000  # rows of its tables, and lists and objects of its JSON
MOST_CELLS = 5_000_000  # of both, counted by their commas
_FILES = ("summary.json", "timing.json", SEARCH, EVIDENCE, *(f"{name}.csv" for name in COLUMNS))


def read_run_within_limits(folder: Path) -> Outcome:
    """Read a run without its hard checks. One that is too large is refused before it is parsed."""
    size = 0
    parts = 0
    cells = 0
    for file in (folder / name for name in _FILES):
        try:
            if not file.exists():
                continue
            if not file.is_file():
                raise InputError("is not a plain file", file)
            size += file.stat().st_size
            if size > MOST_MEGABYTES * 10**6:
                raise InputError(f"takes the run past the audit's {MOST_MEGABYTES} MB", file)
            content = file.read_bytes()
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", file) from None
        if file.suffix == ".csv":
            parts += max(content.count(b"\n"), content.count(b"\r"))
        else:
            parts += content.count(b"[") + content.count(b"{")
        if parts > MOST_PARTS:
            raise InputError(f"takes the run past the audit's {MOST_PARTS:,} rows and lists", file)
        cells += content.count(b",")
        if cells > MOST_CELLS:
            raise InputError(f"takes the run past the audit's {MOST_CELLS:,} cells", file)
    return read_run(folder)
