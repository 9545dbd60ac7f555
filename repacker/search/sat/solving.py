"""Running one of PySAT's Glucose solvers within a meter's work and time."""

import ctypes
import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import pysolvers
from pysat.solvers import Gluecard4

from repacker.search.interruptible import interruptibly
from repacker.search.meter import WorkMeter

_BRIEF = 60_000  # propagations, which are over before anyone could want to interrupt them
_LARGEST_C_LONG = 2**31 - 1  # on Windows; PySAT reads a budget as one
# PySAT reads that long into 64 bits that it has not cleared. Where a long has only 32, the upper
# half may hold anything, and the solver then has in effect no budget.
_BUDGET_IS_RELIABLE = ctypes.sizeof(ctypes.c_long) == 8


def add_clauses(solver: Gluecard4, clauses: Iterable[Sequence[int]]) -> None:
    """Add many clauses, through the binding that `add_clause` wraps, which is twice as quick."""
    add_clause = partial(pysolvers.gluecard41_add_cl, solver.gluecard)
    deque(map(add_clause, clauses), maxlen=0)  # a loop that stays out of Python


def solve(
    solver: Any,
    meter: WorkMeter,
    assumptions: Sequence[int] = (),
    most_work: float = math.inf,
    propagation_work: float = 1,
) -> bool | None:
    """Return whether the solver's formula can be satisfied, or None if `most_work` was not enough.

    Raises `Exhausted` if the meter runs out first.
    """
    satisfiable: bool | None = None
    end = meter.spent + most_work
    meter.spend()
    while satisfiable is None and meter.spent < end:
        before = _propagations(solver)
        work = min(meter.work_left, end - meter.spent)
        allowed = math.ceil(min(work / propagation_work, _LARGEST_C_LONG))
        satisfiable = _solve_within(solver, meter, assumptions, allowed)
        meter.spent += math.ceil((_propagations(solver) - before) * propagation_work)
        if satisfiable is None:
            meter.spend()
    return satisfiable


def _solve_within(
    solver: Any, meter: WorkMeter, assumptions: Sequence[int], allowed: int
) -> bool | None:
    """Call the solver once, for about `allowed` propagations or until the meter's time is up."""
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
