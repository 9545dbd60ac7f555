"""A plan and its constraints as the arrays that kernels take."""

from collections.abc import Iterable, Mapping

import numpy as np
from numpy.typing import NDArray

from repacker.constraints import Constraints
from repacker.errors import InputError
from repacker.kernels import search, simplify
from repacker.kernels.jit import Flags, Ints
from repacker.plan import Plan


class PlanArrays:
    """Constraints as kernels take them, and the latest plan as columns."""

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.start, self.peer = constraints.start, constraints.peer
        self.domain, self.size = constraints.domain, constraints.sizes
        self.graph = (self.start, self.peer, constraints.rule, self.domain)
        self.column = np.full(len(constraints.ids), -1, np.int32)
        self._plan = Plan()

    def links(self, rows: Iterable[int]) -> NDArray[np.int64]:
        return np.concatenate([np.arange(self.start[row], self.start[row + 1]) for row in rows])

    def neighbours(self, rows: Ints, member: Flags) -> Ints:
        """The members linked to any of the rows, and the rows themselves."""
        return rows_of(simplify.ring(self.start, self.peer, member, rows))

    def follow(self, plan: Mapping[int, int]) -> None:
        """Bring `column` up to date. For the next plan of an auction that is only a few moves."""
        if plan is self._plan:
            return
        plan = plan if isinstance(plan, Plan) else Plan(plan)
        changes = plan.changes_from(self._plan)
        rows, column = self.constraints.rows(changes), self.column.copy()
        first = self.constraints.first_channel
        column[rows] = [-1 if channel is None else channel - first for channel in changes.values()]
        placed = rows[[channel is not None for channel in changes.values()]]
        outside = ((column[placed] < 0) | (column[placed] >= self.domain.shape[1])).any()
        if outside or not search.lawful(*self.graph, column, placed):
            raise InputError(f"the plan is not lawful: {self.constraints.faults(plan)[0]}")
        self._plan, self.column = plan, column

    def verified_moves(self, column: Ints, newcomers: Ints) -> dict[int, int]:
        """How `column` differs from the plan, once that is shown to be lawful and complete."""
        moved = column != self.column
        moved[newcomers] = True
        rows = rows_of(moved)
        if not search.lawful(*self.graph, column, rows):
            raise AssertionError("a solver returned an unlawful plan")
        stations, first = self.constraints.stations, self.constraints.first_channel
        return {stations[row]: column.item(row) + first for row in rows.tolist()}


def rows_of(flags: Flags) -> Ints:
    return flags.nonzero()[0].astype(np.int32)
