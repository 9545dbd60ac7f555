"""The portfolio's methods other than SAT. Each decides a job, or returns None to pass it on."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from repacker.kernels import search, simplify
from repacker.kernels.jit import Ints
from repacker.solvers import lp
from repacker.solvers.board import Finding, rows_of
from repacker.solvers.formula import tight_cliques
from repacker.solvers.job import Job

_LEG = 1_000  # steps, after which the weights are levelled again
_LEGS = 10
_LP_STATIONS = 45
_NEAREST = 100  # stations of a component; those further off seldom matter, and cost time


def local_search(job: Job, steps: int, restarts: int = 1) -> Finding | None:
    for _ in range(restarts):
        column = job.column.copy()
        if job.walk(column, job.newcomer, steps):
            return Finding("local search", column)
    return None


def long_search(job: Job, pairs: int) -> Finding | None:
    """Walks that carry the gap far from the station, two at a time.

    Both walks of a pair always count, and the first has priority, so a second thread changes
    nothing but the time.
    """

    def wander(seed: int) -> tuple[Ints | None, int]:
        column, waiting, spent = job.column.copy(), job.newcomer, 0
        for leg in range(int(min(_LEGS, job.budget.work_left / (2 * _LEG) + 1))):
            waiting, taken = search.walk(
                *job.board.graph, column, waiting, job.weights(), _LEG, seed + leg
            )
            spent += taken
            if not len(waiting):
                return column, spent
        return None, spent

    with ThreadPoolExecutor(1) as second_core:
        for _ in range(pairs):
            job.budget.spend()
            first, second = job.next_seed(), job.next_seed()
            other = second_core.submit(wander, second) if job.threads > 1 else None
            walks = [wander(first), other.result() if other else wander(second)]
            job.budget.spent += sum(spent for _, spent in walks)
            for column, _ in walks:
                if column is not None:
                    return Finding("long search", column)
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
