"""A SAT formula for a crowded region that names channels by who is on them.

The stations of a clique are all on different channels, so each can name one: its *class*. The
formula says who is in which class, which class lies just below which, and only then where each is.
What SAT learns about sharing and adjacency then holds wherever those classes go. In the direct
encoding it must be learnt again for each channel, which takes 10 to 100 times as long.

Every plan of the region is a solution and every solution a plan, whichever clique is chosen.

Variables are held in arrays, with `_FALSE` in each cell that cannot be true. Clauses are made an
array at a time, by numpy's broadcasting.
"""

from collections.abc import Iterable

import numpy as np
from pysat.solvers import Gluecard4

from repacker.kernels.arrays import FlagGrid, Flags, Ints, LongGrid, Longs
from repacker.search.meter import WorkMeter
from repacker.search.parameters import SAT, WORK
from repacker.search.sat.region_rules import RegionRules
from repacker.search.sat.solving import add_clauses

_FALSE = 1  # a variable that stands for whatever cannot be
_TRUE = -_FALSE


class ClassFormula:
    """The formula for a region, with one of its cliques to name the classes, in a SAT solver."""

    def __init__(self, rules: RegionRules, clique: int, meter: WorkMeter) -> None:
        self.solver = Gluecard4()
        self.solver.add_clause([_TRUE])
        self._rules = rules
        self._meter = meter
        self._last_variable = _FALSE
        self._namers = np.flatnonzero(rules.cliques[clique])  # the first classes are theirs
        self._class_at = self._place_classes(spare_classes=int(rules.slack[clique]))
        self._in_class = self._fill_classes()
        self._keep_from_sharing()
        just_below = self._order_classes()
        self._keep_from_adjacent(just_below, rules.never_below)
        # The same from the other side, so that either station's class tells on the other's.
        self._keep_from_adjacent(just_below.T, rules.never_below.T)
        self._add_exceptions()

    def solution(self, columns: Ints) -> Ints:
        """Return a copy of the plan, with the region as the last solution has it."""
        is_true = np.array([0, *self.solver.get_model()]) > 0
        class_of_station = is_true[self._in_class].argmax(axis=1)
        column_of_class = is_true[self._class_at].argmax(axis=1)
        solution = columns.copy()
        solution[self._rules.rows] = column_of_class[class_of_station]
        return solution

    def _new_variables(self, possible: np.ndarray) -> LongGrid:
        """Return an array with a new variable in each cell that is possible."""
        numbers = self._last_variable + possible.cumsum().reshape(possible.shape)
        self._last_variable += int(possible.sum())
        return np.where(possible, numbers, _FALSE)

    def _add_clauses(self, *literals: np.ndarray) -> None:
        """Add a clause for each cell of the arrays, which are broadcast together."""
        arrays = np.broadcast_arrays(*literals)
        needed = np.logical_and.reduce([array != _TRUE for array in arrays])
        add_clauses(self.solver, zip(*(array[needed].tolist() for array in arrays), strict=True))
        self._meter.spend(WORK.clause * int(needed.sum()))

    def _exactly_one(self, groups: Iterable[Longs]) -> None:
        for group in groups:
            literals = group[group != _FALSE].tolist()
            self.solver.add_clause(literals or [_FALSE])
            self.solver.add_atmost(literals, 1)

    def _place_classes(self, spare_classes: int) -> LongGrid:
        """Return variables by class and column, and put exactly one class in each column.

        The named classes come first. Then come the clique's spare ones, in order of column, and
        last a class for each column that no station of the clique may use.
        """
        named = self._rules.domain[self._namers]
        reached = named.any(axis=0)
        spare = np.tile(reached, (spare_classes, 1))
        unreached = np.diag(~reached)[~reached]
        class_at = self._new_variables(np.vstack([named, spare, unreached]))
        self._exactly_one(class_at)
        self._exactly_one(class_at.T)
        not_above = np.tri(len(class_at))
        for lower in range(len(named), len(named) + spare_classes - 1):
            next_one_elsewhere = np.where(not_above, -class_at[lower + 1], _TRUE)
            self._add_clauses(-class_at[lower][:, None], next_one_elsewhere)
        return class_at

    def _fill_classes(self) -> LongGrid:
        """Return variables by station and class, and put each station in one, within its domain."""
        domain = self._rules.domain
        namers = self._namers
        possible = domain @ (self._class_at != _FALSE).T
        possible[:, : len(namers)] &= ~self._rules.never_share[:, namers]
        possible[namers] = np.eye(len(namers), len(self._class_at), dtype=bool)
        in_class = self._new_variables(possible)
        self._exactly_one(in_class)
        within_domain = np.where(domain[:, None], _TRUE, -self._class_at)
        self._add_clauses(-in_class[:, :, None], within_domain)
        return in_class

    def _keep_from_sharing(self) -> None:
        """Keep apart those who can share no channel: by cliques where that pays, else by pairs."""
        rules = self._rules
        uncovered = rules.never_share.copy()
        for number, clique in enumerate(rules.cliques):
            pairs = np.ix_(clique, clique)
            is_tight = rules.slack[number] <= SAT.slack_of_all and number < SAT.most_counted
            is_shorter_than_pairs = uncovered[pairs].sum() > 2 * clique.sum()
            if is_tight:
                self._count_classes_left(clique)
            elif is_shorter_than_pairs:
                self._at_most_one_in_each_class(clique)
            else:
                continue
            uncovered[pairs] = False
            self._meter.spend(self._in_class[clique].size)
        one, other = np.nonzero(np.triu(uncovered))
        self._add_clauses(-self._in_class[one], -self._in_class[other])

    def _at_most_one_in_each_class(self, clique: Flags) -> None:
        for users in self._in_class[clique].T:
            self.solver.add_atmost(users[users != _FALSE].tolist(), 1)

    def _count_classes_left(self, clique: Flags) -> None:
        """Say that each class has one station of the clique or none, and that few can have none."""
        users = self._in_class[clique].T
        is_reached = (users != _FALSE).any(axis=1)
        unused = self._new_variables(is_reached)
        self._exactly_one(np.column_stack([users, unused])[is_reached])
        most_unused = max(int(is_reached.sum() - clique.sum()), 0)
        self.solver.add_atmost(unused[is_reached].tolist(), most_unused)

    def _order_classes(self) -> LongGrid:
        """Return variables for "this class is just below that one", tied to the classes' columns.

        Each class has exactly one on each side, or else an end of the band.
        """
        class_at = self._class_at
        named = len(self._namers)
        may_be_at = class_at != _FALSE
        possible = may_be_at[:, :-1] @ may_be_at[:, 1:].T
        possible &= ~np.eye(len(class_at), dtype=bool)
        possible[:named, :named] &= ~self._rules.never_below[np.ix_(self._namers, self._namers)]
        just_below = self._new_variables(possible)
        self._exactly_one(np.column_stack([just_below, class_at[:, -1]]))
        self._exactly_one(np.column_stack([just_below.T, class_at[:, 0]]))

        lower, upper = np.nonzero(possible)
        are_adjacent = just_below[lower, upper][:, None]
        padded = np.pad(class_at, ((0, 0), (1, 1)), constant_values=_FALSE)
        in_next_column = padded[:, 2:]
        in_previous_column = padded[:, :-2]
        self._add_clauses(-are_adjacent, -class_at[lower], in_next_column[upper])
        self._add_clauses(-are_adjacent, -class_at[upper], in_previous_column[lower])
        self._add_clauses(are_adjacent, -class_at[lower, :-1], -class_at[upper, 1:])
        return just_below

    def _keep_from_adjacent(self, just_below: LongGrid, never_below: FlagGrid) -> None:
        """Keep out of the class above a station's all whom it can never be just below."""
        in_class = self._in_class
        may_join = in_class != _FALSE
        may_be_above = may_join @ (just_below != _FALSE)
        may_hold_a_rival = never_below @ may_join
        is_above = self._new_variables(may_hold_a_rival & may_be_above)  # by station and class
        station, its_class = np.nonzero(may_join)
        is_above_if_it_matters = np.where(is_above == _FALSE, _TRUE, is_above)[station]
        self._add_clauses(
            -in_class[station, its_class][:, None], -just_below[its_class], is_above_if_it_matters
        )
        lower, upper = np.nonzero(never_below)
        self._add_clauses(-is_above[lower], -in_class[upper])

    def _add_exceptions(self) -> None:
        """Add the constraints that hold on only some channels, in the direct encoding."""
        needed = np.zeros_like(self._rules.domain)
        for gap, lower, upper, column in self._rules.exceptions:
            needed[lower, column] = True
            needed[upper, column + gap] = True
        is_at = self._new_variables(needed)
        station, column = np.nonzero(needed)
        self._add_clauses(
            -self._in_class[station], -self._class_at.T[column], is_at[station, column][:, None]
        )
        for gap, lower, upper, column in self._rules.exceptions:
            self._add_clauses(-is_at[lower, column], -is_at[upper, column + gap])
