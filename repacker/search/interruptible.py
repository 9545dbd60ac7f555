"""Calls a solver's compiled code so that Ctrl-C and deadlines still work.

In the main thread, CP-SAT makes Ctrl-C wait for the solve, and PySAT puts in a signal handler of
its own that raises no `KeyboardInterrupt`. In any other thread neither gets in the way.
"""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

_POLL_SECONDS = 0.01  # between looks at whether to stop, which is too soon for anyone to notice
T = TypeVar("T")


def interruptibly(
    work: Callable[[], T],
    interrupt: Callable[[], object],
    must_stop: Callable[[], bool] = lambda: False,
) -> T:
    """Return what `work` returns, having run it in a separate thread.

    On Ctrl-C, or once `must_stop` says so, `interrupt` is called until the work has ended.
    """
    future: Future[T] = Future()

    def run() -> None:
        """Do the work, and hand its result or its error to the thread that waits."""
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while not future.done() and not must_stop():
            wait([future], _POLL_SECONDS)
    finally:
        while not future.done():
            interrupt()
            wait([future], _POLL_SECONDS)
    return future.result()
