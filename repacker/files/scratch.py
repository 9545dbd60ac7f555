"""The scratch folders in which results are written, and clearing those of a killed process.

A scratch folder stands beside its target. `NEW` in it is the result so far, and `OLD` is the
earlier target while the two are swapped. Its writer holds a lock, which a kill lets go.
"""

import json
import platform
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

PARTIAL = ".partial-"  # the start of a scratch folder's name
NEW = "new"
OLD = "old"
_LOCK = "lock"
_WRITER = "writer.json"
_NO_LOCKS = (OSError, NotImplementedError)
_RENAME_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.6, 3.2)  # seconds; a virus scanner lets go by then
# A lock cannot be trusted from another machine, so age has to tell. No save takes a day.
_ABANDONED_SECONDS = 24 * 60 * 60


class _Writer(NamedTuple):
    """Who writes in a scratch folder, and what."""

    target: str  # its name
    machine: str | None  # on which the lock is held; None if the file system has no locks


@contextmanager
def scratch_for(target: Path) -> Iterator[Path]:
    """Yield a new scratch folder. Afterward it is gone, and `OLD` is back unless replaced."""
    scratch = Path(tempfile.mkdtemp(prefix=PARTIAL, dir=target.parent))
    with ExitStack() as stack:
        machine = None
        with suppress(*_NO_LOCKS):
            stack.enter_context(_lock(scratch))
            machine = platform.node()
        try:
            (scratch / _WRITER).write_text(json.dumps(_Writer(target.name, machine)))
            yield scratch
        finally:
            _put_back(scratch, target)
            stack.close()  # Windows cannot remove a lock that is held
            shutil.rmtree(scratch, ignore_errors=True)


def clear_abandoned(folder: Path) -> None:
    """Remove the folder's scratch folders whose writers are dead, and put back what they held."""
    for scratch in folder.glob(f"{PARTIAL}*"):
        with suppress(OSError):  # it is in use, has just gone, or is another user's
            _clear_if_abandoned(scratch)


def contents_of(folder: Path) -> list[Path]:
    """List what a folder holds, other than scratch folders."""
    return [path for path in sorted(folder.iterdir()) if not path.name.startswith(PARTIAL)]


def rename(source: Path, target: Path) -> None:
    """Rename, with patience: Windows refuses while another program has one of the files open."""
    for seconds in _RENAME_WAITS:
        try:
            source.replace(target)
        except PermissionError:
            time.sleep(seconds)
        else:
            return
    source.replace(target)


def _clear_if_abandoned(scratch: Path) -> None:
    is_ours = {path.name for path in scratch.iterdir()} <= {NEW, OLD, _LOCK, _WRITER}
    if not is_ours:
        return
    writer = _writer_of(scratch)
    if writer and writer.machine == platform.node():
        with _lock(scratch):  # which raises `TimeoutError` while the writer lives
            pass
    elif time.time() - scratch.stat().st_mtime < _ABANDONED_SECONDS:
        return
    if writer:
        _put_back(scratch, scratch.with_name(writer.target))
    elif (scratch / OLD).exists():  # it may be the only copy, and we cannot tell of what
        return
    shutil.rmtree(scratch, ignore_errors=True)


def _writer_of(scratch: Path) -> _Writer | None:
    try:
        writer = _Writer(*json.loads((scratch / _WRITER).read_text()))
        scratch.with_name(writer.target)  # which refuses anything but a plain name
    except (OSError, ValueError, TypeError):
        return None
    return writer


def _put_back(scratch: Path, target: Path) -> None:
    """Undo a swap that stopped halfway."""
    if (scratch / OLD).exists() and not target.exists():
        rename(scratch / OLD, target)


def _lock(scratch: Path) -> AbstractContextManager[object]:
    from filelock import FileLock  # which is slow to import

    return FileLock(scratch / _LOCK, timeout=0, fallback_to_soft=False)
