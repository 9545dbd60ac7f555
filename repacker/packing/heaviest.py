"""The heaviest set of stations that fits."""

from collections.abc import Mapping

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.schedule import InProcess, Schedule
from repacker.parameters import PACKING
from repacker.solvers.meter import WorkMeter


def heaviest_packing(
    constraints: Constraints,
    weights: Mapping[int, int],
    required: Mapping[int, int] | None = None,
    limit: Limit | None = None,
    seed: int = 0,
    threads: int = 1,
) -> Packing:
    """The heaviest choice of weighted stations that fits beside those of a lawful plan."""
    limit = limit or Limit("exact")
    problem = PackingProblem(constraints, weights, required or {})
    meter = WorkMeter(limit, PACKING.shares)
    problem.first_plans(meter, seed, threads, polish=limit.effort not in (None, "exact"))
    Schedule(problem, meter, seed).run(InProcess(problem, meter))
    return problem.best()
