"""Writes results whole or not at all, and so that they are safe to open in a spreadsheet."""

import csv
import json
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from repacker.files.reading.source import PathLike
from repacker.files.scratch import NEW, OLD, clear_abandoned, contents_of, rename, scratch_for
from repacker.support import arguments
from repacker.support.errors import InputError

# What a spreadsheet would run as a formula, perhaps already behind apostrophes.
_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
_ALREADY_EXISTS = "already exists; pass --overwrite to replace it"


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    """Take away the apostrophe that `guarded` put in, if it put one in."""
    return text.removeprefix("'") if _FORMULA.match(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    """Write a table in UTF-8 with Unix line ends, with the text in its rows `guarded`."""
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        for row in rows:
            writer.writerow([guarded(cell) if isinstance(cell, str) else cell for cell in row])


def write_json(path: Path, content: object, *, compact: bool = False) -> None:
    """Write JSON that is indented or, if `compact`, on one line without spaces."""
    text = json.dumps(content, separators=(",", ":")) if compact else json.dumps(content, indent=2)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def check_free(
    target: PathLike, overwrite: bool, file_patterns: Sequence[str] | None = None
) -> None:
    """Refuse a target that is taken. Call this before long work, to fail early.

    `file_patterns` is None for a file. For a folder it matches the names that we write:
    a folder with anything else in it is never replaced. Whatever a killed process left half written
    there is cleared first.
    """
    path = arguments.path_argument(target)
    overwrite = arguments.flag(overwrite, "overwrite")
    parent = next(folder for folder in path.absolute().parents if folder.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"cannot be written: {parent} is not a writable folder", path)
    clear_abandoned(path.resolve().parent)
    clear_abandoned(path)
    if not path.exists():
        return
    if file_patterns is None:
        _check_file_is_replaceable(path, overwrite)
    else:
        _check_folder_is_replaceable(path, overwrite, file_patterns)


def _check_file_is_replaceable(path: Path, overwrite: bool) -> None:
    if not path.is_file():
        raise InputError("exists and is not a file", path)
    if not overwrite:
        raise InputError(_ALREADY_EXISTS, path)


def _check_folder_is_replaceable(path: Path, overwrite: bool, file_patterns: Sequence[str]) -> None:
    """Allow a folder that is empty or, with `overwrite`, holds only files such as we write."""
    if not path.is_dir():
        raise InputError("exists and is not a folder", path)
    if path.resolve() == Path.cwd():
        raise InputError("is the current folder; name a new one", path)
    entries = contents_of(path) if file_patterns else []
    if entries and not overwrite:
        raise InputError(_ALREADY_EXISTS, path)
    for entry in entries:
        if not any(entry.match(pattern) for pattern in file_patterns):
            raise InputError(f"holds {entry.name}, which this program did not write", path)


@contextmanager
def atomic(
    target: PathLike, overwrite: bool = False, file_patterns: Sequence[str] | None = None
) -> Iterator[Path]:
    """Yield a scratch file, or with `file_patterns` a folder, that becomes `target` on success.

    On any failure, `target` is left as it was. The arguments are those of `check_free`.
    """
    check_free(target, overwrite, file_patterns)
    path = arguments.path_argument(target).resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    try:
        with scratch_for(path) as scratch:
            new = scratch / NEW
            if file_patterns is not None:
                new.mkdir()
            yield new
            _flush_to_disk(new)
            check_free(target, overwrite, file_patterns)  # again, as it may have been taken since
            if path.is_dir():  # a rename replaces a file, but not a folder that holds anything
                rename(path, scratch / OLD)
            rename(new, path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", target) from None


def _flush_to_disk(file_or_folder: Path) -> None:
    for path in [file_or_folder, *file_or_folder.rglob("*")]:
        if path.is_file():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
