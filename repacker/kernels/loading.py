"""Getting kernels ready: from numba's cache, or else by compiling them, once and on two cores.

Each module is compiled under a file lock. So processes that start together, such as the workers of
a first study, share the modules out, and read from the cache what the others have compiled.
"""

import importlib
import os
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from numba.core import config, event
from numba.core.compiler_lock import global_compiler_lock

from repacker.support.errors import InputError
from repacker.support.notices import Notices, print_notice

# The modules that each job needs. The slowest to compile come first, so that two processes which
# take them in this order end at about the same time.
FOR_FREE_CHANNELS = ("repacker.kernels.placing",)
FOR_PLAIN_SAT = (*FOR_FREE_CHANNELS, "repacker.kernels.simplify")
FOR_FIRST_PLANS = (  # of a packing. Where they leave nobody out, it needs no more
    "repacker.kernels.walks.local_search",
    "repacker.kernels.proofs.clique_search",
    *FOR_PLAIN_SAT,
)
FOR_CHECKS = (
    "repacker.kernels.proofs.channel_paths",
    *FOR_FIRST_PLANS,
    "repacker.kernels.proofs.conflict_clauses",
)
FOR_PACKING = (
    "repacker.kernels.proofs.cover_branching",
    "repacker.kernels.walks.annealing",
    *FOR_CHECKS,
)

_LONGEST_WAIT = 120  # seconds, after which whoever holds a module's lock has surely been suspended
_COMPILING = "Compiling the search kernels; later runs reuse them."
_NO_CACHE = (
    "compiling the search kernels, as every run will, since there is no writable folder "
    "to keep them in; set NUMBA_CACHE_DIR to one"
)

Kernel = Any  # numba's dispatcher, with the `declared_signature` that `jit.kernel` gave it


def load(modules: Sequence[str]) -> None:
    """Make the kernels of these modules ready to call. That is quick if they already are.

    If any must be compiled, it says so on standard error.
    """
    if config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but the solvers must be compiled; unset it")
    missing = [module for module in modules if not _load_from_cache(module)]
    if not missing:
        return
    if _cache_folder(missing[0]) is None:
        Notices(listener=print_notice).warn(_NO_CACHE)
        for module in missing:
            _compile(module)
        return
    with _helped_by_another_process(missing, _lock_file(modules[0], "helper")):
        _compile_unclaimed(missing)
        for module in missing:
            with _locked(_lock_file(module, module), wait=True):
                _compile(module)


def _kernels_of(module: str) -> list[Kernel]:
    """List a module's kernels in the order of its source, which has each before its callers."""
    members = vars(importlib.import_module(module)).values()
    return [member for member in members if hasattr(member, "declared_signature")]


def _cache_folder(module: str) -> str | None:
    folder: str | None = _kernels_of(module)[0].stats.cache_path
    return folder


def _make_ready(kernel: Kernel) -> None:
    """Read the kernel from the cache or compile it. Later calls convert to its declared types."""
    with global_compiler_lock:
        if kernel.declared_signature not in kernel.overloads:
            kernel.compile(kernel.declared_signature)
            kernel.disable_compile()


class _NotCached(Exception):
    """A kernel would have to be compiled."""


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    """Raises `_NotCached` when numba, having looked in its cache, starts to compile."""

    def on_start(self, _: object) -> None:
        raise _NotCached

    def on_end(self, _: object) -> None:
        """Nothing is left to do."""


def _load_from_cache(module: str) -> bool:
    """Read the module's kernels from the cache, and return whether all of them were there."""
    for kernel in _kernels_of(module):
        if kernel.declared_signature in kernel.overloads:
            continue
        try:
            with global_compiler_lock, event.install_listener("numba:compile", _RefuseToCompile()):
                _make_ready(kernel)
        except _NotCached:
            return False
        except Exception:  # a damaged cache file can raise anything as it is unpickled
            with suppress(OSError):
                kernel.recompile()  # which empties its cache
            return False
    return True


def _compile(module: str) -> None:
    """Compile those of the module's kernels that the cache still lacks."""
    if _load_from_cache(module):
        return
    for kernel in _kernels_of(module):
        try:
            _make_ready(kernel)
        except OSError:  # it was compiled, but could not be saved
            kernel.disable_compile()


def _compile_unclaimed(modules: Sequence[str]) -> None:
    """Compile each of the modules that no other process is compiling."""
    for module in modules:
        with _locked(_lock_file(module, module), wait=False) as is_ours:
            if is_ours:
                _compile(module)


def _lock_file(module: str, name: str) -> str:
    return f"{_cache_folder(module)}/{name}.lock"


@contextmanager
def _locked(lock_file: str, *, wait: bool) -> Iterator[bool]:
    """Hold a lock for a block. Yields False if someone else has it, even after any wait."""
    from filelock import FileLock, Timeout

    # A soft lock is only a file's presence, so it would outlast a process that was killed.
    lock = FileLock(lock_file, fallback_to_soft=False)
    with ExitStack() as stack:
        is_ours = True
        try:
            stack.enter_context(lock.acquire(timeout=_LONGEST_WAIT if wait else 0))
        except Timeout:
            is_ours = False
        except (OSError, NotImplementedError):
            pass  # without locks, processes may do the same work, which does no harm
        yield is_ours


@contextmanager
def _helped_by_another_process(modules: Sequence[str], lock_file: str) -> Iterator[None]:
    """Announce the compiling and start a second process on it, unless someone else has."""
    with _locked(lock_file, wait=False) as is_first, ExitStack() as stack:
        if is_first:
            print(_COMPILING, file=sys.stderr)
        if is_first and len(modules) > 1:
            with suppress(OSError):  # whatever the helper does not do is done here
                helper = stack.enter_context(_start_helper(modules))
                stack.callback(helper.kill)
        yield


def _start_helper(modules: Sequence[str]) -> subprocess.Popen[bytes]:
    """Run this file as a program, on this process's import path and not the current folder."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, *modules],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


if __name__ == "__main__":
    _compile_unclaimed(sys.argv[1:])
