"""All that is known of one component: its cuts, its best plans and each goal's proved bound."""

from collections.abc import Iterable

from repacker.kernels import search
from repacker.kernels.jit import Ints
from repacker.packing.bounds.cuts import Cut, clique_cuts
from repacker.packing.component import Component
from repacker.packing.plans.best_plans import BestPlans
from repacker.packing.step import Progress, Standing
from repacker.parameters import PACKING
from repacker.search.plan_arrays import rows_of

_MOST_FALSE_BOUNDS = 3  # a search that has been wrong so often is not asked again


class Part:
    def __init__(self, component: Component, first: Ints) -> None:
        self.component, self.plans = component, BestPlans(component, first)
        self.cuts: dict[Cut, None] = dict.fromkeys(clique_cuts(component))
        self.standings: dict[int | None, Standing] = {}
        self.false_bounds: list[tuple[int, int]] = []  # each with the loss that refuted it

    @property
    def is_trusted(self) -> bool:
        return len(self.false_bounds) < _MOST_FALSE_BOUNDS

    def standing(self, goal: int | None) -> Standing:
        """The allocation's bound holds for every other goal too."""
        own, free = (self.standings.get(key, Standing()) for key in (goal, None))
        return own._replace(bound=max(own.bound, free.bound))

    def bound(self, goal: int | None) -> int:
        return max(
            self.standings[key].bound if key in self.standings else 0 for key in (goal, None)
        )

    def plans_to_send(self, goal: int | None) -> list[Ints]:
        if self.component.size <= PACKING.most_for_prices:
            return self.plans.distinct()
        return [plan for plan in (self.plans.best, self.plans.plan_for(goal)) if plan is not None]

    def take(self, goal: int | None, progress: Progress) -> None:
        """Add a step's results. A step that got nowhere makes the goal's next twice as long."""
        before, after = self.standing(goal), progress.standing
        self.cuts |= dict.fromkeys(progress.cuts)
        stalled = not progress.cuts and not progress.plans and after.bound <= before.bound
        self.standings[goal] = after._replace(
            steps=before.steps + 1,
            work=before.work + max(progress.work, 1),
            patience=before.patience * (2 if stalled else 1),
        )
        self.consider(progress.plans)

    def raise_bound(self, bound: int) -> None:
        """Take another method's proof for the allocation."""
        own = self.standing(None)
        self.standings[None] = own._replace(bound=max(own.bound, bound))
        self.consider(())

    def consider(self, columns: Iterable[Ints]) -> None:
        """Take plans once they are verified. A bound above one is discarded, and proves nothing."""
        for column in columns:
            if not search.lawful(*self.component.arrays.graph, column, rows_of(column >= 0)):
                raise AssertionError("the optimiser found an unlawful plan")
            self.plans.consider(column)
        for goal, standing in self.standings.items():
            if standing.bound > (loss := self.plans.ceiling(goal)):
                self.false_bounds.append((standing.bound, loss))
                self.standings[goal] = standing._replace(bound=0)
