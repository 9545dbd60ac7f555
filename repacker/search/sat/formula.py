"""A growing SAT formula that can count.

Repacking proofs are pigeonhole arguments, which clause learning cannot find in the direct
encoding. So each clique of stations with few channels to spare also gets a variable for "this
channel is unused by the clique", and a bound on how many of those can hold. These constraints
follow from the others and change no answer.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import partial

import numpy as np
import pysolvers
from pysat.solvers import Gluecard4

from repacker.kernels import cliques
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import SAT, WORK
from repacker.search.meter import WorkMeter, solve
from repacker.search.plan_arrays import PlanArrays, rows_of
from repacker.search.sat.direct_encoding import decoded, phases

_BATCH = 128  # stations between two looks at the meter


def add_clauses(solver: Gluecard4, clauses: Iterable[Sequence[int]]) -> None:
    """Through the binding that `add_clause` wraps, as that call for each takes twice as long."""
    deque(map(partial(pysolvers.gluecard41_add_cl, solver.gluecard), clauses), maxlen=0)


def tight_cliques(
    arrays: PlanArrays, member: Flags, rows: Ints, slack: int, meter: WorkMeter | None = None
) -> Iterator[tuple[int, tuple[int, ...]]]:
    """Stations that can share no channel, each set after its channels less its stations."""
    graph = (arrays.start, arrays.peer, arrays.constraints.exclusive, arrays.domain)
    for first in range(0, len(rows), _BATCH):
        if meter:
            meter.spend()
        batch = rows[first : first + _BATCH]
        found = cliques.tight_cliques(*graph, member, batch, slack, SAT.clique_nodes).tolist()
        at = 0
        while at < len(found):
            end = at + 2 + found[at + 1]
            yield found[at], tuple(sorted(found[at + 2 : end]))
            at = end


class Formula:
    """Some stations and the constraints among them. Each is on the air if its selector is true."""

    def __init__(self, arrays: PlanArrays) -> None:
        self.arrays = arrays
        self.solver = Gluecard4()
        self.member = np.zeros(len(arrays.column), bool)
        self._uncounted = self.member.copy()
        self.variable = np.zeros(arrays.domain.shape, np.int32)
        self.selector = np.zeros(len(arrays.column), np.int32)
        self._top = 0
        self._counted: set[tuple[int, ...]] = set()

    @property
    def rows(self) -> Ints:
        return rows_of(self.member)

    def new_variables(self, count: int) -> range:
        self._top += count
        return range(self._top - count + 1, self._top + 1)

    def add(self, rows: Ints, meter: WorkMeter, *, required: bool) -> None:
        """Add stations: for good if `required`, or else to be switched on by assumptions."""
        rows = rows[~self.member[rows]]
        for at in range(0, len(rows), _BATCH):
            batch = rows[at : at + _BATCH]
            self._uncounted[batch] = True
            self._place(batch)
            if required:
                add_clauses(self.solver, zip(self.selector[batch].tolist()))
            meter.spend(WORK.clause * self._separate(batch))

    def _place(self, rows: Ints) -> None:
        for row in rows.tolist():
            on_air, *channels = self.new_variables(1 + self.arrays.size.item(row))
            self.selector[row] = on_air
            self.variable[row, self.arrays.domain[row]] = channels
            self.solver.add_clause([-on_air, *channels])
            self.solver.add_atmost([-on_air, *channels], 1)

    def _separate(self, rows: Ints) -> int:
        arrays = self.arrays
        found = cliques.conflicts(
            *arrays.graph, arrays.constraints.exclusive, self.variable, self.member, rows
        )
        groups, pairs = found[0].tolist(), (-found[1]).tolist()
        at, add_atmost = 0, self.solver.add_atmost
        while at < len(groups):
            size = groups[at]
            if size == 2:
                pairs += -groups[at + 1], -groups[at + 2]
            elif size > 2:
                add_atmost(groups[at + 1 : at + 1 + size], 1)
            at += size + 1
        add_clauses(self.solver, zip(pairs[::2], pairs[1::2], strict=True))
        return len(pairs) // 2 + len(groups) // 4

    def _count_new_cliques(self, meter: WorkMeter) -> None:
        touched = self.arrays.neighbours(rows_of(self._uncounted), self.member)
        slack = SAT.tiny_slack if self.member.sum() <= SAT.tiny_formula else SAT.slack
        for _, clique in tight_cliques(self.arrays, self.member, touched, slack, meter):
            if clique not in self._counted:
                self._count(clique)
                meter.spend(4 * WORK.clause * len(self.variable[0]))
        self._uncounted[:] = False

    def _count(self, clique: tuple[int, ...]) -> None:
        """Each station of the clique that is on the air uses up a channel of its own."""
        self._counted.add(clique)
        columns = [[v for v in own if v] for own in self.variable[list(clique)].T.tolist()]
        columns = [users for users in columns if users]
        unused = self.new_variables(len(columns))
        for spare, users in zip(unused, columns, strict=True):
            self.solver.add_clause([spare, *users])
            self.solver.add_atmost([spare, *users], 1)
        self.solver.add_atmost([*unused, *self.selector[list(clique)].tolist()], len(unused))

    def solve(
        self,
        column: Ints,
        meter: WorkMeter,
        assumptions: Sequence[int] = (),
        most: float = math.inf,
    ) -> bool | None:
        """Solve, starting from the plan in `column`. None means that `most` work was not enough."""
        self.prepare(column, meter)
        return solve(self.solver, meter, assumptions, most)

    def prepare(self, column: Ints, meter: WorkMeter) -> None:
        self._count_new_cliques(meter)
        self.solver.set_phases(phases(self.variable, self.rows, column))

    def solution(self, column: Ints) -> Ints:
        """A copy of `column` with the members as the last solution has them."""
        return decoded(self.solver.get_model(), self.variable, self.rows, column)

    def core(self) -> Ints:
        """The stations whose selectors the last refutation assumed."""
        return rows_of(np.isin(self.selector, self.solver.get_core() or []))
