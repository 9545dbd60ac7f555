"""The `sat` checker: SATFC's published recipe on the direct encoding. It is our baseline."""

import math
from collections.abc import Sequence
from typing import ClassVar

from pysat.solvers import Glucose4

from repacker.kernels import loading, placing, simplify
from repacker.kernels.arrays import OFF_AIR, FlagGrid, Ints
from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter
from repacker.search.sat.direct_encoding import decoded, direct_encoding, numbered, phases
from repacker.search.sat.solving import solve
from repacker.solvers.greedy import GreedyChecker

NEIGHBOURS_SHARE = 0.25  # of the limit, so that a hard neighborhood cannot use it all
_WORK_PER_SECOND = 1e6  # so that a limit by the clock can be shared out too
_MOST_WORK = 1e8  # in place of no limit, of which a share would be no limit either


class TextbookChecker(GreedyChecker):
    """Tries a free channel, then SAT on the neighbors, then SAT on all that are connected."""

    kernels: ClassVar[Sequence[str]] = loading.FOR_PLAIN_SAT

    def decide(self, columns: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        """Place the waiting rows. Only the formula for all who are connected can refute them."""
        solution = self._move_only_neighbours(columns, waiting, meter)
        if solution is not None:
            return Answer("sat neighbours", solution)
        graph = self.arrays.graph
        component = simplify.connected(graph, columns != OFF_AIR, waiting)
        solution = self._solve(columns, component, graph.domain, meter, math.inf)
        if solution is None:
            return Answer("sat whole", core=component)
        return Answer("sat whole", solution)

    def _move_only_neighbours(self, columns: Ints, waiting: Ints, meter: WorkMeter) -> Ints | None:
        """Look for a plan in which all but the waiting rows' neighbors stay where they are."""
        graph = self.arrays.graph
        neighbourhood = self.arrays.with_neighbours(waiting, columns != OFF_AIR)
        outside = columns.copy()
        outside[neighbourhood] = OFF_AIR
        domain = graph.domain.copy()
        for row in neighbourhood.tolist():
            domain[row] = placing.free_columns(graph, outside, row)
        work_left = min(meter.work_left, meter.seconds_left * _WORK_PER_SECOND, _MOST_WORK)
        work = max(NEIGHBOURS_SHARE * work_left, 1)
        return self._solve(columns, neighbourhood, domain, meter, work)

    def _solve(
        self, columns: Ints, rows: Ints, domain: FlagGrid, meter: WorkMeter, most_work: float
    ) -> Ints | None:
        """Return the plan with the rows placed in their domains, if SAT finds a way in time."""
        variable = numbered(domain, rows)
        with Glucose4() as solver:
            for clauses in direct_encoding(self.arrays, variable, rows):
                for clause in clauses:
                    solver.add_clause(clause)
                meter.spend()
            solver.set_phases(phases(variable, rows, columns))
            if not solve(solver, meter, most_work=most_work):
                return None
            return decoded(solver.get_model(), variable, rows, columns)
