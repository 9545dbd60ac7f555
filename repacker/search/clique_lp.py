"""The clique LP: a linear relaxation over cliques of placements, checked in whole numbers.

A *placement* is a station on a channel. At most one placement of a clique can be used. Give each
clique a weight, and call a station's *need* the least total weight that any one of its channels
uses up. If the needs add up to more than the weights, no plan exists. The LP's duals only propose
the weights; `certified` decides.
"""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH, Placement
from repacker.kernels.arrays import FlagGrid, Floats, Ints, Longs
from repacker.kernels.proofs import cliques
from repacker.search.answer import Answer
from repacker.search.meter import WorkMeter
from repacker.search.parameters import PORTFOLIO
from repacker.search.plan_arrays import PlanArrays

_SCALE = 2**24  # makes whole numbers of the duals, finely enough to keep a proof
_SHORTEST_SECONDS = 1e-3  # the LP library reads a limit of 0 as none
_LONGEST_SECONDS = 1e6  # in place of no limit


class PlacementCliques(NamedTuple):
    """Cliques of the placements of some stations.

    Attributes:
        sets: The placements of each clique, each as its place in the flattened `domain`.
        domain: By column and station, whether the placement is allowed.
        stations: The stations' ids.
        first_channel: The channel of column 0.
    """

    sets: list[list[int]]
    domain: FlagGrid
    stations: list[int]
    first_channel: int

    def placements(self, clique: int) -> list[Placement]:
        """List one clique's placements as stations and channels."""
        placements = []
        for place in self.sets[clique]:
            column, position = divmod(place, len(self.stations))
            placements.append((self.stations[position], column + self.first_channel))
        return placements


def placement_cliques(
    arrays: PlanArrays, rows: Ints, nodes: int = PORTFOLIO.lp_nodes
) -> PlacementCliques:
    """Find the maximal cliques within each two neighbouring channels, in so many `nodes` each."""
    count = len(rows)
    rule = _rules_among(arrays, rows)
    domain = arrays.graph.domain[rows].T
    usable = np.append(domain, np.zeros(count, bool))
    distinct: dict[tuple[int, ...], None] = {}
    for column in range(max(arrays.width - 1, 1)):
        in_lower = (rule[column] >> REACH) & 1 == 1
        in_upper = (rule[column + 1] >> REACH) & 1 == 1
        across = (rule[column] >> (REACH + 1)) & 1 == 1
        across |= np.eye(count, dtype=bool)  # a station has only one channel
        conflicts = np.block([[in_lower, across.T], [across, in_upper]])
        first_place = column * count
        places = np.flatnonzero(usable[first_place : first_place + 2 * count])
        adjacent = conflicts[np.ix_(places, places)].copy()
        for clique in cliques.maximal_cliques(adjacent, False, nodes):
            distinct[tuple((places[clique] + first_place).tolist())] = None
    return PlacementCliques(
        sets=[list(clique) for clique in distinct if clique],
        domain=domain,
        stations=arrays.constraints.ids[rows].tolist(),
        first_channel=arrays.constraints.first_channel,
    )


def _rules_among(arrays: PlanArrays, rows: Ints) -> np.ndarray:
    """Return the rules by the peer's column, the row and the peer, with a spare column on top."""
    constraints = arrays.constraints
    position = np.full(len(constraints.ids), -1)
    position[rows] = np.arange(len(rows))
    links = arrays.links(rows)
    links = links[position[constraints.peer[links]] >= 0]
    subjects = position[constraints.subject[links]]
    peers = position[constraints.peer[links]]
    rule = np.zeros((arrays.width + 1, len(rows), len(rows)), np.uint8)
    rule[: arrays.width, subjects, peers] = constraints.rule[links].T
    return rule


def needs(relaxation: PlacementCliques, weights: Longs) -> Longs:
    """Return the least weight that each station uses up, wherever it goes."""
    used = np.zeros(relaxation.domain.size, np.int64)
    for clique in np.flatnonzero(weights):
        used[relaxation.sets[clique]] += weights[clique]
    more_than_all = int(weights.sum()) + 1
    by_column = np.where(relaxation.domain, used.reshape(relaxation.domain.shape), more_than_all)
    return np.asarray(by_column.min(axis=0))


def certified(relaxation: PlacementCliques, weights: Longs) -> bool:
    """Return whether the cliques' weights prove that there is no plan."""
    return bool((weights >= 0).all() and needs(relaxation, weights).sum() > weights.sum())


def refute(arrays: PlanArrays, rows: Ints, meter: WorkMeter) -> Answer | None:
    """Find rows among these that provably cannot coexist, or None if the LP allows them all."""
    relaxation = placement_cliques(arrays, rows)
    meter.spend(sum(map(len, relaxation.sets)))
    duals = _clique_duals(relaxation, meter.seconds_left)
    weights = np.rint(np.nan_to_num(duals).clip(0, 1) * _SCALE).astype(np.int64)
    if len(weights) != len(relaxation.sets) or not certified(relaxation, weights):
        return None
    core = rows[needs(relaxation, weights) > 0]
    in_core = set(arrays.constraints.ids[core].tolist())
    used = np.flatnonzero(weights).tolist()
    used_cliques = []
    for clique in used:
        placements = relaxation.placements(clique)
        kept = [(station, channel) for station, channel in placements if station in in_core]
        used_cliques.append(tuple(kept))
    return Answer(
        "clique lp", core=core, weights=tuple(weights[used].tolist()), cliques=tuple(used_cliques)
    )


def _clique_duals(relaxation: PlacementCliques, seconds: float) -> Floats:
    """Place as many stations as the cliques allow, in fractions, and return the cliques' duals."""
    from ortools.linear_solver import linear_solver_pb2 as messages
    from ortools.linear_solver import pywraplp

    request = messages.MPModelRequest(solver_type="GLOP_LINEAR_PROGRAMMING")
    request.solver_specific_parameters = f"max_number_of_iterations: {PORTFOLIO.lp_iterations}"
    request.solver_time_limit_seconds = min(max(seconds, _SHORTEST_SECONDS), _LONGEST_SECONDS)
    request.model.maximize = True
    for usable in relaxation.domain.flat:
        request.model.variable.add(lower_bound=0, objective_coefficient=float(usable))
    count = len(relaxation.stations)
    places = range(relaxation.domain.size)
    of_each_station = [list(places[position::count]) for position in range(count)]
    for group in relaxation.sets + of_each_station:
        request.model.constraint.add(upper_bound=1, var_index=group, coefficient=[1] * len(group))
    response = messages.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, response)
    return np.array(response.dual_value[: len(relaxation.sets)])
