"""The `sat` checker: SATFC's published recipe on the direct encoding. It is our baseline."""

import numpy as np
from pysat.solvers import Glucose4

from repacker.kernels import search, simplify
from repacker.kernels.jit import Flags, Ints
from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter, solve
from repacker.search.sat.direct_encoding import decoded, direct_encoding, numbered, phases
from repacker.solvers.greedy import GreedyChecker

_NEIGHBOURS_SHARE = 0.25  # of the limit, so that a hard neighbourhood cannot use it all


class TextbookChecker(GreedyChecker):
    """Greedy; then SAT on the neighbours with the rest fixed; then SAT on the whole component."""

    def decide(self, column: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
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
            return Answer("sat neighbours", found)
        whole = simplify.component(arrays.start, arrays.peer, column >= 0, waiting, len(column))
        found = self._solve(column, whole, arrays.domain, meter, np.inf)
        return Answer("sat whole", found, whole if found is None else None)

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
