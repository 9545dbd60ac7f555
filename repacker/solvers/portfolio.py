"""The default checker: cheap methods first, and a memory of earlier answers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from repacker.checker import Limit, Result, Verdict
from repacker.constraints import Constraints
from repacker.kernels import loading, placing
from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.search.answer import Answer
from repacker.search.cliques import refute_by_clique
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.lockstep import search_and_prove
from repacker.search.regions.plans_only import search_for_plan
from repacker.search.sat.kept_formulas import KeptFormulas
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walker, first_hardness
from repacker.solvers import methods
from repacker.solvers.greedy import GreedyChecker
from repacker.solvers.memory import Memory
from repacker.solvers.work_budget import WorkBudget

# A method decides a check, or returns None to pass it on, or raises `Exhausted` at the limit.
Method = Callable[[StationCheck], Answer | None]

# The methods in the order in which they are tried. The last one never passes a check on.
LADDER: Sequence[Method] = (
    partial(methods.local_search, steps=PORTFOLIO.first_steps),
    methods.clique_bound,
    search_and_prove,
)
DRAFT_LADDER: Sequence[Method] = (*LADDER[:-1], search_for_plan)


def _ladder_for(limit: Limit) -> Sequence[Method]:
    return DRAFT_LADDER if limit.effort == "draft" else LADDER


class Portfolio(GreedyChecker):
    """Tries what it remembers of a station, and then each method of its ladder in turn.

    Attributes:
        budget: What the checks with a stake draw on. An auction gives all its checkers the same.
    """

    kernels = loading.FOR_CHECKS

    def __init__(
        self,
        constraints: Constraints,
        limit: Limit,
        seed: int = 0,
        threads: int = 2,
        ladder: Sequence[Method] | None = None,
    ) -> None:
        super().__init__(constraints, limit)
        self.seed = seed
        self.threads = threads
        self.ladder = ladder or _ladder_for(limit)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle. One of release 2 or 3 keeps its settings, and forgets its earlier answers."""
        super().__setstate__(state)
        if "budget" not in state:
            self.ladder = LADDER
            self._start_afresh(self.arrays.constraints)

    def _start_afresh(self, constraints: Constraints) -> None:
        super()._start_afresh(constraints)
        self.budget = WorkBudget(self.limit, len(constraints.ids))
        self._memory = Memory(len(constraints.ids))
        self._hardness = first_hardness(self.arrays)
        self._formulas = KeptFormulas(constraints)

    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: float
    ) -> Result:
        result = super().check_at_stake(plan, newcomers, stake)
        if stake > 0:
            self.budget.charge(result.work)
        return result

    def work_for(self, newcomers: Ints, stake: float) -> float:
        """Give a check with more at stake more work, since a timeout pays the station's offer."""
        if stake == 0:
            return super().work_for(newcomers, stake)
        lost_nearby = max(self._memory.lost_nearby[newcomers].tolist())
        return self.budget.work_for(stake, self.arrays.width, lost_nearby)

    def forget_timeouts(self) -> None:
        """Let each check that ran out be tried in full again, with another seed."""
        if self._memory.forget_timeouts():
            self.seed += 1

    def without_search(self, row: int) -> Result | None:
        """Use a free channel, or else the moves that last made room for the station."""
        if result := super().without_search(row):
            return result
        if moves := self._memory.earlier_moves(self.arrays, row):
            return Result(Verdict.FEASIBLE, moves, "earlier moves")
        return None

    def _result_of(self, answer: Answer, newcomers: Ints, work: int) -> Result:
        result = super()._result_of(answer, newcomers, work)
        if answer.columns is not None and len(newcomers) == 1:
            self._memory.keep_moves(self.arrays, newcomers.item(), answer.columns, result.moves)
        return result

    def decide(self, columns: Ints, waiting: Ints, meter: WorkMeter) -> Answer:
        """Place the newcomers one at a time: if some of them cannot fit, neither can all."""
        member = columns != OFF_AIR
        member[waiting] = True
        newcomers = rows_of(member & (self.arrays.columns == OFF_AIR))
        if len(newcomers) == 1:
            return self._place(columns, waiting.item(), meter)
        if answer := refute_by_clique(self.arrays, member, waiting, meter):
            return answer
        return self._place_all(newcomers, meter)

    def _place_all(self, newcomers: Ints, meter: WorkMeter) -> Answer:
        """Place those with the fewest channels first, and then those with the most neighbors."""
        arrays = self.arrays
        neighbours = np.diff(arrays.graph.start)[newcomers]
        order = np.lexsort((-neighbours, arrays.constraints.sizes[newcomers]))
        columns = arrays.columns.copy()
        method = "greedy"
        for row in newcomers[order].tolist():
            columns[row] = placing.first_free(arrays.graph, columns, row)
            if columns[row] != OFF_AIR:
                continue
            answer = self._place(columns, row, meter)
            if answer.columns is None:
                return answer
            columns = answer.columns
            method = answer.method
        return Answer(method, columns)

    def _place(self, columns: Ints, row: int, meter: WorkMeter) -> Answer:
        """Decide one station that has no free channel, and remember how that went."""
        seed = self.seed * len(columns) + row
        walker = Walker(self.arrays, meter, seed, self._hardness)
        check = StationCheck(walker, columns, row, self._formulas, self.threads)
        spent_before = meter.spent
        try:
            answer = self._climb_ladder(check)
        except Exhausted:
            had_the_whole_limit = spent_before == 0
            if meter.work_left <= 0 and had_the_whole_limit:
                self._memory.keep_timeout(check)
            raise
        if answer.columns is not None:  # a walk moves many stations that need not move
            fewest = columns.copy()
            placing.lean_toward(self.arrays.graph, fewest, answer.columns, row)
            answer = answer._replace(columns=fewest)
        self._memory.keep_answer(check, answer, meter.spent - spent_before)
        return answer

    def _climb_ladder(self, check: StationCheck) -> Answer:
        """Return the first answer. A station that is still stuck gets only the first walks."""
        memory = self._memory
        first, *later = self.ladder
        to_try = [memory.earlier_proof, memory.earlier_plan, first]
        if not memory.is_still_stuck(check):
            to_try += later
            to_try.insert(-1, memory.shared_plan)  # the last try before the long search
        for method in to_try:
            if answer := method(check):
                return answer
        return Answer("earlier timeout")
