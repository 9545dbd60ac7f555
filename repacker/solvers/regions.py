"""SAT on a growing region around the station: the portfolio's complete method."""

import math

import numpy as np

from repacker.solvers.board import Finding, rows_of
from repacker.solvers.formula import Formula
from repacker.solvers.job import START_WEIGHT, Job

SMALL_REGION = 45
_WIDE_BAND = 16  # channels; with fewer, as in VHF, a formula of the same size holds more stations
_PINNED = 10**6  # a weight that local search never outgrows
_REPAIR_STEPS = 1_000
_SHELF = 4
_LARGEST_SHELVED = 400
_OVERLAP = 0.7


def growing_sat(job: Job, stations: float = math.inf, work: float = math.inf) -> Finding | None:
    """Solve the region with everyone outside it dropped, so that no solution is a proof.

    A solution is held fixed while local search mends the outside; if that fails, the stations it
    struggled with join the region. Passes the job on, to be resumed later, once the region is
    over `stations` or a solve takes `work`.
    """
    formula, present = job.formula or _adopt(job, Formula(job.board)), job.member
    stations *= max(1, _WIDE_BAND / job.board.domain.shape[1])
    while len(rows := rows_of(formula.member & present)) <= stations:
        absent = formula.selector[formula.member & ~present]
        assumed = [formula.selector.item(job.row), *(-absent).tolist()]
        answer = formula.solve(
            job.column if job.guess is None else job.guess, job.budget, assumed, work
        )
        if answer is None:
            break
        if not answer:
            return Finding("sat", core=rows)
        job.guess = formula.solution(job.column)
        column, weight = job.guess.copy(), job.weights()
        weight[rows] = _PINNED
        if job.repair(column, rows, _REPAIR_STEPS, weight):
            return Finding("sat", column)
        weight[rows] = 0
        troubled = rows_of(weight > START_WEIGHT)
        worst_first = troubled[np.argsort(-weight[troubled], kind="stable")]
        growth = 0.3 if len(rows) < SMALL_REGION else 0.6
        formula.add(worst_first[: max(4, int(len(rows) * growth))], job.budget, required=True)
    return None


def shelved_sat(job: Job) -> Finding | None:
    """`growing_sat` to the end, in an earlier job's large region if one covers the station.

    The hard checks of an auction keep returning to the same few corridors, where an earlier
    formula has already found which stations matter and learnt clauses about them.
    """
    on_air, ring, shelf = job.column >= 0, job.ring, job.shelf
    shelf[:] = [
        formula
        for formula in shelf
        if on_air[formula.required].all() and len(formula.rows) <= _LARGEST_SHELVED
    ]
    covering = [formula for formula in shelf if formula.member[ring].mean() >= _OVERLAP]
    if covering and (job.formula is None or len(job.formula.rows) > SMALL_REGION):
        _adopt(job, max(covering, key=lambda formula: len(formula.rows)))
    formula = job.formula or _adopt(job, Formula(job.board))
    try:
        return growing_sat(job)
    finally:
        if len(formula.rows) > SMALL_REGION:
            shelf[:] = [*(other for other in shelf if other is not formula), formula][-_SHELF:]


def _adopt(job: Job, formula: Formula) -> Formula:
    job.formula, job.guess = formula, None
    formula.add(job.newcomer, job.budget, required=False)
    formula.require(rows_of(formula.member & (job.column >= 0)))
    formula.add(job.ring, job.budget, required=True)
    return formula
