"""The `sat` checker: SATFC's published recipe on the direct encoding. It is our baseline."""

from collections.abc import Iterator

import numpy as np
from pysat.solvers import Glucose4

from repacker.bands import REACH
from repacker.kernels import search, simplify
from repacker.kernels.jit import Flags, Ints
from repacker.solvers.greedy import Finding, GreedyChecker
from repacker.solvers.meter import WorkMeter, solve
from repacker.solvers.plan_arrays import PlanArrays

_NEIGHBOURS_SHARE = 0.25  # of the limit, so that a hard neighbourhood cannot use it all
_BATCH = 20


class TextbookChecker(GreedyChecker):
    """Greedy; then SAT on the neighbours with the rest fixed; then SAT on the whole component."""

    def decide(self, column: Ints, waiting: Ints, meter: WorkMeter) -> Finding:
        arrays = self.arrays
        ring = arrays.neighbours(waiting, column >= 0)
        outside, domain = column.copy(), arrays.domain.copy()
        outside[ring] = -1
        for row in ring:
            domain[row] = search.free_columns(*arrays.graph, outside, row)
        # Seconds count as a million propagations each, to split a limit of either kind.
        share = _NEIGHBOURS_SHARE * min(meter.work_left, meter.seconds_left * 1e6, 1e8)
        found = self._solve(column, ring, domain, meter, max(share, 1))
        if found is not None:
            return Finding("sat neighbours", found)
        whole = simplify.component(arrays.start, arrays.peer, column >= 0, waiting, len(column))
        found = self._solve(column, whole, arrays.domain, meter, np.inf)
        return Finding("sat whole", found, whole if found is None else None)

    def _solve(
        self, column: Ints, rows: Ints, domain: Flags, meter: WorkMeter, most: float
    ) -> Ints | None:
        variable = numbered(domain, rows)
        with Glucose4() as solver:
            for clauses in direct_encoding(self.arrays, variable, rows):
                for clause in clauses:
                    solver.add_clause(clause)
                meter.spend()
            solver.set_phases(phases(variable, rows, column))
            if not solve(solver, meter, most=most):
                return None
            return decoded(solver.get_model(), variable, rows, column)


def numbered(domain: Flags, rows: Ints) -> Ints:
    """A SAT variable for each placement of the rows, and 0 elsewhere."""
    variable = np.zeros(domain.shape, np.int32)
    variable[rows] = domain[rows] * domain[rows].cumsum().reshape(len(rows), domain.shape[1])
    return variable


def direct_encoding(arrays: PlanArrays, variable: Ints, rows: Ints) -> Iterator[list[list[int]]]:
    """Clauses in batches: each row has a channel, and no forbidden pair is used.

    A station with several true variables may use any of them, so no at-most-one is needed.
    """
    yield [[v for v in own if v] for own in variable[rows].tolist()]
    subject, member = arrays.constraints.subject, np.asarray(variable.any(axis=1))
    for at in range(0, len(rows), _BATCH):
        links = arrays.links(rows[at : at + _BATCH])
        links = links[member[arrays.peer[links]] & (arrays.peer[links] < subject[links])]
        rule = arrays.constraints.rule[links]
        for d in range(2 * REACH + 1):
            i, c = np.nonzero(rule & (1 << d))
            own = variable[subject[links[i]], c + d - REACH]
            pairs = np.stack([own, variable[arrays.peer[links[i]], c]], axis=1)
            yield (-pairs[pairs.all(axis=1)]).tolist()


def phases(variable: Ints, rows: Ints, column: Ints) -> list[int]:
    """Literals that steer a solver to the plan in `column`."""
    own = variable[rows]
    signed = np.where(np.arange(own.shape[1]) == column[rows, None], own, -own)
    return list(signed[own > 0].tolist())


def decoded(model: list[int], variable: Ints, rows: Ints, column: Ints) -> Ints:
    """A copy of `column` with the rows as the model has them."""
    chosen = (np.array([0, *model]) > 0)[variable[rows]]
    result = column.copy()
    result[rows] = np.where(chosen.any(axis=1), chosen.argmax(axis=1), -1)
    return result
