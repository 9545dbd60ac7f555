"""The default checker: cheap methods first, and a memory of earlier answers."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.kernels import search
from repacker.kernels.jit import Ints
from repacker.parameters import PORTFOLIO
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.lockstep import search_and_prove
from repacker.search.sat.formula import tight_cliques
from repacker.search.station_check import StationCheck
from repacker.solvers import methods
from repacker.solvers.greedy import GreedyChecker

Method = Callable[[StationCheck], Answer | None]

LADDER: Sequence[Method] = (
    partial(methods.local_search, steps=PORTFOLIO.first_steps),
    methods.clique_bound,
    partial(methods.local_search, steps=PORTFOLIO.leg_steps, restarts=2),
    methods.simplification,
    search_and_prove,
)


class Portfolio(GreedyChecker):
    def __init__(
        self,
        constraints: Constraints,
        limit: Limit,
        seed: int = 0,
        threads: int = 2,
        ladder: Sequence[Method] = LADDER,
    ) -> None:
        super().__init__(constraints, limit)
        self.seed, self.threads, self.ladder = seed, threads, ladder
        self._proofs: dict[int, Answer] = {}
        self._plans: dict[int, tuple[Ints, Ints]] = {}
        self._stuck: dict[int, Ints] = {}

    def shares(self, newcomers: int, stake: int) -> float:
        """A timeout pays the offer at stake, so a large offer is worth more work."""
        if not stake:
            return super().shares(newcomers, stake)
        dollars = PORTFOLIO.dollars_per_share.get(self.limit.effort or "standard", 1)
        return min(max(stake, PORTFOLIO.least_stake), PORTFOLIO.largest_stake) / dollars

    def forget_timeouts(self) -> None:
        self.seed += bool(self._stuck)
        self._stuck.clear()

    def decide(self, column: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        """One at a time: if some of the stations cannot fit, neither can all.

        Of many newcomers, those with the fewest channels go first, and the rest fit around them.
        """
        arrays, member = self.arrays, column >= 0
        member[waiting] = True
        newcomers = rows_of(member & (arrays.column < 0))
        if len(newcomers) == 1:
            return self._place(column, waiting.item(), meter)
        for _, clique in tight_cliques(arrays, member, waiting, -1, meter):
            return Answer("clique", core=np.array(clique, np.int32))
        column, method = arrays.column.copy(), "greedy"
        order = np.lexsort((-np.diff(arrays.start)[newcomers], arrays.size[newcomers]))
        for row in newcomers[order].tolist():
            column[row] = search.first_lawful(*arrays.graph, column, row)
            if column[row] < 0:
                found = self._place(column, row, meter)
                if found.column is None:
                    return found
                column, method = found.column, found.method
        return Answer(method, column)

    def _place(self, column: Ints, row: int, meter: WorkMeter) -> Answer:
        seed = self.seed * len(column) + row
        check = StationCheck(self.arrays, column, row, meter, seed, self.threads)
        before = meter.spent
        stuck = self._still_stuck(check)
        ladder = self.ladder[:1] if stuck else self.ladder
        answers = (method(check) for method in (self._earlier_proof, self._earlier_plan, *ladder))
        try:
            found = next(filter(None, answers), Answer("earlier timeout"))
        except Exhausted:
            if meter.work_left <= 0 and before == 0:  # it had a whole limit to itself
                self._stuck[row] = check.ring
            raise
        if found.core is not None:
            self._proofs[row] = found._replace(first_method=found.first_method or found.method)
        elif found.column is not None and (
            meter.spent - before >= PORTFOLIO.remember_from or row in self._plans
        ):
            rows = self.arrays.neighbours(rows_of(found.column != column), column >= 0)
            self._plans[row] = (rows, found.column[rows])
        return found

    def _still_stuck(self, check: StationCheck) -> bool:
        """Whether the station ran out of work before, and none of its neighbours has left."""
        return check.row in self._stuck and bool(check.member[self._stuck[check.row]].all())

    def _earlier_proof(self, check: StationCheck) -> Answer | None:
        found = self._proofs.get(check.row)
        if found is not None and check.member[found.core].all():
            return found._replace(method="earlier proof")
        return None

    def _earlier_plan(self, check: StationCheck) -> Answer | None:
        """Lay the station's last plan over the current one, and mend what has changed since."""
        if check.row not in self._plans:
            return None
        rows, columns = self._plans[check.row]
        differing = check.member[rows] & (check.column[rows] != columns)
        rows, column = rows[differing], check.column.copy()
        column[rows] = columns[differing]
        check.hint = (column.copy(), rows)
        if check.repair(column, rows, PORTFOLIO.recall_steps):
            return Answer("earlier plan", column)
        return None
