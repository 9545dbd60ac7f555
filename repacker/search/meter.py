"""Counting work and time, and running a SAT solver within them."""

import ctypes
import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from repacker.checker import Limit
from repacker.interruptible import interruptibly

_BRIEF = 60_000  # propagations, which are over before anyone could want to interrupt them
_LARGEST_C_LONG = 2**31 - 1  # on Windows; PySAT reads a budget as one
# PySAT reads that long into 64 bits that it has not cleared. Where a long has only 32, the upper
# half may hold anything, and the solver then has in effect no budget.
_BUDGET_IS_RELIABLE = ctypes.sizeof(ctypes.c_long) == 8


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

    def is_out_of_time(self) -> bool:
        return self.seconds_left <= 0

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


def solve(
    solver: Any,
    meter: WorkMeter,
    assumptions: Sequence[int] = (),
    most: float = math.inf,
    cost: float = 1,
) -> bool | None:
    """Run a Minisat-family solver, at `cost` a propagation. None means it used `most` work."""
    answer: bool | None = None
    end = meter.spent + most
    meter.spend()
    while answer is None and meter.spent < end:
        before = _propagations(solver)
        allowed = math.ceil(min(min(meter.work_left, end - meter.spent) / cost, _LARGEST_C_LONG))
        answer = _solve_within(solver, meter, assumptions, allowed)
        meter.spent += math.ceil((_propagations(solver) - before) * cost)
        if answer is None:
            meter.spend()
    return answer


def _solve_within(
    solver: Any, meter: WorkMeter, assumptions: Sequence[int], allowed: int
) -> bool | None:
    """One call of the solver, for about `allowed` propagations or until the meter's time is up."""
    run: Callable[[], bool | None] = partial(
        solver.solve_limited, list(assumptions), expect_interrupt=True
    )
    solver.prop_budget(allowed)
    solver.clear_interrupt()
    if not _BUDGET_IS_RELIABLE:
        last = _propagations(solver) + allowed

        def has_overrun() -> bool:
            return meter.is_out_of_time() or _propagations(solver) > last

        return interruptibly(run, solver.interrupt, has_overrun)
    if allowed > _BRIEF:
        return interruptibly(run, solver.interrupt, meter.is_out_of_time)
    return run()


def _propagations(solver: Any) -> int:
    return int(solver.accum_stats()["propagations"])
