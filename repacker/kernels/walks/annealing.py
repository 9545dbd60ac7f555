"""Simulated annealing over lawful plans, whose moves are ejection chains.

A *move* forces one station that costs something onto a channel, and ejects those in its way. Each
of those then takes the channel whose occupants weigh least, and ejects them in turn. In the end the
move is undone as far back as the best plan that it met. It may keep a plan that is worse than the
one it started from, by a random amount that shrinks as the temperature falls.

A station's *cost* is what the plan loses by it. Its *weight* only says how hard it is to eject.
"""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import OFF_AIR, Floats, Graph, Ints, LongGrid, Longs, Words
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import RULE_BITS, TWO_APART, links_of, next_random, unsigned
from repacker.kernels.walks.trail import place_on_trail
from repacker.kernels.walks.walk_parameters import Cooling, MoveParameters

MUST_STAY = -1  # in place of the cost of being off the air

_NOWHERE = 1e30  # above the weight of any ejection
_LEAST_NOISE = 1e-3  # so that ties between free channels are broken at random too
_MOST_MISSES = 20  # draws for each row that meet no cost, after which none has any


class Costs(NamedTuple):
    """What each row costs, and how hard it is to eject.

    Attributes:
        off_air: The cost while it has no channel, or `MUST_STAY`.
        away: The cost while it has any channel but its home.
        home: Its home column, or `OFF_AIR` if it has none.
        weight: How hard it is to eject.
        home_weight: How much harder that is while it is at home.
    """

    off_air: Longs
    away: Longs
    home: Ints
    weight: Floats
    home_weight: Floats


class _Annealing(NamedTuple):
    """The working memory of the moves.

    Attributes:
        columns: The plan as it wanders.
        weight: How hard each row is to eject now.
        growth: The share by which each row's weight has grown while it waited, in this move.
        tabu_until: For each row and column, the step until which the row may not eject from there.
        in_the_way: For the row being placed, the weight that blocks `column`, at `column + REACH`.
        waiting: The rows that this move has ejected, and not yet placed again.
        trail_row: The row of each change that this move has made, in order.
        trail_column: The column that the row had before that change.
        rng: The random generator's state, in an array so that it can change.
    """

    columns: Ints
    weight: Floats
    growth: Floats
    tabu_until: LongGrid
    in_the_way: Floats
    waiting: Ints
    trail_row: Ints
    trail_column: Ints
    rng: Words


class _Move(NamedTuple):
    """The row that a move forces in, the step at which it starts, and its limits."""

    row: int
    first_step: int
    most_steps: float
    allowed_loss: int  # by how much the plan that it keeps may be worse


@inlined
def _random(walk: _Annealing) -> float:
    """Draw a number between 0 and 1."""
    walk.rng[0] = next_random(walk.rng[0])
    top_53_bits = np.int64(walk.rng[0] >> unsigned(11))
    return (top_53_bits + 0.5) / 2.0**53


@hot_loop
def _cost(costs: Costs, row: int, column: int) -> int:
    """Return what the row costs in a column. One that must stay is counted apart while it waits."""
    if column == OFF_AIR:
        return int(max(costs.off_air[row], 0))
    if column == costs.home[row]:
        return 0
    return int(costs.away[row])


@hot_loop
def _resting_weight(costs: Costs, row: int, column: int) -> float:
    """Return how hard the row is to eject from a column, before any growth."""
    if column == costs.home[row]:
        return float(costs.weight[row] + costs.home_weight[row])
    return float(costs.weight[row])


@inlined
def _weigh_blockers(graph: Graph, walk: _Annealing, row: int) -> None:
    """Fill `in_the_way` for the row. This loop is hot, so it multiplies where it would branch."""
    in_the_way = walk.in_the_way
    for place in range(len(in_the_way)):
        in_the_way[place] = 0
    for link in links_of(graph, row):
        peer = unsigned(graph.peer[link])
        peer_column = unsigned(max(walk.columns[peer], 0))
        is_on_air = walk.columns[peer] >= 0
        bits = graph.rule[link, peer_column] * is_on_air
        weight = walk.weight[peer]
        in_the_way[peer_column + unsigned(1)] += (bits >> 1 & 1) * weight
        in_the_way[peer_column + unsigned(2)] += (bits >> 2 & 1) * weight
        in_the_way[peer_column + unsigned(3)] += (bits >> 3 & 1) * weight
        if bits & TWO_APART:
            in_the_way[peer_column] += (bits & 1) * weight
            in_the_way[peer_column + unsigned(4)] += (bits >> 4) * weight


@hot_loop
def _lightest_column(
    graph: Graph, costs: Costs, walk: _Annealing, row: int, step: int, noise: float
) -> tuple[int, float]:
    """Return the column whose occupants weigh least, or `OFF_AIR`, and their weight with noise."""
    _weigh_blockers(graph, walk, row)
    best_column = OFF_AIR
    least_weight = _NOWHERE
    for column in range(graph.domain.shape[1]):
        weight = walk.in_the_way[column + REACH]
        if graph.domain[row, column] and (weight == 0 or walk.tabu_until[row, column] <= step):
            adjustment = (noise * weight + _LEAST_NOISE) * _random(walk)
            if column == costs.home[row]:
                adjustment -= costs.home_weight[row]
            weight += adjustment
            if weight < least_weight:
                best_column = column
                least_weight = weight
    return best_column, least_weight


@inlined
def _eject_conflicts(
    graph: Graph, walk: _Annealing, row: int, column: int, trail_length: int
) -> int:
    """Take off the air all who interfere with the row in its column. Returns the trail's length."""
    for link in links_of(graph, row):
        # This is `rules_out` with a single branch, since the loop is hot.
        peer = graph.peer[link]
        peer_column = walk.columns[unsigned(peer)]
        bit = unsigned(column - peer_column + REACH)
        is_near = (bit < unsigned(RULE_BITS)) & (peer_column >= 0)
        bits = graph.rule[link, unsigned(max(peer_column, 0))] * is_near
        if bits >> (bit & unsigned(7)) & 1:
            trail_length = place_on_trail(walk, peer, OFF_AIR, trail_length)
    return trail_length


@inlined
def _undo_back_to(costs: Costs, walk: _Annealing, kept_length: int, trail_length: int) -> None:
    """Undo all but the first changes of the trail, and put every weight back to rest."""
    for entry in range(trail_length - 1, -1, -1):
        row = walk.trail_row[entry]
        if entry >= kept_length:
            walk.columns[row] = walk.trail_column[entry]
        walk.weight[row] = _resting_weight(costs, row, walk.columns[row])
        walk.growth[row] = 0


@inlined
def _choose_column(
    graph: Graph,
    costs: Costs,
    walk: _Annealing,
    row: int,
    step: int,
    forced: bool,
    tuning: MoveParameters,
) -> int:
    """Return where a waiting row goes, or `OFF_AIR` if it must wait and grow heavier first."""
    if forced and costs.home[row] != OFF_AIR:
        return int(costs.home[row])
    column, in_the_way = _lightest_column(graph, costs, walk, row, step, tuning.noise)
    walk.growth[row] += tuning.growth
    most_ejected = tuning.boldness * costs.weight[row] * (1 + walk.growth[row])
    if not forced and in_the_way > most_ejected:
        return OFF_AIR
    return column


@hot_loop
def _make_move(
    graph: Graph, costs: Costs, walk: _Annealing, move: _Move, tuning: MoveParameters
) -> tuple[int, int]:
    """Force a row in, and keep the best plan met. Returns the change in cost, and the last step."""
    change = _cost(costs, move.row, OFF_AIR) - _cost(costs, move.row, walk.columns[move.row])
    missing = 1 if costs.off_air[move.row] == MUST_STAY else 0  # such rows among the waiting
    trail_length = place_on_trail(walk, move.row, OFF_AIR, 0)
    walk.waiting[0] = move.row
    waiting = 1
    allowed_loss = move.allowed_loss
    kept_length = 0
    kept_change = 0
    step = move.first_step
    trail_limit = len(walk.trail_row) - len(walk.columns)  # one step may eject everyone
    while 0 < waiting <= tuning.most_waiting and trail_length < trail_limit:
        if step - move.first_step >= move.most_steps:
            break
        step += 1
        position = int(_random(walk) * waiting)
        row = walk.waiting[position]
        column = _choose_column(graph, costs, walk, row, step, trail_length == 1, tuning)
        if column == OFF_AIR:
            continue

        waiting -= 1
        walk.waiting[position] = walk.waiting[waiting]
        first_ejected = place_on_trail(walk, row, column, trail_length)
        walk.weight[row] = _resting_weight(costs, row, column) * (1 + walk.growth[row])
        change += _cost(costs, row, column) - _cost(costs, row, OFF_AIR)
        if costs.off_air[row] == MUST_STAY:
            missing -= 1

        trail_length = _eject_conflicts(graph, walk, row, column, first_ejected)
        for entry in range(first_ejected, trail_length):
            ejected = walk.trail_row[entry]
            lost_column = walk.trail_column[entry]
            walk.waiting[waiting] = ejected
            waiting += 1
            walk.tabu_until[ejected, lost_column] = step + int(tuning.tabu * (1 + _random(walk)))
            change += _cost(costs, ejected, OFF_AIR) - _cost(costs, ejected, lost_column)
            if costs.off_air[ejected] == MUST_STAY:
                missing += 1

        if missing == 0 and change <= allowed_loss:
            kept_length = trail_length
            kept_change = change
            allowed_loss = change
    _undo_back_to(costs, walk, kept_length, trail_length)
    return kept_change, step


@inlined
def _new_walk(graph: Graph, costs: Costs, start: Ints, seed: int, longest_move: int) -> _Annealing:
    """Allocate the working memory, for a walk from the plan `start`."""
    stations, width = graph.domain.shape
    trail_size = stations + 2 * longest_move + 2
    walk = _Annealing(
        start.copy(),
        np.zeros(stations),
        np.zeros(stations),
        np.zeros((stations, width), np.int64),
        np.zeros(width + 2 * REACH),
        np.empty(stations, np.int32),
        np.empty(trail_size, np.int32),
        np.empty(trail_size, np.int32),
        np.empty(1, np.uint64),
    )
    walk.rng[0] = seed
    for row in range(stations):
        walk.weight[row] = _resting_weight(costs, row, start[row])
    return walk


@hot_loop
def _copy(source: Ints, target: Ints) -> None:
    """Do `target[:] = source`, which takes numba seconds to compile."""
    for row in range(len(source)):
        target[row] = source[row]


@kernel
def anneal(
    graph: Graph,
    costs: Costs,
    best: Ints,
    rows: Ints,
    steps: int,
    seed: int,
    cooling: Cooling,
    tuning: MoveParameters,
) -> int:
    """Improve the plan `best` in place, by moves for those of the rows that cost anything.

    The temperature falls evenly over the given number of steps. Returns the steps taken.
    """
    walk = _new_walk(graph, costs, best, seed, int(cooling.longest_move))
    above_best = 0
    step = 0
    misses = 0
    while step < steps and misses < _MOST_MISSES * len(rows):
        row = rows[int(_random(walk) * len(rows))]
        cost = _cost(costs, row, walk.columns[row])
        if cost <= 0:
            misses += 1
            continue
        misses = 0
        heat = cooling.first_heat + (cooling.last_heat - cooling.first_heat) * step / steps
        allowed_loss = int(-heat * cost * np.log(_random(walk)))  # Metropolis's rule
        # Moves of each order of length get an equal share of the time.
        length = min(cooling.shortest_move / _random(walk), cooling.longest_move)
        move = _Move(row, step, length, allowed_loss)
        change, step = _make_move(graph, costs, walk, move, tuning)
        above_best += change
        if above_best < 0 or (above_best == 0 and change != 0):
            above_best = 0
            _copy(walk.columns, best)
    if above_best == 0:
        _copy(walk.columns, best)
    return step
