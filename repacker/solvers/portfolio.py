"""The default checker: cheap methods first, and a memory of earlier answers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.kernels import loading, placing
from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.search.answer import Answer
from repacker.search.cliques import refute_by_clique
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.lockstep import search_and_prove
from repacker.search.station_check import Hint, StationCheck
from repacker.solvers import methods
from repacker.solvers.greedy import GreedyChecker

# A method decides a check, or returns None to pass it on, or raises `Exhausted` at the limit.
Method = Callable[[StationCheck], Answer | None]

# The methods in the order in which they are tried. The last one never passes a check on.
LADDER: Sequence[Method] = (
    partial(methods.local_search, steps=PORTFOLIO.first_steps),
    methods.clique_bound,
    partial(methods.local_search, steps=PORTFOLIO.leg_steps, restarts=2),
    methods.simplification,
    search_and_prove,
)


class _EarlierPlan(NamedTuple):
    """The part of a plan that made room for a station: those who moved, and their neighbours."""

    rows: Ints
    columns: Ints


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

    def _start_afresh(self, constraints: Constraints) -> None:
        """Remember for each row its last proof, its last dear plan, and who was near a timeout."""
        super()._start_afresh(constraints)
        self._proofs: dict[int, Answer] = {}
        self._plans: dict[int, _EarlierPlan] = {}
        self._stuck: dict[int, Ints] = {}

    def shares(self, newcomers: int, stake: int) -> float:
        """Give a larger offer more work, since a timeout pays the offer that is at stake."""
        if stake == 0:
            return super().shares(newcomers, stake)
        dollars = min(max(stake, PORTFOLIO.least_stake), PORTFOLIO.largest_stake)
        return dollars / PORTFOLIO.dollars_per_share.get(self.limit.effort or "standard", 1)

    def forget_timeouts(self) -> None:
        """Let each check that ran out be tried in full again, with another seed."""
        if self._stuck:
            self.seed += 1
            self._stuck.clear()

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
        check = StationCheck(self.arrays, meter, seed, columns, row, self.threads)
        spent_before = meter.spent
        try:
            answer = self._climb_ladder(check)
        except Exhausted:
            had_the_whole_limit = spent_before == 0
            if meter.work_left <= 0 and had_the_whole_limit:
                self._stuck[row] = check.neighbourhood
            raise
        self._remember(check, answer, meter.spent - spent_before)
        return answer

    def _climb_ladder(self, check: StationCheck) -> Answer:
        """Return the first answer. A station that is still stuck gets only the first method."""
        ladder = self.ladder[:1] if self._is_still_stuck(check) else self.ladder
        for method in (self._earlier_proof, self._earlier_plan, *ladder):
            if answer := method(check):
                return answer
        return Answer("earlier timeout")

    def _remember(self, check: StationCheck, answer: Answer, work: int) -> None:
        """Keep a proof, or a plan that was dear to find, for the station's next check."""
        if answer.core is not None:
            first_method = answer.first_method or answer.method
            self._proofs[check.row] = answer._replace(first_method=first_method)
            return
        is_worth_keeping = work >= PORTFOLIO.remember_from or check.row in self._plans
        if answer.columns is not None and is_worth_keeping:
            moved = rows_of(answer.columns != check.columns)
            rows = self.arrays.with_neighbours(moved, check.columns != OFF_AIR)
            self._plans[check.row] = _EarlierPlan(rows, answer.columns[rows])

    def _is_still_stuck(self, check: StationCheck) -> bool:
        """Return whether the station ran out of work before, and no neighbour has left since."""
        if check.row not in self._stuck:
            return False
        return bool(check.member[self._stuck[check.row]].all())

    def _earlier_proof(self, check: StationCheck) -> Answer | None:
        """Use the station's last proof again, if all of its core is still there."""
        answer = self._proofs.get(check.row)
        if answer is None or not check.member[answer.core].all():
            return None
        return answer._replace(method="earlier proof")

    def _earlier_plan(self, check: StationCheck) -> Answer | None:
        """Lay the station's last plan over the current one, and mend what has changed since."""
        earlier = self._plans.get(check.row)
        if earlier is None:
            return None
        differs = check.member[earlier.rows] & (check.columns[earlier.rows] != earlier.columns)
        rows = earlier.rows[differs]
        columns = check.columns.copy()
        columns[rows] = earlier.columns[differs]
        check.hint = Hint(columns.copy(), rows)
        if check.repair(columns, rows, PORTFOLIO.recall_steps):
            return Answer("earlier plan", columns)
        return None
