"""The at-most-one constraints of the benchmark's CP-SAT models."""

import numpy as np

from repacker.kernels.arrays import IntGrid, Ints
from repacker.kernels.proofs import conflict_clauses
from repacker.search.plan_arrays import PlanArrays


def conflict_groups(arrays: PlanArrays, variable: IntGrid, rows: Ints) -> list[list[int]]:
    """List groups of variables, of which at most one is true, that cover the rows' conflicts."""
    nobody = np.zeros(len(variable), bool)
    exclusive = arrays.constraints.exclusive
    flat, pairs = conflict_clauses.conflicts(arrays.graph, exclusive, variable, nobody, rows)
    groups: list[list[int]] = pairs.reshape(-1, 2).tolist()
    size_at = 0
    while size_at < len(flat):
        end = size_at + 1 + flat[size_at]
        groups.append(flat[size_at + 1 : end].tolist())
        size_at = end
    return groups
