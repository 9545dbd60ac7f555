"""What every built-in checker does: try a free channel, and verify whatever else is found."""

import math
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, ClassVar

import numpy as np

from repacker.checker import AuctionChecker, Limit, Proof, Result, Verdict
from repacker.constraints import Constraints
from repacker.kernels import loading, placing
from repacker.kernels.arrays import OFF_AIR, Graph, Ints
from repacker.plan import Plan
from repacker.search.answer import Answer
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import PlanArrays
from repacker.support import arguments

_UNSEEN = -2  # a column that differs from every plan's


class Finding:
    """An answer in a pickle of release 2's portfolio. It is loaded, and then forgotten."""

    def __new__(cls, *fields: object) -> "Finding":
        return super().__new__(cls)


class GreedyChecker(AuctionChecker):
    """Looks for a free channel in the plan as it stands. It proves nothing: a miss is a timeout.

    The other checkers extend it, and take over in `decide`.
    """

    kernels: ClassVar[Sequence[str]] = loading.FOR_FREE_CHANNELS

    def __init__(self, constraints: Constraints, limit: Limit) -> None:
        loading.load(self.kernels)
        self.limit = limit
        self._start_afresh(constraints)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle. A checker of release 2 keeps its settings, and forgets its earlier answers."""
        loading.load(self.kernels)
        vars(self).update(state)
        if not isinstance(self.arrays.graph, Graph):
            self._start_afresh(self.arrays.constraints)

    def _start_afresh(self, constraints: Constraints) -> None:
        """Set up everything that the checker remembers from one check to the next."""
        self.arrays = PlanArrays(constraints)
        self._free_column = self.arrays.empty_plan()  # for each row off the air that has one
        self._free_stations: set[int] = set()  # those rows' stations
        self._free_as_of = np.full_like(self._free_column, _UNSEEN)  # the plan that these are for

    def with_free_channel(self, plan: Mapping[int, int]) -> Set[int]:
        """Return the stations off the air that have a free channel, until the next call."""
        arrays = self.arrays
        arrays.follow(plan)
        changed = placing.refresh_free(
            arrays.graph, arrays.columns, self._free_as_of, self._free_column
        )
        self._free_as_of = arrays.columns
        self._free_stations.symmetric_difference_update(arrays.constraints.ids[changed].tolist())
        return self._free_stations

    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: float
    ) -> Result:
        def new_meter(rows: Ints) -> WorkMeter:
            return WorkMeter(self.work_for(rows, stake), self.limit.timeout or math.inf)

        return self._check(plan, newcomers, new_meter)

    def check_within(
        self, plan: Mapping[int, int], newcomers: Sequence[int], work: float, seconds: float
    ) -> Result:
        self.forget_timeouts()
        return self._check(plan, newcomers, lambda _: WorkMeter(work, seconds))

    def forget_timeouts(self) -> None:
        """Do nothing, as this checker remembers none."""

    def work_for(self, newcomers: Ints, stake: float) -> float:
        """Return the most work that a check may take: its effort's, once for each newcomer."""
        return self.limit.work * min(len(newcomers), PORTFOLIO.most_newcomers)

    def without_search(self, row: int) -> Result | None:
        """Settle the check of one station that has a free channel, as most of an auction's have."""
        arrays = self.arrays
        column = placing.first_free(arrays.graph, arrays.columns, row)
        if column == OFF_AIR:
            return None
        constraints = arrays.constraints
        moves = {constraints.stations[row]: column + constraints.first_channel}
        return Result(Verdict.FEASIBLE, moves, "greedy")

    def decide(self, columns: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        """Place the waiting rows, for which the plan has no free channel. May raise `Exhausted`."""
        return Answer("no free channel")

    def _check(
        self,
        plan: Mapping[int, int],
        newcomers: Sequence[int],
        new_meter: Callable[[Ints], WorkMeter],
    ) -> Result:
        """Give the newcomers free channels, and pass any that get none on to `decide`."""
        is_from_an_auction = type(plan) is Plan and type(newcomers) is tuple
        if not is_from_an_auction:
            plan = Plan(arguments.mapped(plan, "the plan", arguments.whole))
            newcomers = arguments.wholes(newcomers, "newcomers")
        arrays = self.arrays
        arrays.follow(plan)
        if len(newcomers) == 1:
            row = arrays.constraints.index.get(newcomers[0])
            result = None if row is None else self.without_search(row)
            if result is not None:
                return result
        off_air = [station for station in dict.fromkeys(newcomers) if station not in plan]
        rows = arrays.constraints.rows(off_air)
        columns = arrays.columns.copy()
        left_out = placing.fit(arrays.graph, columns, rows, arrays.columns)
        if left_out == 0:
            return Result(Verdict.FEASIBLE, arrays.verified_moves(columns, rows), "greedy")
        meter = new_meter(rows)
        try:
            answer = self.decide(columns, rows[columns[rows] == OFF_AIR], meter)
        except Exhausted:
            answer = Answer("limit")
        return self._result_of(answer, rows, meter.spent)

    def _result_of(self, answer: Answer, newcomers: Ints, work: int) -> Result:
        """Turn a method's answer into stations and channels. A plan is verified on the way."""
        if answer.columns is not None:
            moves = self.arrays.verified_moves(answer.columns, newcomers)
            return Result(Verdict.FEASIBLE, moves, answer.method, work)
        if answer.core is not None:
            core = tuple(self.arrays.constraints.ids[answer.core].tolist())
            namers = tuple(self.arrays.constraints.stations[row] for row in answer.namers)
            proof = Proof(answer.first_method or answer.method, core, answer.weights, namers=namers)
            return Result(Verdict.INFEASIBLE, {}, answer.method, work, tuple(sorted(core)), proof)
        return Result(Verdict.TIMEOUT, {}, answer.method, work)
