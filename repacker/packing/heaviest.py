"""The heaviest set of stations that fits."""

from collections.abc import Mapping
from dataclasses import replace

from repacker.constraints import Constraints
from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR
from repacker.packing.component import Component
from repacker.packing.optimiser import Optimiser, SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.plans.annealer import Annealer
from repacker.search.plan_arrays import PlanArrays


def heaviest_packing(
    constraints: Constraints,
    weights: Mapping[int, int],
    required: Mapping[int, int],
    options: SearchOptions,
) -> Packing:
    """Find the heaviest choice of weighted stations that fits beside those of a lawful plan."""
    problem = PackingProblem(constraints, weights, required)
    annealer = Annealer(Component(problem.constraints, weights), options.seed)
    best = Optimiser(problem, annealer, options).run()
    return replace(best, cuts=tuple(cut for part in problem.parts for cut in part.saved_cuts()))


def with_most_weightless(
    constraints: Constraints, weights: Mapping[int, int], best: Packing, options: SearchOptions
) -> Packing:
    """Return as heavy a packing, with as many stations of weight 0 as a second search can fit."""
    weightless = {station for station, weight in weights.items() if weight == 0}
    if weightless <= best.plan.keys():
        return best
    required = {
        station: channel for station, channel in best.plan.items() if station not in weightless
    }
    second = heaviest_packing(constraints, dict.fromkeys(sorted(weightless), 1), required, options)
    plan = max(best.plan, second.plan, key=len)
    return replace(best, plan=plan, interrupted=second.interrupted)


def with_all_that_fit(
    constraints: Constraints, weights: Mapping[int, int], best: Packing
) -> Packing:
    """Return the packing with each station that has a free channel added, heaviest first."""
    arrays = PlanArrays(constraints)
    arrays.follow(best.plan)
    left_out = [station for station in weights if station not in best.plan]
    rows = constraints.rows(sorted(left_out, key=lambda station: -weights[station]))
    columns = arrays.columns.copy()
    placing.fit(arrays.graph, columns, rows, arrays.columns)
    added = arrays.verified_moves(columns, rows[columns[rows] != OFF_AIR])
    plan = dict(sorted({**best.plan, **added}.items()))
    return replace(best, plan=plan, loss=best.loss - sum(weights[station] for station in added))
