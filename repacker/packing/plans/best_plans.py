"""The best plan seen, and for each station the best plan seen that keeps it on the air."""

import numpy as np

from repacker.kernels.cover_tree import NEVER
from repacker.kernels.jit import Ints
from repacker.packing.component import Component


class BestPlans:
    """A *goal* is a row that must be on the air, or None for the best plan of all."""

    def __init__(self, component: Component, first: Ints) -> None:
        self.component = component
        self.best, self.loss = first, component.loss(first)
        self.loss_with = np.where(first >= 0, self.loss, NEVER)
        self._plan_with: list[Ints | None] = [first if at >= 0 else None for at in first.tolist()]

    def consider(self, column: Ints) -> bool:
        """Take a lawful plan wherever it is better, and say whether it was anywhere."""
        loss = self.component.loss(column)
        better = np.flatnonzero((column >= 0) & (self.loss_with > loss))
        if not len(better) or not self.component.is_complete(column):
            return False
        self.loss_with[better] = loss
        for row in better.tolist():
            self._plan_with[row] = column
        if loss < self.loss:
            self.best, self.loss = column, loss
        return True

    def ceiling(self, goal: int | None) -> int:
        """`NEVER` if no plan is known."""
        return self.loss if goal is None else int(self.loss_with[goal])

    def plan_for(self, goal: int | None) -> Ints | None:
        return self.best if goal is None else self._plan_with[goal]

    def distinct(self) -> list[Ints]:
        """The best plan first."""
        plans = [self.best, *(plan for plan in self._plan_with if plan is not None)]
        return list({id(plan): plan for plan in plans}.values())
