"""The optimizers' rival: CP-SAT with a variable for each placement, and none of our cuts."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

import repacker
from repacker import Band, Constraints
from repacker.bands import Placement
from repacker.packing.bounds.placement_model import PlacementModel, clique_groups
from repacker.packing.cp_sat import safe_solver
from repacker.search.plan_arrays import PlanArrays
from repacker.search.sat.direct_encoding import numbered
from scripts.benchmark.conflict_groups import conflict_groups

_WORKERS = 8  # its portfolio, which shares the cores that it is given
_MOST_FOR_ALL_CLIQUES = 300  # stations; beyond, listing every maximal clique would take the time


def covering_groups(constraints: Constraints) -> list[list[Placement]]:
    stations = constraints.stations
    if len(stations) <= _MOST_FOR_ALL_CLIQUES:
        return clique_groups(constraints)
    rows = np.arange(len(stations), dtype=np.int32)
    variable = numbered(constraints.domain, rows)
    groups = conflict_groups(PlanArrays(constraints), variable, rows)
    first = constraints.first_channel
    placements = [(stations[row], first + column) for row, column in np.argwhere(variable).tolist()]
    return [[placements[v - 1] for v in group if v] for group in groups]


class Solved(NamedTuple):
    plan: dict[int, int] | None  # the best found, if any
    bound: int


class PlainModel(PlacementModel):
    def __init__(self, constraints: Constraints, optional: Collection[int]):
        super().__init__(constraints, optional, covering_groups(constraints))
        self.constraints = constraints

    def minimize(self, objective: Any, seconds: float) -> Solved:
        self.model.minimize(objective)
        solver = safe_solver(_WORKERS)
        solver.parameters.max_time_in_seconds = seconds
        plan = None
        if solver.solve(self.model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            plan = self.plan(solver)
            assert not self.constraints.faults(plan), "the groups do not cover the constraints"
        return Solved(plan, round(solver.best_objective_bound))


def plain_clear(data: str, max_channel: int, seconds: float) -> object:
    found = repacker.load(data)
    known = found.constraints.index
    uhf = [s for s, facts in found.stations.items() if s in known and facts.home_band is Band.UHF]
    domains = dict.fromkeys(uhf, Band.UHF.channels(max_channel))
    model = PlainModel(found.constraints.restrict(domains), uhf)
    plan, bound = model.minimize(sum(model.off.values()), seconds)
    return {"weight": len(uhf) - len(plan or {}), "bound": bound}


def plain_assign(data: str, plan_file: str, max_channel: int, seconds: float) -> object:
    found = repacker.load(data)
    start = {s: c for s, c in repacker.read_plan(plan_file).items() if s in found.constraints.index}
    domains = {s: Band.of(channel).channels(max_channel) for s, channel in start.items()}
    model = PlainModel(found.constraints.restrict(domains), ())
    for (station, channel), variable in model.on.items():
        model.model.add_hint(variable, start[station] == channel)
    homes = {(s, found.stations[s].channel) for s in start} & model.on.keys()
    plan, bound = model.minimize(-sum(model.on[home] for home in sorted(homes)), seconds)
    if not plan:
        return {"weight": len(homes & start.items()), "bound": len(homes)}
    return {"weight": len(homes & plan.items()), "bound": -bound}
