"""Writing results: whole or not at all, and safe to open in a spreadsheet."""

import csv
import json
import os
import re
import shutil
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from repacker import arguments
from repacker.errors import InputError
from repacker.files.reading.source import PathLike

_FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
PARTIAL = ".partial-"
_RENAME_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)  # seconds; a virus scanner lets go by then


def guarded(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([guarded(c) if isinstance(c, str) else c for c in row] for row in rows)


def write_json(path: Path, content: object, *, compact: bool = False) -> None:
    text = json.dumps(content, separators=(",", ":")) if compact else json.dumps(content, indent=2)
    path.write_text(text + "\n", encoding="utf-8", newline="\n")


def check_free(target: PathLike, overwrite: bool, ours: Sequence[str] | None = None) -> None:
    """Refuse a target that is taken. Call this before long work, to fail early.

    `ours` is None for a file. For a folder it holds the patterns of the names that we write:
    a folder with anything else in it is never replaced.
    """
    path, overwrite = arguments.path_argument(target), arguments.flag(overwrite, "overwrite")
    parent = next(p for p in path.absolute().parents if p.exists())
    if not parent.is_dir() or not os.access(parent, os.W_OK):
        raise InputError(f"cannot be written: {parent} is not a writable folder", path)
    if not path.exists():
        return
    if path.is_dir() != (ours is not None) or not (path.is_dir() or path.is_file()):
        raise InputError(f"exists and is not a {'file' if ours is None else 'folder'}", path)
    if path.resolve() == Path.cwd():
        raise InputError("is the current folder; name a new one", path)
    entries = sorted(path.iterdir()) if ours else []
    if (ours is None or entries) and not overwrite:
        raise InputError("already exists; pass --overwrite to replace it", path)
    for entry in entries:
        if not any(entry.match(pattern) for pattern in ours or ()):
            raise InputError(f"holds {entry.name}, which is not ours to overwrite", path)


@contextmanager
def atomic(
    target: PathLike, overwrite: bool = False, ours: Sequence[str] | None = None
) -> Iterator[Path]:
    """Yield a scratch file, or a folder if `ours` is given, that becomes `target` on success."""
    check_free(target, overwrite, ours)
    path = arguments.path_argument(target).resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=PARTIAL, dir=path.parent))
    new, old = scratch / "new", scratch / "old"
    try:
        if ours is not None:
            new.mkdir()
        yield new
        for file in filter(Path.is_file, [new, *new.rglob("*")]):
            with file.open("rb+") as handle:
                os.fsync(handle.fileno())
        check_free(target, overwrite, ours)
        if path.is_dir():
            _rename(path, old)
        _rename(new, path)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", target) from None
    finally:
        if old.exists() and not path.exists():
            _rename(old, path)
        shutil.rmtree(scratch, ignore_errors=True)


def _rename(source: Path, target: Path) -> None:
    """Rename, with patience: Windows refuses while another program has one of the files open."""
    for seconds in _RENAME_WAITS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    source.replace(target)
