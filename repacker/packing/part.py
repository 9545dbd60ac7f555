"""One part of a packing problem: a component, and all that has been found out about it."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Ints
from repacker.packing.bounds.cuts import Cut, clique_cuts
from repacker.packing.component import ALLOCATION, Component, Goal
from repacker.packing.plans.best_plans import BestPlans
from repacker.packing.step import Standing, StepResult
from repacker.search.parameters import PACKING
from repacker.search.plan_arrays import rows_of

_MOST_FALSE_BOUNDS = 3  # a search that has been wrong so often is not asked again


class FalseBound(NamedTuple):
    """A bound that a solver claimed, and the loss of a verified plan that is below it."""

    bound: int
    loss: int


class Part:
    """Gathers the results of the steps on one component, and checks them against each other.

    Attributes:
        component: The stations.
        plans: The best plans.
        cuts: The cuts, as a set that keeps their order.
        standings: How far each goal that has had a step has come.
        false_bounds: The bounds that were discarded.
    """

    def __init__(self, component: Component, first_plan: Ints) -> None:
        self.component = component
        self.plans = BestPlans(component, first_plan)
        self.cuts: dict[Cut, None] = dict.fromkeys(clique_cuts(component))
        self.standings: dict[Goal, Standing] = {}
        self.false_bounds: list[FalseBound] = []

    @property
    def is_trusted(self) -> bool:
        return len(self.false_bounds) < _MOST_FALSE_BOUNDS

    @property
    def is_open(self) -> bool:
        """Whether its best plan is still to be proved best."""
        return self.bound(ALLOCATION) < self.plans.loss

    def bound(self, goal: Goal) -> int:
        """Return a goal's proved bound. The allocation's holds for every other goal too."""
        bounds = [self.standings[key].bound for key in (goal, ALLOCATION) if key in self.standings]
        return max(bounds, default=0)

    def standing(self, goal: Goal) -> Standing:
        return self.standings.get(goal, Standing())._replace(bound=self.bound(goal))

    def plans_to_send(self, goal: Goal) -> list[Ints]:
        """List the plans that a step starts from: all, unless they are too large to send."""
        if self.component.size <= PACKING.most_stations_for_tree_alone:
            return self.plans.distinct()
        return [plan for plan in (self.plans.best, self.plans.plan_for(goal)) if plan is not None]

    def saved_cuts(self) -> list[dict[str, Any]]:
        """Describe the cuts by stations, as a run's folder keeps them."""
        stations = self.component.constraints.stations
        return [
            {
                "stations": [stations[row] for row in cut.rows],
                "shares": list(cut.shares),
                "most": cut.most,
                "proof": cut.proof,
            }
            for cut in self.cuts
        ]

    def take(self, goal: Goal, result: StepResult) -> None:
        """Add a step's result. A step that got nowhere makes the goal's next twice as long."""
        before = self.standing(goal)
        patience = before.patience
        if not result.cuts and not result.plans and result.standing.bound <= before.bound:
            patience *= 2
        self.cuts |= dict.fromkeys(result.cuts)
        self.standings[goal] = result.standing._replace(
            steps=before.steps + 1, work=before.work + max(result.work, 1), patience=patience
        )
        self.consider(result.plans)

    def raise_bound(self, bound: int) -> None:
        """Take another method's proof for the allocation."""
        standing = self.standing(ALLOCATION)
        self.standings[ALLOCATION] = standing._replace(bound=max(standing.bound, bound))
        self._discard_false_bounds()

    def consider(self, plans: Iterable[Ints]) -> None:
        """Verify each plan, and keep it wherever it is better."""
        graph = self.component.arrays.graph
        for columns in plans:
            if not placing.lawful(graph, columns, rows_of(columns != OFF_AIR)):
                raise AssertionError("the optimizer found an unlawful plan")
            self.plans.consider(columns)
        self._discard_false_bounds()

    def _discard_false_bounds(self) -> None:
        """Drop any bound that is above the loss of a verified plan, so that it proves nothing."""
        for goal, standing in self.standings.items():
            loss = self.plans.ceiling(goal)
            if standing.bound > loss:
                self.false_bounds.append(FalseBound(standing.bound, loss))
                self.standings[goal] = standing._replace(bound=0)
