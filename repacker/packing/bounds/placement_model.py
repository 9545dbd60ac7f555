"""CP-SAT on placements. Where many covers weigh the same, it is quicker than refuting each."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from repacker.bands import Placement
from repacker.constraints import Constraints
from repacker.kernels.arrays import Ints
from repacker.packing.bounds.cuts import Cut
from repacker.packing.bounds.placement_cliques import placement_cliques
from repacker.packing.component import Component
from repacker.packing.cp_sat import safe_solver
from repacker.search.interruptible import interruptibly
from repacker.search.meter import WorkMeter
from repacker.search.parameters import WORK
from repacker.search.plan_arrays import rows_of

_LONGEST = 1e9  # seconds, in place of no limit


class Improvement(NamedTuple):
    """A better plan if CP-SAT found one, and a proved bound on the loss, which may be just 0."""

    columns: Ints | None = None
    bound: int = 0


def clique_groups(constraints: Constraints) -> list[list[Placement]]:
    """List sets of placements of which one at most can be used. They may miss some constraints."""
    groups = placement_cliques(constraints)
    pairs = constraints.pairs()
    two_apart = pairs[abs(pairs[:, 1] - pairs[:, 3]) > 1]  # which no such clique holds
    for row, column, other_row, other_column in two_apart.tolist():
        one = (constraints.stations[row], column + constraints.first_channel)
        other = (constraints.stations[other_row], other_column + constraints.first_channel)
        groups.append([one, other])
    return groups


class PlacementModel:
    """A CP-SAT model in which each station has one channel, or is off the air if it is optional.

    Attributes:
        model: The `CpModel`.
        on: A variable for each placement.
        off: A variable for each optional station, which says that it is off the air.
    """

    def __init__(
        self, constraints: Constraints, optional: Collection[int], groups: Iterable[list[Placement]]
    ) -> None:
        """At most one placement of each of the `groups` is used."""
        from ortools.sat.python import cp_model

        self.model = cp_model.CpModel()
        self.off = {station: self.model.new_bool_var("") for station in optional}
        self.on: dict[Placement, Any] = {}
        for station in constraints.stations:
            choices = []
            for channel in constraints.channels(station):
                self.on[station, channel] = self.model.new_bool_var("")
                choices.append(self.on[station, channel])
            if station in self.off:
                choices.append(self.off[station])
            self.model.add_exactly_one(choices)
        for group in groups:
            self.model.add_at_most_one(
                self.on[placement] for placement in group if placement in self.on
            )

    def loss(self, weights: Mapping[int, int]) -> Any:
        """Return the expression for the weight that is off the air."""
        return sum(weights[station] * off for station, off in self.off.items())

    def plan(self, solver: Any) -> dict[int, int]:
        return dict(placement for placement, on in self.on.items() if solver.value(on))


def improve_on(
    component: Component, cuts: Iterable[Cut], ceiling: int, meter: WorkMeter
) -> Improvement:
    """Look for the best plan that loses less than the ceiling, or for a proof that none does."""
    from ortools.sat.python import cp_model

    placements = _model_below(component, cuts, ceiling)
    solver = safe_solver()
    solver.parameters.linearization_level = 2  # the cliques are in the LP from the start
    solver.parameters.max_deterministic_time = min(meter.work_left / WORK.cp_sat_second, _LONGEST)
    status = interruptibly(
        lambda: solver.solve(placements.model), solver.stop_search, meter.is_out_of_time
    )
    if status == cp_model.INFEASIBLE:
        return Improvement(bound=ceiling)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Improvement()
    plan = placements.plan(solver)
    if component.constraints.faults(plan):  # the cliques have missed a constraint
        return Improvement()
    columns = component.arrays.columns_of(plan)
    if status == cp_model.OPTIMAL:
        return Improvement(columns, component.loss(columns))
    return Improvement(columns)


def _model_below(component: Component, cuts: Iterable[Cut], ceiling: int) -> PlacementModel:
    """Return the model for the least loss under the ceiling, with the cuts."""
    constraints = component.constraints
    stations = constraints.stations
    weights = {stations[row]: component.weight.item(row) for row in rows_of(component.optional)}
    placements = PlacementModel(constraints, weights, clique_groups(constraints))
    for cut in cuts:
        off = [placements.off.get(stations[row], 0) for row in cut.rows]
        shares_off = sum(share * is_off for share, is_off in zip(cut.shares, off, strict=True))
        placements.model.add(shares_off >= cut.need)
    placements.model.minimize(placements.loss(weights))
    # As a constraint, the ceiling lets the LP's reduced costs fix variables.
    placements.model.add(placements.loss(weights) < ceiling)
    return placements
