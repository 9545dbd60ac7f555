"""The heaviest set of stations that fits."""

from collections.abc import Mapping

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.packing.annealer import Annealer
from repacker.packing.component import Component
from repacker.packing.optimiser import Optimiser, SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem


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
