"""What every built-in checker does: try a free channel, and verify whatever else is found."""

from collections.abc import Callable, Container, Mapping, Sequence

import numpy as np

from repacker import arguments
from repacker.checker import AuctionChecker, Limit, Proof, Result, Verdict
from repacker.constraints import Constraints
from repacker.kernels import search
from repacker.kernels.jit import Ints
from repacker.parameters import PORTFOLIO
from repacker.plan import Plan
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.plan_arrays import PlanArrays

Finding = Answer  # the name in a pickle of release 2's portfolio
_UNSEEN = -2  # a column that differs from every plan's


class GreedyChecker(AuctionChecker):
    """Looks for a free channel in the plan as it stands. It proves nothing: a miss is a timeout.

    The other checkers extend it, and take over in `decide`.
    """

    def __init__(self, constraints: Constraints, limit: Limit) -> None:
        self.arrays = PlanArrays(constraints)
        self.limit = limit
        self._free_in = np.full_like(self.arrays.column, _UNSEEN)  # the plan that these are for
        self._free_column = np.full_like(self.arrays.column, -1)
        self._free_stations: set[int] = set()

    def with_free_channel(self, plan: Mapping[int, int]) -> Container[int]:
        arrays = self.arrays
        arrays.follow(plan)
        rows = search.refresh_free(*arrays.graph, arrays.column, self._free_in, self._free_column)
        self._free_in = arrays.column
        self._free_stations.symmetric_difference_update(arrays.constraints.ids[rows].tolist())
        return self._free_stations

    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: int
    ) -> Result:
        return self._check(plan, newcomers, lambda n: WorkMeter(self.limit, self.shares(n, stake)))

    def check_within(
        self, plan: Mapping[int, int], newcomers: Sequence[int], work: float, seconds: float
    ) -> Result:
        self.forget_timeouts()
        return self._check(plan, newcomers, lambda _: WorkMeter.of(work, seconds))

    def forget_timeouts(self) -> None:
        """It remembers none."""

    def _check(
        self,
        plan: Mapping[int, int],
        newcomers: Sequence[int],
        meter_for: Callable[[int], WorkMeter],
    ) -> Result:
        arrays = self.arrays
        if type(plan) is not Plan or type(newcomers) is not tuple:  # not an auction's own question
            plan = Plan(arguments.mapped(plan, "the plan", arguments.whole))
            newcomers = arguments.wholes(newcomers, "newcomers")
        arrays.follow(plan)
        if len(newcomers) == 1 and newcomers[0] in arrays.constraints.index:  # as an auction asks
            row = arrays.constraints.index[newcomers[0]]
            free = search.first_lawful(*arrays.graph, arrays.column, row)
            if free >= 0:
                moves = {arrays.constraints.stations[row]: free + arrays.constraints.first_channel}
                return Result(Verdict.FEASIBLE, moves, "greedy")
        rows = arrays.constraints.rows(s for s in dict.fromkeys(newcomers) if s not in plan)
        column = arrays.column.copy()
        if not search.fit(*arrays.graph, column, rows, arrays.column):
            return Result(Verdict.FEASIBLE, arrays.verified_moves(column, rows), "greedy")
        meter = meter_for(len(rows))
        try:
            found = self.decide(column, rows[column[rows] < 0], meter)
        except Exhausted:
            found = Answer("limit")
        if found.column is not None:
            moves = arrays.verified_moves(found.column, rows)
            return Result(Verdict.FEASIBLE, moves, found.method, meter.spent)
        if found.core is not None:
            core = tuple(arrays.constraints.ids[found.core].tolist())
            proof = Proof(found.first_method or found.method, core, found.weights, found.cliques)
            facts = (found.method, meter.spent, tuple(sorted(core)), proof)
            return Result(Verdict.INFEASIBLE, {}, *facts)
        return Result(Verdict.TIMEOUT, {}, found.method, meter.spent)

    def shares(self, newcomers: int, stake: int) -> float:
        """How many times its effort a check gets: once for each newcomer."""
        return min(max(newcomers, 1), PORTFOLIO.most_shares)

    def decide(self, column: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        """Place the waiting rows, for which `column` has no free channel."""
        return Answer("no free channel")
