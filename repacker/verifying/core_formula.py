"""A SAT formula that says whether some of a core's stations fit.

Stations are put into *slots*. Without namers, a slot is a channel. With them, each station of that
clique has a slot to itself, and the slots are laid on the channels in any order, which spares the
solver from learning the same thing for each channel. Both forms are exact, for any clique.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from pysat.solvers import Gluecard4

from repacker.search.interruptible import interruptibly
from repacker.verifying.core import Core

_NEVER = 1  # a variable that is false, for whatever cannot be
_ALWAYS = -_NEVER
# The spare channels of a clique that is worth counting. Namers do much of the counting already.
_MOST_SPARE = 4
_MOST_SPARE_WITH_NAMERS = 2
_MOST_COUNTED = 40  # cliques at one time, as each slows the solver


class CoreFormula:
    """Takes in stations as it is asked about them, and keeps what the solver has learned."""

    def __init__(self, core: Core, namers: Sequence[int] = ()) -> None:
        """The `namers` must be a clique with enough channels, and be in every question."""
        self._core = core
        self._solver = Gluecard4()
        self._solver.add_clause([_ALWAYS])
        self._last_variable = _NEVER
        self._has_joined = np.zeros(len(core.stations), bool)
        self._is_on_air = self._new(~self._has_joined)
        self._clash = list(core.clash)  # what slots express is taken out of this
        self._clash[0] = core.clash[0] & ~core.apart
        self._has_namers = len(namers) > 0
        if self._has_namers:
            self._name_slots(list(namers))
        else:
            self._in_slot = self._on_column = self._new(core.domain)

    def fits(self, asked: np.ndarray, must_stop: Callable[[], bool]) -> bool | None:
        """Say whether the stations that are flagged fit together, or None if it had to stop."""
        if must_stop():
            return None
        self._join(asked)
        assumed = self._is_on_air[asked].tolist()
        self._solver.clear_interrupt()
        solve: Callable[[], bool | None] = partial(
            self._solver.solve_limited, assumed, expect_interrupt=True
        )
        return interruptibly(solve, self._solver.interrupt, must_stop)

    def settle(self, on_air: np.ndarray, off_air: np.ndarray) -> None:
        """Promise that every question to come has the first stations, and none has the others."""
        self._add(self._is_on_air[on_air])
        self._add(-self._is_on_air[off_air])

    def _new(self, possible: np.ndarray) -> np.ndarray:
        """Return an array with a new variable in each cell that is possible."""
        variables = np.full(possible.shape, _NEVER)
        variables[possible] = self._last_variable + 1 + np.arange(possible.sum())
        self._last_variable += int(possible.sum())
        return variables

    def _add(self, *literals: np.ndarray) -> None:
        """Add a clause for each cell of the arrays, which are broadcast together."""
        clauses = np.stack(np.broadcast_arrays(*literals), axis=-1).reshape(-1, len(literals))
        self._solver.append_formula(clauses[(clauses != _ALWAYS).all(axis=1)].tolist())

    def _one_in_each_row(self, table: np.ndarray) -> None:
        for row in table.tolist():
            literals = [literal for literal in row if literal != _NEVER]
            self._solver.add_clause(literals or [_NEVER])
            self._solver.add_atmost(literals, 1)

    def _name_slots(self, namers: list[int]) -> None:
        """Lay the slots on the columns: the namers', their spare ones, and those they never use."""
        core = self._core
        width = core.domain.shape[1]
        reached = core.domain[namers].any(axis=0)
        spare = np.tile(reached, (core.spare(namers), 1))
        may_lie = np.vstack([core.domain[namers], spare, np.eye(width, dtype=bool)[~reached]])
        lies_on = self._lies_on = self._new(may_lie)  # by slot and column
        self._one_in_each_row(np.vstack([lies_on, lies_on.T]))
        low, high = np.triu_indices(width)
        for slot in range(len(namers), len(namers) + len(spare) - 1):  # alike, so put in order
            self._add(-lies_on[slot, high], -lies_on[slot + 1, low])

        may_join = core.domain @ may_lie.T
        may_join[:, : len(namers)] &= ~core.apart[:, namers]
        may_join[namers] = np.eye(len(namers), width, dtype=bool)
        self._in_slot = self._new(may_join)

        self._never_above = core.always_clash(gap=1) & core.clash[1].any(axis=0)
        self._clash[1] = core.clash[1] & ~self._never_above
        self._order_slots(namers)
        self._beside = [self._new(np.ones_like(may_join)) for _ in ("above", "below")]
        self._on_column = self._new(core.domain)
        self._is_tied = np.zeros_like(core.domain)  # whether that variable follows the slot yet
        self._is_beside_tied = [np.zeros_like(may_join) for _ in self._beside]

    def _order_slots(self, namers: list[int]) -> None:
        """Make variables for "this slot lies just above that one"."""
        lies_on = self._lies_on
        possible = (lies_on[:, 1:] != _NEVER) @ (lies_on[:, :-1] != _NEVER).T
        possible &= ~np.eye(len(lies_on), dtype=bool)
        possible[: len(namers), : len(namers)] &= ~self._never_above[np.ix_(namers, namers)]
        above = self._just_above = self._new(possible)
        self._one_in_each_row(np.column_stack([above, lies_on[:, 0]]))
        self._one_in_each_row(np.column_stack([above.T, lies_on[:, -1]]))
        padded = np.pad(lies_on, ((0, 0), (1, 1)), constant_values=_NEVER)
        upper, lower = np.nonzero(possible)
        pair = above[upper, lower][:, None]
        self._add(-pair, -lies_on[lower], padded[upper, 2:])
        self._add(-pair, -lies_on[upper], padded[lower, :-2])
        self._add(pair, -lies_on[upper, 1:], -lies_on[lower, :-1])

    def _join(self, asked: np.ndarray) -> None:
        """Add the stations that are new, and their constraints with all who have joined."""
        is_new = asked & ~self._has_joined
        self._has_joined |= is_new
        new_pairs = np.outer(self._has_joined, self._has_joined) & (is_new | is_new[:, None])
        in_slot = self._in_slot
        self._one_in_each_row(np.column_stack([in_slot, -self._is_on_air])[is_new])
        if self._has_namers:
            within_domain = np.where(self._core.domain[is_new, None], _ALWAYS, -self._lies_on)
            self._add(-in_slot[is_new, :, None], within_domain)
            self._keep_from_next_slot(0, self._just_above, self._never_above & new_pairs)
            self._keep_from_next_slot(1, self._just_above.T, self._never_above.T & new_pairs)
        self._keep_apart(self._core.apart & new_pairs, asked, is_new)
        for gap, clash in enumerate(self._clash):
            column, upper, lower = np.nonzero(clash & (new_pairs if gap else np.triu(new_pairs)))
            self._add(-self._on(upper, column + gap), -self._on(lower, column))

    def _keep_apart(self, pairs: np.ndarray, asked: np.ndarray, is_new: np.ndarray) -> None:
        """Keep these pairs out of one slot: by cliques where that pays, and else one by one."""
        most_spare = _MOST_SPARE_WITH_NAMERS if self._has_namers else _MOST_SPARE
        for number, clique in enumerate(self._core.cliques(among=asked, through=is_new)):
            within = np.ix_(clique, clique)
            if number < _MOST_COUNTED and self._core.spare(clique) <= most_spare:
                self._count(clique)
            elif pairs[within].sum() > 2 * len(clique):
                for users in self._in_slot[clique].T:
                    self._solver.add_atmost(users[users != _NEVER].tolist(), 1)
            else:
                continue
            pairs[within] = False
        one, other = np.nonzero(np.triu(pairs))
        self._add(-self._in_slot[one], -self._in_slot[other])

    def _count(self, clique: list[int]) -> None:
        """Say that each of a clique's stations uses up a slot, which a solver is slow to see."""
        users = self._in_slot[clique].T
        users = users[(users != _NEVER).any(axis=1)]
        is_unused = self._new(np.ones(len(users), bool))
        self._one_in_each_row(np.column_stack([users, is_unused]))
        self._solver.add_atmost(
            [*is_unused.tolist(), *self._is_on_air[clique].tolist()], len(users)
        )

    def _keep_from_next_slot(self, side: int, is_next: np.ndarray, pairs: np.ndarray) -> None:
        """Keep the first of each pair out of the slot that `is_next` to that of the second."""
        in_slot = self._in_slot
        beside = self._beside[side]  # by station and slot: the slot is next to the station's
        is_needed = pairs.T @ (in_slot != _NEVER) & ((in_slot != _NEVER) @ (is_next != _NEVER).T)
        station, slot = np.nonzero(is_needed & ~self._is_beside_tied[side])
        self._is_beside_tied[side] |= is_needed
        self._add(-in_slot[station], -is_next[slot], beside[station, slot][:, None])
        first, second = np.nonzero(pairs)
        self._add(np.where(is_needed, -beside, _ALWAYS)[second], -in_slot[first])

    def _on(self, stations: np.ndarray, columns: np.ndarray) -> np.ndarray:
        """Return the variables for these placements, each made to follow its station's slot."""
        if self._has_namers:
            is_needed = np.zeros_like(self._is_tied)
            is_needed[stations, columns] = True
            station, column = np.nonzero(is_needed & ~self._is_tied)
            self._is_tied |= is_needed
            on_column = self._on_column[station, column][:, None]
            self._add(-self._in_slot[station], -self._lies_on.T[column], on_column)
        return np.asarray(self._on_column[stations, columns])
