"""The portfolio's methods other than SAT and long search. Each returns None if it cannot decide."""

import numpy as np

from repacker.kernels import search, simplify
from repacker.solvers import lp
from repacker.solvers.board import Finding, rows_of
from repacker.solvers.formula import tight_cliques
from repacker.solvers.job import Job

_LP_STATIONS = 45
_NEAREST = 100  # stations of a component; those further off seldom matter, and cost time


def local_search(job: Job, steps: int, restarts: int = 1) -> Finding | None:
    for _ in range(restarts):
        column = job.column.copy()
        if job.walk(column, job.newcomer, steps):
            return Finding("local search", column)
    return None


def clique_bound(job: Job) -> Finding | None:
    """Infeasible if the station is in a clique with more stations than channels."""
    for _, clique in tight_cliques(job.board, job.member, job.newcomer, slack=-1):
        return Finding("clique", core=np.array(clique, np.int32))
    return None


def simplification(job: Job) -> Finding | None:
    """In the station's component, peel off those that always fit; then try arc consistency."""
    board, member = job.board, job.member
    rows = simplify.component(board.start, board.peer, member, job.newcomer, _NEAREST)
    aside = simplify.peel(
        board.start, board.peer, board.constraints.worst, board.size, member, rows
    )
    if not member[job.row]:
        column = job.column.copy()
        column[aside] = -1
        search.fit(*board.graph, column, aside, job.column)
        return Finding("always fits", column)
    core = rows_of(simplify.wiped_out(*board.graph, board.size, member, rows))
    return Finding("arc consistency", core=core) if len(core) else None


def clique_lp(job: Job) -> Finding | None:
    """The LP bound on a small region that SAT could not settle, or else on the neighbours."""
    rows = job.ring if job.formula is None else job.formula.rows
    core = lp.refute(job.board, rows, job.budget) if len(rows) <= _LP_STATIONS else None
    return None if core is None else Finding("clique lp", core=core)
