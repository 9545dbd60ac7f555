"""Writing a SAT formula an array at a time, by numpy's broadcasting.

Variables are held in arrays, with `FALSE` in each cell that cannot be true.
"""

from collections.abc import Iterable

import numpy as np
from pysat.solvers import Gluecard4

from repacker.kernels.arrays import LongGrid, Longs
from repacker.search.sat.solving import add_clauses

FALSE = 1  # a variable that stands for whatever cannot be
TRUE = -FALSE


class ArrayFormula:
    """A formula in a SAT solver.

    Attributes:
        solver: The solver.
        clauses: How many constraints have been added.
    """

    def __init__(self) -> None:
        self.solver = Gluecard4()
        self.solver.add_clause([TRUE])
        self.clauses = 0
        self._last_variable = FALSE

    def new_variables(self, possible: np.ndarray) -> LongGrid:
        """Return an array with a new variable in each cell that is possible."""
        numbers = self._last_variable + possible.cumsum().reshape(possible.shape)
        self._last_variable += int(possible.sum())
        return np.where(possible, numbers, FALSE)

    def fill_in(self, variables: LongGrid, needed: np.ndarray) -> np.ndarray:
        """Put a new variable in each cell that needs one and has none, and flag those cells."""
        lacking = needed & (variables == FALSE)
        variables[lacking] = self.new_variables(lacking)[lacking]
        return np.asarray(lacking)

    def add_clauses(self, *literals: np.ndarray) -> None:
        """Add a clause for each cell of the arrays, which are broadcast together."""
        arrays = np.broadcast_arrays(*literals)
        needed = np.logical_and.reduce([array != TRUE for array in arrays])
        add_clauses(self.solver, zip(*(array[needed].tolist() for array in arrays), strict=True))
        self.clauses += int(needed.sum())

    def at_most(self, literals: Longs, most: int) -> None:
        """Say that no more than so many of the literals hold."""
        possible = literals[literals != FALSE].tolist()
        self.solver.add_atmost(possible, most)
        self.clauses += len(possible)

    def exactly_one(self, groups: Iterable[Longs]) -> None:
        """Say of each group of literals that one holds, and only one."""
        for group in groups:
            self.solver.add_clause(group[group != FALSE].tolist() or [FALSE])
            self.at_most(group, 1)

    def is_true(self, variables: LongGrid) -> np.ndarray:
        """Flag the variables that hold in the last solution."""
        model = np.zeros(self._last_variable + 1, bool)
        literals = np.array(self.solver.get_model())
        model[literals[literals > 0]] = True
        return np.asarray(model[variables])
