"""Counting work and time, and running a SAT solver within them."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, TypeVar

from repacker.checker import Limit

_BRIEF = 60_000  # propagations, which are over before anyone could want to interrupt them
_LARGEST_C_LONG = 2**31 - 1  # on Windows; PySAT reads a budget as one
T = TypeVar("T")


class Exhausted(Exception):
    """A check has run out of work or time."""


class WorkMeter:
    """Counts work and time against a `Limit`, whose effort it allows `shares` times.

    A unit of work is a SAT propagation, or what takes about as long: see `WorkParameters`.
    """

    def __init__(self, limit: Limit, shares: float = 1) -> None:
        self.spent = 0
        self._work = limit.work * shares
        self._deadline = time.monotonic() + (limit.timeout or math.inf)

    @classmethod
    def of(cls, work: float, seconds: float) -> "WorkMeter":
        """A meter for so much work and time. Either may be infinite."""
        meter = cls(Limit("exact"))
        meter._work, meter._deadline = work, time.monotonic() + seconds
        return meter

    @property
    def work_left(self) -> float:
        return self._work - self.spent

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def share(self, fraction: float) -> "WorkMeter":
        """A meter for a part of the work and time that are left."""
        part = self.timer(fraction)
        part._work = self.work_left * fraction
        return part

    def timer(self, fraction: float = 1) -> "WorkMeter":
        """A meter for a part of the time that is left and any work. It is cancelled alone."""
        return WorkMeter(Limit("exact", min(max(self.seconds_left * fraction, 1e-9), 1e8)))

    def cancel(self) -> None:
        """End the time now, from any thread."""
        self._deadline = -math.inf

    def spend(self, work: int = 0) -> None:
        """Record work, and raise `Exhausted` if nothing is left for more."""
        self.spent += work
        if self.work_left <= 0 or self.seconds_left <= 0:
            raise Exhausted


def interruptibly(work: Callable[[], T], interrupt: Callable[[], object], meter: WorkMeter) -> T:
    """Run a solver in a thread, so that this one is free to notice the deadline and Ctrl-C."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    try:
        while not future.done() and (left := meter.seconds_left) > 0:
            wait([future], min(left, 0.1))
    finally:
        while not future.done():
            interrupt()
            wait([future], 0.01)
    return future.result()


def solve(
    solver: Any,
    meter: WorkMeter,
    assumptions: Sequence[int] = (),
    most: float = math.inf,
    cost: float = 1,
) -> bool | None:
    """Run a Minisat-family solver, at `cost` a propagation. None means it used `most` work."""
    run = partial(solver.solve_limited, list(assumptions), expect_interrupt=True)
    answer: bool | None = None
    end = meter.spent + most
    meter.spend()
    while answer is None and meter.spent < end:
        before = solver.accum_stats()["propagations"]
        allowed = math.ceil(min(min(meter.work_left, end - meter.spent) / cost, _LARGEST_C_LONG))
        solver.prop_budget(allowed)
        solver.clear_interrupt()
        answer = run() if allowed <= _BRIEF else interruptibly(run, solver.interrupt, meter)
        meter.spent += math.ceil((solver.accum_stats()["propagations"] - before) * cost)
        if answer is None:
            meter.spend()
    return answer
