"""The best plan seen, and for each station the best plan seen that keeps it on the air."""

import numpy as np

from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.kernels.proofs.cover_branching import NEVER
from repacker.packing.component import ALLOCATION, Component, Goal


class BestPlans:
    """The best plan so far for each goal of a component."""

    def __init__(self, component: Component, first: Ints) -> None:
        self.best = first
        self.loss = component.loss(first)
        self._component = component
        is_on_air = first != OFF_AIR
        self._loss_with = np.where(is_on_air, self.loss, NEVER)
        self._plan_with = [first if has_it else None for has_it in is_on_air.tolist()]

    def consider(self, columns: Ints) -> bool:
        """Take a lawful plan for each goal for which it is better, and return whether it was."""
        loss = self._component.loss(columns)
        improved_rows = np.flatnonzero((columns != OFF_AIR) & (self._loss_with > loss))
        if len(improved_rows) == 0 or not self._component.is_complete(columns):
            return False
        self._loss_with[improved_rows] = loss
        for row in improved_rows.tolist():
            self._plan_with[row] = columns
        if loss < self.loss:
            self.best = columns
            self.loss = loss
        return True

    def ceiling(self, goal: Goal) -> int:
        """Return the loss of the goal's best plan, or `NEVER` if none is known."""
        if goal is ALLOCATION:
            return self.loss
        return int(self._loss_with[goal])

    def plan_for(self, goal: Goal) -> Ints | None:
        if goal is ALLOCATION:
            return self.best
        return self._plan_with[goal]

    def distinct(self) -> list[Ints]:
        """List each of the plans once, the best first."""
        plans = [self.best, *(plan for plan in self._plan_with if plan is not None)]
        return list({id(plan): plan for plan in plans}.values())
