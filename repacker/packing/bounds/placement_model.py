"""CP-SAT on placements. Where many covers weigh the same, it is quicker than refuting each."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from repacker.bands import Placement
from repacker.constraints import Constraints
from repacker.interruptible import interruptibly
from repacker.kernels.jit import Ints
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component
from repacker.packing.cp_sat import safe_solver
from repacker.parameters import PACKING, WORK
from repacker.search.clique_lp import placement_cliques
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays

_LONGEST = 1e9  # seconds, in place of no limit


def clique_groups(constraints: Constraints) -> list[list[Placement]]:
    """Sets of placements of which one at most can be used. They may miss some constraints."""
    n, ids, first = len(constraints.ids), constraints.stations, constraints.first_channel
    rows = np.arange(n, dtype=np.int32)
    found = placement_cliques(PlanArrays(constraints), rows, PACKING.clique_nodes).sets
    groups = [[(ids[v % n], v // n + first) for v in clique] for clique in found]
    pairs = constraints.pairs()
    for a, on_a, b, on_b in pairs[abs(pairs[:, 1] - pairs[:, 3]) > 1].tolist():
        groups.append([(ids[a], on_a + first), (ids[b], on_b + first)])
    return groups


class PlacementModel:
    def __init__(
        self, constraints: Constraints, optional: Collection[int], groups: Iterable[list[Placement]]
    ) -> None:
        from ortools.sat.python import cp_model

        self.cp: Any = cp_model
        self.model, self.on = cp_model.CpModel(), dict[Placement, Any]()
        self.off = {s: self.model.new_bool_var("") for s in optional}
        for s in constraints.stations:
            own = {(s, c): self.model.new_bool_var("") for c in constraints.channels(s)}
            self.model.add_exactly_one([*own.values(), *([self.off[s]] if s in self.off else [])])
            self.on |= own
        for group in groups:
            self.model.add_at_most_one(self.on[p] for p in group if p in self.on)

    def loss(self, weights: Mapping[int, int]) -> Any:
        return sum(weights[s] * off for s, off in self.off.items())

    def plan(self, solver: Any) -> dict[int, int]:
        return dict(placement for placement, on in self.on.items() if solver.value(on))


def below(
    component: Component, cuts: Iterable[Cut], ceiling: int, meter: WorkMeter
) -> tuple[Ints | None, int]:
    """Any plan found that loses less than the ceiling, and a proved bound on the loss."""
    constraints, ids = component.constraints, component.constraints.stations
    weights = {ids[row]: component.weight.item(row) for row in np.flatnonzero(component.optional)}
    own = PlacementModel(constraints, weights, clique_groups(constraints))
    for cut in cuts:
        off = sum(n * own.off.get(ids[r], 0) for r, n in zip(cut.rows, cut.shares, strict=True))
        own.model.add(off >= sum(cut.shares) - cut.most)
    own.model.minimize(own.loss(weights))
    own.model.add(own.loss(weights) < ceiling)  # which lets the LP's reduced costs fix variables
    solver = safe_solver()
    solver.parameters.linearization_level = 2  # the cliques are in the LP from the start
    solver.parameters.max_deterministic_time = min(meter.work_left / WORK.cp_sat_second, _LONGEST)
    status = interruptibly(
        lambda: solver.solve(own.model), solver.stop_search, meter.is_out_of_time
    )
    if status == own.cp.INFEASIBLE:
        return None, ceiling
    if status not in (own.cp.OPTIMAL, own.cp.FEASIBLE) or constraints.faults(own.plan(solver)):
        return None, 0
    column = component.column_of(own.plan(solver))
    return column, component.loss(column) if status == own.cp.OPTIMAL else 0
