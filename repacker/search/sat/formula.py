"""A growing SAT formula in the direct encoding, which can also count.

Repacking proofs are pigeonhole arguments, which clause learning cannot find in the direct
encoding. So each clique of stations with few channels to spare also gets a variable for "this
channel is unused by the clique", and a bound on how many of those can hold. These constraints
follow from the others and change no answer.
"""

import numpy as np
from pysat.solvers import Gluecard4

from repacker.kernels.arrays import Flags, Ints
from repacker.kernels.proofs import conflict_clauses
from repacker.search.cliques import tight_cliques
from repacker.search.meter import WorkMeter
from repacker.search.parameters import SAT, WORK
from repacker.search.plan_arrays import PlanArrays, rows_of
from repacker.search.sat.direct_encoding import decoded, phases, without_zeros
from repacker.search.sat.solving import add_clauses

_ROWS_AT_A_TIME = 128  # between two looks at the meter
_LITERALS_AS_A_CLAUSE = 4  # of at-most-one constraints, in the count of work
_CLAUSES_TO_COUNT = 4  # that counting a clique is charged as, for each column


class Formula:
    """Some stations, and the constraints among them, in a SAT solver that keeps what it learns.

    Attributes:
        solver: The solver.
        member: Flags the rows that have been added.
        variable: By row and column, the variable for that placement, or 0.
        selector: For each member, the variable that says that it is on the air.
    """

    def __init__(self, arrays: PlanArrays) -> None:
        stations = len(arrays.columns)
        self.solver = Gluecard4()
        self.member = np.zeros(stations, bool)
        self.variable = np.zeros((stations, arrays.width), np.int32)
        self.selector = np.zeros(stations, np.int32)
        self._arrays = arrays
        self._last_variable = 0
        self._is_new = np.zeros(stations, bool)  # since cliques were last looked for
        self._counted_cliques: set[tuple[int, ...]] = set()

    @property
    def rows(self) -> Ints:
        return rows_of(self.member)

    def add(self, rows: Ints, meter: WorkMeter, *, required: bool) -> None:
        """Add stations: for good if `required`, or else to be switched on by assumptions."""
        rows = rows[~self.member[rows]]
        for first in range(0, len(rows), _ROWS_AT_A_TIME):
            batch = rows[first : first + _ROWS_AT_A_TIME]
            self._is_new[batch] = True
            self._give_channels(batch)
            if required:
                add_clauses(self.solver, self.selector[batch, None].tolist())
            clauses = self._keep_apart(batch)
            meter.spend(WORK.clause * clauses)

    def prepare(self, start: Ints, meter: WorkMeter) -> None:
        """Count the cliques of the stations added lately, and steer the solver toward a plan."""
        self._count_new_cliques(meter)
        self.solver.set_phases(phases(self.variable, self.rows, start))

    def assuming_only(self, rows: Ints) -> list[int]:
        """Return the assumptions that only these members are on the air, in this order."""
        others = self.member.copy()
        others[rows] = False
        switched_off: list[int] = (-self.selector[others]).tolist()
        switched_on: list[int] = self.selector[rows].tolist()
        return switched_off + switched_on

    def solution(self, columns: Ints) -> Ints:
        """Return a copy of the plan, with the members as the last solution has them."""
        return decoded(self.solver.get_model(), self.variable, self.rows, columns)

    def core(self) -> Flags:
        """Flag the stations whose selectors the last refutation assumed."""
        return np.isin(self.selector, self.solver.get_core() or [])

    def _new_variables(self, count: int) -> range:
        first = self._last_variable + 1
        self._last_variable += count
        return range(first, first + count)

    def _give_channels(self, rows: Ints) -> None:
        """Say that each row has exactly one channel if it is on the air, and otherwise none."""
        constraints = self._arrays.constraints
        for row in rows.tolist():
            on_air, *channels = self._new_variables(1 + constraints.sizes.item(row))
            self.selector[row] = on_air
            self.variable[row, constraints.domain[row]] = channels
            self.solver.add_clause([-on_air, *channels])
            self.solver.add_atmost([-on_air, *channels], 1)

    def _keep_apart(self, rows: Ints) -> int:
        """Make the rows members, with their conflicts. Returns about how many clauses that took."""
        arrays = self._arrays
        flat_groups, flat_pairs = conflict_clauses.conflicts(
            arrays.graph, arrays.constraints.exclusive, self.variable, self.member, rows
        )
        groups = flat_groups.tolist()
        literals = (-flat_pairs).tolist()
        size_at = 0
        while size_at < len(groups):
            size = groups[size_at]
            if size == 2:
                literals += [-groups[size_at + 1], -groups[size_at + 2]]
            elif size > 2:
                self.solver.add_atmost(groups[size_at + 1 : size_at + 1 + size], 1)
            size_at += 1 + size
        add_clauses(self.solver, zip(literals[::2], literals[1::2], strict=True))
        return len(literals) // 2 + len(groups) // _LITERALS_AS_A_CLAUSE

    def _count_new_cliques(self, meter: WorkMeter) -> None:
        arrays = self._arrays
        touched = arrays.with_neighbours(rows_of(self._is_new), self.member)
        is_tiny = self.member.sum() <= SAT.tiny_formula
        most_slack = SAT.tiny_slack if is_tiny else SAT.slack
        for clique in tight_cliques(arrays, self.member, touched, most_slack, meter):
            if clique.rows not in self._counted_cliques:
                self._counted_cliques.add(clique.rows)
                self._count(list(clique.rows))
                meter.spend(_CLAUSES_TO_COUNT * WORK.clause * arrays.width)
        self._is_new[:] = False

    def _count(self, clique: list[int]) -> None:
        """Say that each station of the clique that is on the air uses up a channel of its own."""
        by_column = map(without_zeros, self.variable[clique].T.tolist())
        users_by_channel = [users for users in by_column if users]
        unused = self._new_variables(len(users_by_channel))
        for is_unused, users in zip(unused, users_by_channel, strict=True):
            self.solver.add_clause([is_unused, *users])
            self.solver.add_atmost([is_unused, *users], 1)
        on_air = self.selector[clique].tolist()
        self.solver.add_atmost([*unused, *on_air], len(unused))
