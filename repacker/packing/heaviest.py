"""The heaviest set of stations that fits."""

from collections.abc import Mapping
from dataclasses import replace

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.kernels import search
from repacker.packing.component import Component
from repacker.packing.optimiser import Optimiser, SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.plans.annealer import Annealer
from repacker.search.plan_arrays import PlanArrays


def heaviest_packing(
    constraints: Constraints,
    weights: Mapping[int, int],
    required: Mapping[int, int] | None = None,
    options: SearchOptions | None = None,
) -> Packing:
    """The heaviest choice of weighted stations that fits beside those of a lawful plan."""
    options = options or SearchOptions(Limit("exact"))
    problem = PackingProblem(constraints, weights, required or {})
    improver = Annealer(Component(problem.constraints, weights), options.seed)
    return Optimiser(problem, improver, options).run()


def with_most_weightless(
    constraints: Constraints, weights: Mapping[int, int], best: Packing, options: SearchOptions
) -> Packing:
    """As heavy a packing, with as many of the stations of weight 0 as a second search can fit."""
    weightless = {station for station, weight in weights.items() if not weight}
    if weightless <= best.plan.keys():
        return best
    required = {s: channel for s, channel in best.plan.items() if s not in weightless}
    second = heaviest_packing(constraints, dict.fromkeys(sorted(weightless), 1), required, options)
    plan = max(best.plan, second.plan, key=len)
    return replace(best, plan=plan, interrupted=second.interrupted)


def with_all_that_fit(
    constraints: Constraints, weights: Mapping[int, int], best: Packing
) -> Packing:
    """With each station that has a free channel in the plan added, heaviest first."""
    arrays = PlanArrays(constraints)
    arrays.follow(best.plan)
    left_out = sorted((s for s in weights if s not in best.plan), key=lambda s: -weights[s])
    column = arrays.column.copy()
    rows = constraints.rows(left_out)
    search.fit(*arrays.graph, column, rows, arrays.column)
    added = arrays.verified_moves(column, rows[column[rows] >= 0])
    plan = dict(sorted({**best.plan, **added}.items()))
    return replace(best, plan=plan, loss=best.loss - sum(weights[s] for s in added))
