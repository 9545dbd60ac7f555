"""Compiling kernels once, and saying so."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import cgutils, event
from numba.extending import intrinsic
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Flags = NDArray[np.bool_]
Floats = NDArray[np.float64]
Rules = NDArray[np.uint8]
Function = TypeVar("Function", bound=Callable[..., Any])

INTS, FLAGS, GRID = "i4[::1]", "b1[::1]", "b1[:, ::1]"
GRAPH = f"{INTS}, {INTS}, u1[:, ::1], {GRID}"  # start, peer, rule, domain
_NO_CACHE = (
    "warning: compiling the search kernels, as every run will, since there is no writable folder "
    "to keep them in; set NUMBA_CACHE_DIR to one"
)


def kernel(arguments: str) -> Callable[[Function], Function]:
    """Compile at import, so that no check's time limit pays for it.

    Numba caches beside the source, or in the user's cache folder if the install is read-only.
    """

    def compile_now(function: Function) -> Function:
        compiler = partial(numba.njit, f"({arguments},)", nogil=True)
        try:
            try:
                compiled = compiler(cache=True)(function)
            except Exception:  # a damaged cache file can raise anything as it is unpickled
                numba.njit(cache=True)(function).recompile()  # which empties its cache
                compiled = compiler(cache=True)(function)
        except (RuntimeError, OSError):  # nowhere to write the cache
            compiled = compiler()(function)
        return cast(Function, compiled)

    return compile_now


def inlined(function: Function) -> Function:
    return cast(Function, numba.njit(inline="always")(function))


def hot_loop(function: Function) -> Function:
    """A kernel's helper that allocates nothing, and so is spared the counting of references."""
    return cast(Function, numba.njit(_nrt=False, error_model="numpy")(function))


@intrinsic  # type: ignore[untyped-decorator]
def popcount(_: Any, word: Any) -> Any:
    return numba.int64(word), lambda _, builder, __, args: builder.ctpop(args[0])


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(_: Any, word: Any) -> Any:
    """The place of the lowest bit that is set."""
    return numba.int64(word), lambda _, builder, __, args: builder.cttz(args[0], cgutils.false_bit)


class _Announcer(event.Listener):  # type: ignore[misc]
    said = False
    warned = False

    def on_start(self, compiling: Any) -> None:
        function = compiling.data["dispatcher"]
        is_kernel = function.targetoptions.get("nogil", False)
        if is_kernel and function.stats.cache_path is None and not self.warned:
            self.said = self.warned = True
            print(_NO_CACHE, file=sys.stderr)
        if not self.said:
            self.said = True
            print("Compiling the search kernels; later runs reuse them.", file=sys.stderr)

    def on_end(self, _: object) -> None:
        pass


@contextmanager
def announced() -> Iterator[None]:
    with event.install_listener("numba:compile", _Announcer()):
        yield
