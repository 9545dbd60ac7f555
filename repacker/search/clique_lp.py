"""A linear relaxation over cliques of placements, whose dual is checked in whole numbers.

At most one placement of a clique can be used. Give each clique a weight, and call a station's
need the least total weight that any one of its channels uses up. If the needs add up to more than
the weights, no plan exists. The LP only proposes the weights; `certified` decides.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.bands import REACH
from repacker.kernels import cliques
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PORTFOLIO
from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays

_SCALE = 2**24  # makes whole numbers of the duals, finely enough to keep a proof


class Cliques(NamedTuple):
    """Sets of placements, each placement as `column * stations + position among the rows`."""

    sets: list[list[int]]
    domain: Flags  # columns by stations


def placement_cliques(arrays: PlanArrays, rows: Ints, nodes: int = PORTFOLIO.lp_nodes) -> Cliques:
    """The maximal cliques, up to a limit, within each two neighbouring channels."""
    k, width = len(rows), arrays.domain.shape[1]
    position = np.full(len(arrays.column), -1)
    position[rows] = np.arange(k)
    links = arrays.links(rows)
    links = links[position[arrays.peer[links]] >= 0]
    rule = np.zeros((width + 1, k, k), np.uint8)  # the peer's column, the subject, the peer
    subjects, peers = position[arrays.constraints.subject[links]], position[arrays.peer[links]]
    rule[:width, subjects, peers] = arrays.constraints.rule[links].T
    domain = arrays.domain[rows].T
    usable = np.append(domain, np.zeros(k, bool))
    found: dict[tuple[int, ...], None] = {}
    for c in range(max(width - 1, 1)):
        low, high = (rule[c + i] >> REACH & 1 == 1 for i in range(2))
        across = (rule[c] >> (REACH + 1) & 1 == 1) | np.eye(k, dtype=bool)
        live = np.flatnonzero(usable[c * k : (c + 2) * k])
        adjacent = np.block([[low, across.T], [across, high]])[np.ix_(live, live)]
        for clique in cliques.maximal_cliques(adjacent.copy(), False, nodes):
            found[tuple((live[clique] + c * k).tolist())] = None
    return Cliques([list(clique) for clique in found if clique], domain)


def needs(found: Cliques, weights: NDArray[np.int64]) -> NDArray[np.int64]:
    """The least weight that each station uses up, wherever it goes."""
    used = np.zeros(found.domain.size, np.int64)
    for at in np.flatnonzero(weights):
        used[found.sets[at]] += weights[at]
    more_than_all = int(weights.sum()) + 1
    return np.asarray(
        np.where(found.domain, used.reshape(found.domain.shape), more_than_all).min(0)
    )


def certified(found: Cliques, weights: NDArray[np.int64]) -> bool:
    return bool((weights >= 0).all() and needs(found, weights).sum() > weights.sum())


def refute(arrays: PlanArrays, rows: Ints, meter: WorkMeter) -> Answer | None:
    """Rows among these that provably cannot coexist, or None if the relaxation allows them all."""
    from ortools.linear_solver import linear_solver_pb2 as messages
    from ortools.linear_solver import pywraplp

    found = placement_cliques(arrays, rows)
    meter.spend(sum(map(len, found.sets)))
    request = messages.MPModelRequest(solver_type="GLOP_LINEAR_PROGRAMMING")
    request.solver_specific_parameters = f"max_number_of_iterations: {PORTFOLIO.lp_iterations}"
    request.solver_time_limit_seconds = min(max(meter.seconds_left, 1e-3), 1e6)
    request.model.maximize = True
    size = found.domain.size
    for usable in found.domain.flat:
        request.model.variable.add(lower_bound=0, objective_coefficient=float(usable))
    own_channels = [list(range(i, size, len(rows))) for i in range(len(rows))]
    for members in found.sets + own_channels:
        request.model.constraint.add(
            upper_bound=1, var_index=members, coefficient=[1] * len(members)
        )
    response = messages.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    duals = np.array(response.dual_value[: len(found.sets)])
    weights = np.rint(np.nan_to_num(duals).clip(0, 1) * _SCALE).astype(np.int64)
    if len(weights) == len(found.sets) and certified(found, weights):
        ids, first = arrays.constraints.ids[rows].tolist(), arrays.constraints.first_channel
        needed, used, n = needs(found, weights) > 0, np.flatnonzero(weights).tolist(), len(rows)
        named = tuple(
            tuple((ids[v % n], v // n + first) for v in found.sets[at] if needed[v % n])
            for at in used
        )
        return Answer("clique lp", None, rows[needed], tuple(weights[used].tolist()), named)
    return None
