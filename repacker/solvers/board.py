"""What the checkers share: the plan as an array, the greedy first try, and verification."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker import arguments
from repacker.checker import Limit, Result, Verdict
from repacker.constraints import Constraints
from repacker.errors import InputError
from repacker.kernels import search, simplify
from repacker.kernels.jit import Flags, Ints
from repacker.plan import Plan
from repacker.solvers.budget import Budget, Exhausted


class Finding(NamedTuple):
    """A method's answer: a plan for everyone, or rows that cannot all be on the air."""

    method: str
    column: Ints | None = None
    core: Ints | None = None


class Board:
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


class GreedyChecker:
    """Looks for a free channel in the plan as it stands. It proves nothing: a miss is a timeout.

    The other checkers extend it, and take over in `decide`.
    """

    def __init__(self, constraints: Constraints, limit: Limit) -> None:
        self.board = Board(constraints)
        self.limit = limit

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        board = self.board
        if type(plan) is not Plan or type(newcomers) is not tuple:  # not an auction's own question
            plan = Plan(arguments.mapped(plan, "the plan", arguments.whole))
            newcomers = arguments.wholes(newcomers, "newcomers")
        board.follow(plan)
        if len(newcomers) == 1 and newcomers[0] in board.constraints.index:  # nearly every check
            row = board.constraints.index[newcomers[0]]
            free = search.first_lawful(*board.graph, board.column, row)
            if free >= 0:
                moves = {board.constraints.stations[row]: free + board.constraints.first_channel}
                return Result(Verdict.FEASIBLE, moves, "greedy")
        rows = board.constraints.rows(s for s in dict.fromkeys(newcomers) if s not in plan)
        column = board.column.copy()
        if not search.fit(*board.graph, column, rows, board.column):
            return Result(Verdict.FEASIBLE, board.verified_moves(column, rows), "greedy")
        budget = Budget(self.limit, len(rows))
        try:
            found = self.decide(column, rows[column[rows] < 0], budget)
        except Exhausted:
            found = Finding("limit")
        if found.column is not None:
            moves = board.verified_moves(found.column, rows)
            return Result(Verdict.FEASIBLE, moves, found.method, budget.spent)
        if found.core is not None:
            core = tuple(sorted(board.constraints.ids[found.core].tolist()))
            return Result(Verdict.INFEASIBLE, {}, found.method, budget.spent, core)
        return Result(Verdict.TIMEOUT, {}, found.method, budget.spent)

    def decide(self, column: Ints, waiting: Ints, budget: Budget) -> Finding:
        """Place the waiting rows, for which `column` has no free channel."""
        return Finding("no free channel")
