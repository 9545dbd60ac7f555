"""The one place where a CP-SAT solver is made, so that every call is safe with dollar weights."""

from typing import Any


def safe_solver(workers: int = 1) -> Any:
    """Return a `CpSolver` whose bounds hold for coefficients past 2^31.

    With one worker it is deterministic.
    """
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.catch_sigint_signal = False
    # The presolve steps that look for one constraint inside another add coefficients in 32 bits
    # in OR-Tools 9.15, and so prove false bounds (google/or-tools#5293).
    solver.parameters.presolve_inclusion_work_limit = 0
    return solver
