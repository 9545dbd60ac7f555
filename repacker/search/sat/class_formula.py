"""A SAT formula for a crowded region that names channels by who is on them.

The stations of a clique are all on different channels, so each can name one: its *class*. The
formula says who is in which class, which class lies just below which, and only then where each is.
What SAT learns about sharing and adjacency then holds wherever those classes go. In the direct
encoding it must be learnt again for each channel, which takes 10 to 100 times as long.

Every plan of the region is a solution and every solution a plan, whichever clique is chosen.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pysat.solvers import Gluecard4

from repacker.constraints import Constraints
from repacker.kernels import cliques
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import SAT, WORK
from repacker.search.meter import WorkMeter
from repacker.search.sat.formula import add_clauses

_FALSE = 1  # a variable that stands for whatever cannot be


class Region:
    """Some rows' constraints, split into those that hold on every channel and the rest."""

    def __init__(self, constraints: Constraints, rows: Ints) -> None:
        n, width = len(rows), constraints.domain.shape[1]
        position = np.full(len(constraints.ids), -1)
        position[rows] = np.arange(n)
        own, other = position[constraints.subject], position[constraints.peer]
        links = np.flatnonzero((own >= 0) & (other >= 0))
        rule = np.zeros((n, n, width), np.uint8)  # the lower station, the upper, the lower's column
        rule[other[links], own[links]] = constraints.rule[links]
        self.rows, self.domain = rows, constraints.domain[rows]
        self.always: list[Flags] = []  # for each gap, the pairs that can never be that far apart
        self.sometimes: list[tuple[Any, ...]] = []  # and the other (lower, upper, column)
        for gap in range(3):
            barred = (rule >> (2 + gap) & 1).astype(bool)[:, :, : max(width - gap, 0)]
            usable = self.domain[:, None, : barred.shape[2]] & self.domain[None, :, gap:]
            always = barred.any(axis=2) & (barred == usable).all(axis=2) & (gap < 2)
            self.always.append(always)
            self.sometimes.append(np.nonzero(barred & ~always[:, :, None]))
        self.regular = not any(len(lower) for lower, _, _ in self.sometimes)
        found = cliques.maximal_cliques(self.always[0], False, SAT.clique_nodes)
        slack = (found @ self.domain).sum(axis=1) - found.sum(axis=1)
        tightest_first = np.lexsort((-(found @ np.sum(self.always, axis=(0, 2))), slack))
        self.cliques, self.slack = found[tightest_first], slack[tightest_first]

    def naming_cliques(self, most_slack: int) -> list[int]:
        """Two cliques to name the classes by, if any is tight enough. The rows come hardest first.

        The one with most of the hardest stations is usually best, and the tightest otherwise.
        """
        usable = np.flatnonzero((self.slack >= 0) & (self.slack <= most_slack))
        hardness = self.cliques[usable] @ np.arange(len(self.rows), 0, -1)
        ranked = usable[np.argsort(-hardness, kind="stable")].tolist()
        return (
            [ranked[0], next((k for k in usable.tolist() if k != ranked[0]), ranked[0])]
            if ranked
            else []
        )


class ClassFormula:
    def __init__(self, region: Region, clique: int, meter: WorkMeter) -> None:
        self.region, self.meter, self.solver, self._top = region, meter, Gluecard4(), _FALSE
        self.solver.add_clause([-_FALSE])
        self._names, self._spare = np.flatnonzero(region.cliques[clique]), int(region.slack[clique])
        self._at = self._place_classes()  # class, column
        self._member = self._fill_classes()  # station, class
        self._keep_apart()
        self._keep_from_adjacent(self._order_classes())
        self._keep_the_rest()

    def solution(self, column: Ints) -> Ints:
        """A copy of `column` with the region as the last solution has it."""
        true = np.array([0, *self.solver.get_model()]) > 0
        result = column.copy()
        result[self.region.rows] = true[self._at].argmax(axis=1)[true[self._member].argmax(axis=1)]
        return result

    def _variables(self, wanted: Any) -> Any:
        first, self._top = self._top, self._top + int(wanted.sum())
        return np.where(wanted, first + wanted.cumsum().reshape(wanted.shape), _FALSE)

    def _clauses(self, *literals: Any) -> None:
        """A clause for each cell of the arrays, which are broadcast together."""
        arrays = np.broadcast_arrays(*literals)
        needed = np.logical_and.reduce([array != -_FALSE for array in arrays])
        add_clauses(self.solver, zip(*(array[needed].tolist() for array in arrays), strict=True))
        self.meter.spend(WORK.clause * int(needed.sum()))

    def _exactly_one(self, groups: Iterable[Any]) -> None:
        for group in groups:
            literals = group[group != _FALSE].tolist()
            self.solver.add_clause(literals or [_FALSE])
            self.solver.add_atmost(literals, 1)

    def _place_classes(self) -> Any:
        """One class to a column: the named, the clique's spare ones in order, then all the rest."""
        domain, named = self.region.domain, len(self._names)
        reached = domain[self._names].any(axis=0)
        spare = np.tile(reached, (self._spare, 1))
        at = self._variables(np.vstack([domain[self._names], spare, np.diag(~reached)[~reached]]))
        self._exactly_one([*at, *at.T])
        for lower in range(named, named + len(spare) - 1):
            self._clauses(-at[lower][:, None], np.where(np.tri(len(at)), -at[lower + 1], -_FALSE))
        return at

    def _fill_classes(self) -> Any:
        domain, names, at = self.region.domain, self._names, self._at
        possible = domain @ (at != _FALSE).T
        possible[:, : len(names)] &= ~self.region.always[0][:, names]
        possible[names] = np.eye(len(names), len(at), dtype=bool)
        member = self._variables(possible)
        self._exactly_one(member)
        self._clauses(-member[:, :, None], np.where(domain[:, None], -_FALSE, -at))
        return member

    def _keep_apart(self) -> None:
        """A clique has one station in a class at most, and a tight one counts the classes left."""
        region = self.region
        left = region.always[0].copy()
        for number, (clique, slack) in enumerate(zip(region.cliques, region.slack, strict=True)):
            counted = slack <= SAT.slack_of_all and number < SAT.most_counted
            pairs = np.ix_(clique, clique)
            if counted or left[pairs].sum() > 2 * clique.sum():  # or else pairs are fewer
                left[pairs] = False
                classes = self._member[clique].T
                if counted:
                    unused = self._variables((classes != _FALSE).any(axis=1))
                    used = unused != _FALSE
                    self._exactly_one(np.column_stack([classes, unused])[used])
                    self.solver.add_atmost(
                        unused[used].tolist(), max(int(used.sum() - clique.sum()), 0)
                    )
                for users in () if counted else classes.tolist():
                    self.solver.add_atmost([v for v in users if v != _FALSE], 1)
                self.meter.spend(classes.size)
        one, other = np.nonzero(np.triu(left))
        self._clauses(-self._member[one], -self._member[other])

    def _order_classes(self) -> Any:
        """Variables for "this class is just below that". Each has one on each side, or an end."""
        at, names = self._at, self._names
        possible = (at[:, :-1] != _FALSE) @ (at[:, 1:] != _FALSE).T & ~np.eye(len(at), dtype=bool)
        possible[: len(names), : len(names)] &= ~self.region.always[1][np.ix_(names, names)]
        below = self._variables(possible)
        self._exactly_one(
            [*np.column_stack([below, at[:, -1]]), *np.column_stack([below.T, at[:, 0]])]
        )
        lower, upper = np.nonzero(possible)
        pair, padded = (
            below[lower, upper][:, None],
            np.pad(at, ((0, 0), (1, 1)), constant_values=_FALSE),
        )
        self._clauses(-pair, -at[lower], padded[upper, 2:])
        self._clauses(-pair, -at[upper], padded[lower, :-2])
        self._clauses(pair, -at[lower, :-1], -at[upper, 1:])
        return below

    def _keep_from_adjacent(self, below: Any) -> None:
        """Stated from both sides, so that either station's class tells on the other's."""
        member, barred = self._member, self.region.always[1]
        may_join = member != _FALSE
        for order, pairs in (below, barred), (below.T, barred.T):
            beside = self._variables((pairs @ may_join) & (may_join @ (order != _FALSE)))
            station, own = np.nonzero(may_join)
            matters = np.where(beside == _FALSE, -_FALSE, beside)[station]
            self._clauses(-member[station, own][:, None], -order[own], matters)
            one, other = np.nonzero(pairs)
            self._clauses(-beside[one], -member[other])

    def _keep_the_rest(self) -> None:
        """Constraints that hold on only some channels, in the direct encoding."""
        wanted = np.zeros_like(self.region.domain)
        for gap, (lower, upper, column) in enumerate(self.region.sometimes):
            wanted[lower, column] = wanted[upper, column + gap] = True
        on = self._variables(wanted)
        station, column = np.nonzero(wanted)
        self._clauses(-self._member[station], -self._at.T[column], on[station, column][:, None])
        for gap, (lower, upper, column) in enumerate(self.region.sometimes):
            self._clauses(-on[lower, column], -on[upper, column + gap])
