"""The default checker: cheap methods first, and a memory of earlier answers."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from repacker.checker import Limit, Result
from repacker.constraints import Constraints
from repacker.kernels import loading, placing
from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.search.answer import Answer
from repacker.search.cliques import refute_by_clique
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.lockstep import search_and_prove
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


class Portfolio(GreedyChecker):
    """Tries what it remembers of a station, and then each method of its ladder in turn."""

    kernels = loading.FOR_CHECKS

    def __init__(
        self,
        constraints: Constraints,
        limit: Limit,
        seed: int = 0,
        threads: int = 2,
        ladder: Sequence[Method] = LADDER,
    ) -> None:
        super().__init__(constraints, limit)
        self.seed = seed
        self.threads = threads
        self.ladder = ladder

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle. One of release 2 has no such memory, and its ladder is out of date."""
        super().__setstate__(state)
        if "_memory" not in state:
            self.ladder = LADDER

    def _start_afresh(self, constraints: Constraints) -> None:
        super()._start_afresh(constraints)
        self._budget = WorkBudget(self.limit, len(constraints.ids))
        self._memory = Memory()
        self._hardness = first_hardness(self.arrays)
        self._formulas = KeptFormulas(constraints)

    def check_at_stake(
        self, plan: Mapping[int, int], newcomers: Sequence[int], stake: float
    ) -> Result:
        result = super().check_at_stake(plan, newcomers, stake)
        if stake > 0:
            self._budget.charge(stake, result.work)
        return result

    def work_for(self, newcomers: int, stake: float) -> float:
        """Give a check with more at stake more work, since a timeout pays the station's offer."""
        if stake == 0:
            return super().work_for(newcomers, stake)
        return self._budget.work_for(stake)

    def forget_timeouts(self) -> None:
        """Let each check that ran out be tried in full again, with another seed."""
        if self._memory.forget_timeouts():
            self.seed += 1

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
        """Place those with the fewest channels first, and then those with the most neighbours."""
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
        self._memory.keep_answer(check, answer, meter.spent - spent_before)
        return answer

    def _climb_ladder(self, check: StationCheck) -> Answer:
        """Return the first answer. A station that is still stuck gets only the first method."""
        memory = self._memory
        first, *later = self.ladder
        if memory.is_still_stuck(check):
            later = []
        for method in (memory.earlier_proof, first, memory.earlier_plan, *later):
            if answer := method(check):
                return answer
        return Answer("earlier timeout")
