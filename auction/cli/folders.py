"""Choosing a command's folder in `runs/`, when it is given no `--out`."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path

from repacker.support.errors import InputError

_RUNS = Path("runs")


def new_folder(stem: str) -> Path:
    """The first of `runs/STEM-1`, `runs/STEM-2` and so on that does not exist. It is not made."""
    return next(folder for folder in _numbered_folders(stem) if not folder.exists())


def vcg_folder(out: Path | None, resume: bool) -> AbstractContextManager[Path]:
    """The folder of a VCG search: the one given, the latest if it is to resume, or a new one."""
    if out:
        return nullcontext(out)
    if resume:
        return nullcontext(_latest_vcg_folder())
    return _claimed_folder("vcg")


def _latest_vcg_folder() -> Path:
    folders = list(_RUNS.glob("vcg-*"))
    if not folders:
        raise InputError("holds no VCG search to resume; name its folder with --out", _RUNS)
    return max(folders, key=lambda folder: folder.stat().st_mtime)


@contextmanager
def _claimed_folder(stem: str) -> Iterator[Path]:
    """A new folder, made at once so that no other run takes it, and removed if it stays empty."""
    for folder in _numbered_folders(stem):
        with suppress(FileExistsError):
            folder.mkdir(parents=True)
            break
    try:
        yield folder
    finally:
        with suppress(OSError):  # as neither is removed unless it is empty
            folder.rmdir()
            _RUNS.rmdir()


def _numbered_folders(stem: str) -> Iterator[Path]:
    for number in count(1):
        yield _RUNS / f"{stem}-{number}"
