"""A SAT formula for a crowded city that names channels by who is on them.

The stations of a clique, the *namers*, are all on different channels, so each can name one: its
*class*. The formula says who is in which class, which class lies just below which, and only then
where each is. What SAT learns about sharing and adjacency then holds wherever those classes go. In
the direct encoding it must be learned again for each channel, which takes 10 to 100 times as long.

Stations join the formula check by check, and the solver keeps what it has learned. One that is on
the air is *required* for good. A newcomer has a variable for being off the air instead, so that a
later check can do without it. Every plan of the stations that are present is a solution and every
solution a plan, whichever clique names the classes.
"""

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels.arrays import OFF_AIR, FlagGrid, Flags, Ints, LongGrid
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CITIES, WORK
from repacker.search.sat.array_formula import FALSE, TRUE, ArrayFormula
from repacker.search.sat.region_rules import RegionRules
from repacker.search.sat.solving import solve


class ClassFormula:
    """The formula for the stations around one clique. Each is numbered by its place in `rows`.

    Attributes:
        namers: The clique's rows. The first classes are theirs.
        slack: The clique's spare channels, each of which is a class without a name.
        rows: Every station that has joined.
    """

    def __init__(self, constraints: Constraints, namers: Ints) -> None:
        rules = RegionRules(constraints, namers)
        self.namers = namers
        self.slack = int(rules.domain.any(axis=0).sum()) - len(namers)
        self.rows = namers[:0]
        self._constraints = constraints
        self._formula = ArrayFormula()
        self._class_at = self._place_classes(rules)
        self._just_below = self._order_classes(rules)
        self._counted_cliques: set[bytes] = set()
        self._clauses_charged = 0
        # These are by row, so that they need not grow. All but the first two are also by class.
        stations, width = constraints.domain.shape
        self._is_required = np.zeros(stations, bool)
        self._is_off = np.full(stations, FALSE)
        self._in_class = np.full((stations, width), FALSE)
        self._is_above = np.full((stations, width), FALSE)  # the class is just above the station's
        self._is_below = np.full((stations, width), FALSE)
        self._is_at = np.full((stations, width), FALSE)  # by column, and only for exceptions

    def holds_for(self, member: Flags) -> bool:
        """Return whether all its required stations are among a check's members."""
        return bool(member[self._is_required].all())

    def pose(self, region: Ints, member: Flags, newcomer: int, meter: WorkMeter) -> None:
        """Ask from now on whether the members fit, of all who have joined and of the region."""
        wanted = np.concatenate([self.namers, region[~np.isin(region, self.namers)]])
        joining = wanted[~np.isin(wanted, self.rows)]
        self.rows = np.concatenate([self.rows, joining])
        rules = RegionRules(self._constraints, self.rows)
        is_new = np.isin(self.rows, joining)
        self._is_present = member[self.rows]
        self._fill_classes(rules, joining, newcomer)
        self._require(self.rows[self._is_present], newcomer)
        self._keep_from_sharing(rules, is_new)
        self._keep_from_adjacent(self._is_above, self._just_below, rules.never_below, is_new)
        # The same from the other side, so that either station's class tells on the other's.
        self._keep_from_adjacent(self._is_below, self._just_below.T, rules.never_below.T, is_new)
        self._add_exceptions(rules, is_new)
        meter.spent += WORK.clause * (self._formula.clauses - self._clauses_charged)
        meter.spent += int(WORK.rule_pair * len(self.rows) ** 2)
        self._clauses_charged = self._formula.clauses

    @property
    def present(self) -> Ints:
        """The rows that the question is about."""
        return self.rows[self._is_present]

    def solve(self, meter: WorkMeter, most_work: float) -> bool | None:
        """Return whether those present fit, or None if `most_work` was not enough."""
        is_off = self._is_off[self.rows]
        literals = np.where(self._is_present, -is_off, is_off)[~self._is_required[self.rows]]
        solver = self._formula.solver
        return solve(solver, meter, literals.tolist(), most_work, WORK.class_propagation)

    def solution(self) -> Ints:
        """Return the last solution, as a plan with only those present."""
        class_of_station = self._formula.is_true(self._in_class[self.present]).argmax(axis=1)
        column_of_class = self._formula.is_true(self._class_at).argmax(axis=1)
        columns = np.full(len(self._is_off), OFF_AIR, np.int32)
        columns[self.present] = column_of_class[class_of_station]
        return columns

    def _place_classes(self, namers: RegionRules) -> LongGrid:
        """Return variables by class and column, and put exactly one class in each column.

        The named classes come first. Then come the clique's spare ones, in order of column, and
        last a class for each column that no station of the clique may use.
        """
        formula = self._formula
        named = namers.domain
        reached = named.any(axis=0)
        spare = np.tile(reached, (self.slack, 1))
        unreached = np.diag(~reached)[~reached]
        class_at = formula.new_variables(np.vstack([named, spare, unreached]))
        formula.exactly_one(class_at)
        formula.exactly_one(class_at.T)
        not_above = np.tri(len(class_at))
        for lower in range(len(named), len(named) + self.slack - 1):
            next_one_elsewhere = np.where(not_above, -class_at[lower + 1], TRUE)
            formula.add_clauses(-class_at[lower][:, None], next_one_elsewhere)
        return class_at

    def _order_classes(self, namers: RegionRules) -> LongGrid:
        """Return variables for "this class is just below that one", tied to the classes' columns.

        Each class has exactly one on each side, or else an end of the band.
        """
        formula = self._formula
        class_at = self._class_at
        named = len(self.namers)
        may_be_at = class_at != FALSE
        possible = may_be_at[:, :-1] @ may_be_at[:, 1:].T
        possible &= ~np.eye(len(class_at), dtype=bool)
        possible[:named, :named] &= ~namers.never_below
        just_below = formula.new_variables(possible)
        formula.exactly_one(np.column_stack([just_below, class_at[:, -1]]))
        formula.exactly_one(np.column_stack([just_below.T, class_at[:, 0]]))

        lower, upper = np.nonzero(possible)
        are_adjacent = just_below[lower, upper][:, None]
        padded = np.pad(class_at, ((0, 0), (1, 1)), constant_values=FALSE)
        in_next_column = padded[:, 2:]
        in_previous_column = padded[:, :-2]
        formula.add_clauses(-are_adjacent, -class_at[lower], in_next_column[upper])
        formula.add_clauses(-are_adjacent, -class_at[upper], in_previous_column[lower])
        formula.add_clauses(are_adjacent, -class_at[lower, :-1], -class_at[upper, 1:])
        return just_below

    def _fill_classes(self, rules: RegionRules, joining: Ints, newcomer: int) -> None:
        """Put each station that joins in one class within its domain, or else off the air."""
        formula = self._formula
        named = len(self.namers)
        possible = rules.domain @ (self._class_at != FALSE).T
        possible[:, :named] &= ~rules.never_share[:, :named]
        possible[:named] = np.eye(named, len(self._class_at), dtype=bool)
        first = len(self.rows) - len(joining)
        in_class = formula.new_variables(possible[first:])
        is_off = formula.new_variables(joining == newcomer)
        formula.exactly_one(np.column_stack([in_class, is_off]))
        within_domain = np.where(rules.domain[first:, None], TRUE, -self._class_at)
        formula.add_clauses(-in_class[:, :, None], within_domain)
        self._in_class[joining] = in_class
        self._is_off[joining] = is_off

    def _require(self, present: Ints, newcomer: int) -> None:
        """Keep on the air for good all those present but the newcomer, unless it is a namer."""
        rows = present[(present != newcomer) | np.isin(present, self.namers)]
        self._formula.add_clauses(-self._is_off[rows[~self._is_required[rows]]])
        self._is_required[rows] = True

    def _keep_from_sharing(self, rules: RegionRules, is_new: Flags) -> None:
        """Keep apart those who can share no channel: by cliques where that pays, else by pairs."""
        in_class = self._in_class[self.rows]
        uncovered = rules.never_share & (is_new | is_new[:, None])
        cliques = rules.cliques(self._is_present)
        has_new = cliques.members @ (is_new | ~self._is_required[self.rows])
        left_to_count = min(CITIES.most_counted, CITIES.counted_per_station * max(is_new.sum(), 1))
        for clique, slack in zip(cliques.members[has_new], cliques.slack[has_new], strict=True):
            pairs = np.ix_(clique, clique)
            if slack <= CITIES.counted_slack and left_to_count > 0:
                left_to_count -= 1
                self._count_classes_left(self.rows[clique])
            elif uncovered[pairs].sum() > 2 * clique.sum():
                for users in in_class[clique].T:
                    self._formula.at_most(users, 1)
            else:
                continue
            uncovered[pairs] = False
        one, other = np.nonzero(np.triu(uncovered))
        self._formula.add_clauses(-in_class[one], -in_class[other])

    def _count_classes_left(self, clique: Ints) -> None:
        """Say that each class has one station of the clique or none, and that few can have none."""
        if clique.tobytes() in self._counted_cliques:
            return
        self._counted_cliques.add(clique.tobytes())
        users = self._in_class[clique].T
        users = users[(users != FALSE).any(axis=1)]
        unused = self._formula.new_variables(np.ones(len(users), bool))
        self._formula.exactly_one(np.column_stack([users, unused]))
        optional = clique[~self._is_required[clique]]
        most = max(len(users) - len(clique) + len(optional), 0)
        self._formula.at_most(np.concatenate([unused, -self._is_off[optional]]), most)

    def _keep_from_adjacent(
        self, is_above: LongGrid, just_below: LongGrid, never_below: FlagGrid, is_new: Flags
    ) -> None:
        """Keep out of the class above a station's all whom it can never be just below."""
        formula = self._formula
        in_class = self._in_class[self.rows]
        may_join = in_class != FALSE
        may_be_above = may_join @ (just_below != FALSE)
        may_hold_a_rival = never_below @ may_join
        above = is_above[self.rows]
        added = formula.fill_in(above, may_hold_a_rival & may_be_above)
        is_above[self.rows] = above
        station, its_class = np.nonzero(may_join)
        above_if_added = np.where(added, above, TRUE)[station]
        formula.add_clauses(
            -in_class[station, its_class][:, None], -just_below[its_class], above_if_added
        )
        lower, upper = np.nonzero(never_below & (is_new | is_new[:, None]))
        formula.add_clauses(-above[lower], -in_class[upper])

    def _add_exceptions(self, rules: RegionRules, is_new: Flags) -> None:
        """Add the constraints that hold on only some channels, in the direct encoding."""
        formula = self._formula
        needed = np.zeros_like(rules.domain)
        for gap, lower, upper, column in rules.exceptions:
            needed[lower, column] = True
            needed[upper, column + gap] = True
        is_at = self._is_at[self.rows]
        station, column = np.nonzero(formula.fill_in(is_at, needed))
        self._is_at[self.rows] = is_at
        in_class = self._in_class[self.rows[station]]
        formula.add_clauses(-in_class, -self._class_at.T[column], is_at[station, column][:, None])
        for gap, lower, upper, column in rules.exceptions:
            has_new = is_new[lower] | is_new[upper]
            formula.add_clauses(
                -is_at[lower, column][has_new], -is_at[upper, column + gap][has_new]
            )
