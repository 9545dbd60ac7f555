"""Branch and bound over who is off the air, which stops at each cover so that cuts can be added.

A *cover* is a set of stations to take off the air that meets every cut. The tree is searched depth
first, with pseudocost branching and reduced-cost fixing. Every node is closed, and every station
fixed, by a bound in whole numbers, so no rounding in `dual_simplex.py` can lose a cover.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from repacker.kernels.arrays import FloatGrid, Floats, Longs
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.proofs.dual_simplex import (
    AGE,
    FREE,
    IN_USE,
    LEAST_PIVOT,
    TOLERANCE,
    WORK_DONE,
    Covering,
    Fixed,
    Scratch,
    Simplex,
    exact_bound,
    has_no_cover,
    relax,
)

NEVER = 2**62  # the bound where there is no cover

# Why `search` has returned.
FINISHED = 0
AT_COVER = 1
PAUSED = 2

# The places in `Tree.counters`.
DEPTH = 0  # the number of open nodes
FLOOR = 1  # the least bound of the nodes that have been closed

_WORK_PER_NODE = 100  # for each station, besides the pivots
_FIRST_GAIN = 0.3  # the part of its cost by which branching on a station is thought to gain
_LEAST_GAIN = 1e-4


class Tree(NamedTuple):
    """The open nodes, as a stack, and what branching has gained so far.

    Attributes:
        fixed: By node and station: `FREE`, 0 for on the air, or 1 for off.
        branched_on: For each node, the station that its parent branched on.
        moved: How far that has moved the station. It is 0 once the gain has been counted.
        parent_cost: The cost of the parent's relaxation.
        gain_sum: By station and side, the sum of the rises in cost for each unit moved.
        gain_count: By station and side, how many rises are in that sum.
        counters: See `DEPTH` and `FLOOR`.
    """

    fixed: Annotated[NDArray[np.int8], numba.int8[:, ::1]]
    branched_on: Longs
    moved: Floats
    parent_cost: Floats
    gain_sum: FloatGrid
    gain_count: FloatGrid
    counters: Longs


def new_tree(cost: Floats) -> Tree:
    """Return a tree without nodes, for stations with these costs."""
    stations = len(cost)
    most_nodes = stations + 2
    first_gain = cost * _FIRST_GAIN + _LEAST_GAIN
    return Tree(
        fixed=np.zeros((most_nodes, stations), np.int8),
        branched_on=np.zeros(most_nodes, np.int64),
        moved=np.zeros(most_nodes),
        parent_cost=np.zeros(most_nodes),
        gain_sum=np.column_stack([first_gain, first_gain]),
        gain_count=np.ones((stations, 2)),
        counters=np.zeros(2, np.int64),
    )


def restart(tree: Tree) -> None:
    """Leave only the root open. What branching has gained is kept."""
    tree.fixed[0] = FREE
    tree.moved[0] = 0
    tree.counters[DEPTH] = 1
    tree.counters[FLOOR] = NEVER


def new_scratch(problem: Covering) -> Scratch:
    stations = len(problem.weight)
    shortfall = np.empty(problem.cuts, np.float32)
    return Scratch(np.empty(stations), shortfall, np.empty(stations, np.int64))


@kernel
def solve_root(problem: Covering, simplex: Simplex, tree: Tree, scratch: Scratch) -> int:
    """Solve the relaxation at the root, and return its proved bound."""
    fixed = tree.fixed[0]
    if has_no_cover(problem, fixed, scratch, problem.cuts):
        return NEVER
    relax(problem, simplex, fixed, scratch, np.inf)
    return exact_bound(problem, simplex, fixed, scratch.weight_left)


@inlined
def _solve_node(
    problem: Covering, simplex: Simplex, fixed: Fixed, scratch: Scratch, most: int
) -> tuple[float, int]:
    """Return a node's relaxed cost and its proved bound. It stops once that is above `most`."""
    enough = most / problem.unit + LEAST_PIVOT
    cost = relax(problem, simplex, fixed, scratch, enough)
    bound = exact_bound(problem, simplex, fixed, scratch.weight_left)
    if bound <= most and cost >= enough:  # only rounding made it seem to be enough
        cost = relax(problem, simplex, fixed, scratch, np.inf)
        bound = exact_bound(problem, simplex, fixed, scratch.weight_left)
    if bound <= most and has_no_cover(problem, fixed, scratch, simplex.counters[IN_USE]):
        bound = NEVER
    simplex.counters[WORK_DONE] += _WORK_PER_NODE * len(fixed)
    return cost, bound


@inlined
def _count_gain(tree: Tree, node: int, cost: float) -> None:
    """Learn from a node's cost what its parent's branching has gained."""
    if tree.moved[node] > 0:
        station = tree.branched_on[node]
        side = tree.fixed[node, station]
        rise = max(cost - tree.parent_cost[node], LEAST_PIVOT)
        tree.gain_sum[station, side] += rise / tree.moved[node]
        tree.gain_count[station, side] += 1
        tree.moved[node] = 0


@inlined
def _close_node(tree: Tree, bound: int) -> None:
    tree.counters[FLOOR] = min(tree.counters[FLOOR], bound)
    tree.counters[DEPTH] -= 1


@hot_loop
def _fix_by_reduced_cost(
    tree: Tree, fixed: Fixed, off: Floats, weight_left: Longs, bound: int, most: int
) -> bool:
    """Fix each station whose other side is above `most`. Returns whether the LP must follow."""
    must_follow = False
    for station in range(len(fixed)):
        other_side = bound + abs(weight_left[station])
        if fixed[station] == FREE and other_side > most:
            tree.counters[FLOOR] = min(tree.counters[FLOOR], other_side)
            fixed[station] = 1 if weight_left[station] < 0 else 0
            if abs(fixed[station] - off[station]) > TOLERANCE:
                must_follow = True
    return must_follow


@hot_loop
def _likely_gains(tree: Tree, off: Floats, station: int) -> tuple[float, float]:
    """Return by how much fixing the station on the air, and off it, should raise the bound."""
    if_on = abs(off[station]) * tree.gain_sum[station, 0] / tree.gain_count[station, 0]
    if_off = abs(1 - off[station]) * tree.gain_sum[station, 1] / tree.gain_count[station, 1]
    return if_on, if_off


@inlined
def _best_fractional(tree: Tree, fixed: Fixed, off: Floats) -> int:
    """Return the fractional station whose two sides should raise the bound most, or -1."""
    best = -1
    greatest = -1.0
    for station in range(len(off)):
        if fixed[station] == FREE and TOLERANCE < off[station] < 1 - TOLERANCE:
            if_on, if_off = _likely_gains(tree, off, station)
            if if_on * if_off > greatest:
                best = station
                greatest = if_on * if_off
    return best


@inlined
def _heaviest_free(problem: Covering, fixed: Fixed) -> int:
    """Return the heaviest station that the node has not fixed, or -1."""
    heaviest = -1
    for station in range(len(fixed)):
        if fixed[station] == FREE and (
            heaviest < 0 or problem.cost[station] > problem.cost[heaviest]
        ):
            heaviest = station
    return heaviest


@inlined
def _weigh_leaf(problem: Covering, simplex: Simplex, fixed: Fixed, scratch: Scratch) -> int:
    """Return the weight of a node that fixes everyone, or more than `NEVER` if it is no cover."""
    weight = NEVER if has_no_cover(problem, fixed, scratch, problem.cuts) else 0
    for station in range(len(fixed)):
        if fixed[station] == 1:
            weight += problem.weight[station]
        if abs(simplex.off[station] - fixed[station]) > TOLERANCE:
            simplex.off[station] = fixed[station]
            simplex.counters[AGE] = NEVER  # this has broken the simplex, so it must start over
    return weight


@inlined
def _branch(tree: Tree, node: int, off: Floats, station: int, cost: float) -> None:
    """Replace the node by two that fix the station. The one with the lower likely bound is next."""
    if_on, if_off = _likely_gains(tree, off, station)
    next_side = 1 if if_on > if_off else 0
    for other in range(len(off)):
        tree.fixed[node + 1, other] = tree.fixed[node, other]
    tree.fixed[node, station] = 1 - next_side
    tree.fixed[node + 1, station] = next_side
    for child in range(node, node + 2):
        tree.branched_on[child] = station
        tree.moved[child] = abs(tree.fixed[child, station] - off[station])
        tree.parent_cost[child] = cost
    tree.counters[DEPTH] += 1


@kernel
def search(
    problem: Covering,
    simplex: Simplex,
    tree: Tree,
    scratch: Scratch,
    most: int,
    split_cover: bool,
    most_work: int,
) -> int:
    """Go on among the covers that weigh at most `most`, and return why it stopped.

    `AT_COVER` means that `simplex.off` is a cover. Its node stays open, so before the next call add
    a cut or lower `most`, or else pass `split_cover` to branch there. `PAUSED` means that the
    simplex's `WORK_DONE` has reached `most_work`.
    """
    while tree.counters[DEPTH] > 0 and simplex.counters[WORK_DONE] < most_work:
        node = tree.counters[DEPTH] - 1
        fixed = tree.fixed[node]
        cost, bound = _solve_node(problem, simplex, fixed, scratch, most)
        _count_gain(tree, node, cost)
        if bound > most:
            _close_node(tree, bound)
            continue
        if _fix_by_reduced_cost(tree, fixed, simplex.off, scratch.weight_left, bound, most):
            continue
        station = _best_fractional(tree, fixed, simplex.off)
        if station < 0:  # the LP's answer is whole
            station = _heaviest_free(problem, fixed)
            if station < 0:
                weight = _weigh_leaf(problem, simplex, fixed, scratch)
                if weight <= most:
                    return AT_COVER
                _close_node(tree, weight)
                continue
            if not split_cover:
                return AT_COVER
        split_cover = False
        _branch(tree, node, simplex.off, station, cost)
    return PAUSED if tree.counters[DEPTH] > 0 else FINISHED
