"""The *path LP*: a plan for a few stations is a path through the channels, from low to high.

On each channel the path picks a set of stations that can share it, and that the set on the channel
below leaves room for. A plan is a path that visits every station. So if the stations can be given
weights such that no path collects them all, there is no plan.

Dynamic programming finds the heaviest path exactly. The weights are the duals of a linear
programme, which is solved by column generation. Constraints two channels apart are dropped, which
can only lose a proof.
"""

from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import FloatGrid, Floats, Graph, Ints, LongGrid, Longs
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import has_bit, links_of, lowest_bit
from repacker.kernels.proofs.primal_simplex import TOLERANCE, improve, start_tableau

MOST_STATIONS = 62  # the bits of a mask

_SCALE = 2**24  # makes whole numbers of the weights, finely enough to keep a proof
_SET_BITS = 16  # the low bits of a path's key, which hold the number of its last set
_SET_MASK = (1 << _SET_BITS) - 1
_SORT_GAPS = (132, 57, 23, 10, 4, 1)  # Ciura's, for Shell sort
_SMOOTHING = 0.6  # the part of each trial that is the best weights so far; the duals alone zigzag
_UNSMOOTHED_EVERY = 4  # trials, since only the duals themselves can show that the LP is solved
_PIVOTS_PER_PATH = 20  # at most, so that a simplex that cycles still ends
_NEGLIGIBLE = 100 * TOLERANCE  # a difference in the LP's value


class ChannelSets(NamedTuple):
    """For each column, every set of some stations that can share it, each as a mask of bits.

    Attributes:
        stations: How many stations there are. They are the first of the rows that were asked for.
        set_count: The number of sets in each column. Set 0 is the empty one.
        members: `members[column, number]` holds the stations of a set.
        bars: The stations that the set rules out of the next column, its members included.
        parent: The number of the set that is the same but for the last member.
    """

    stations: int
    set_count: Longs
    members: LongGrid
    bars: LongGrid
    parent: LongGrid


@hot_loop
def _add_station(graph: Graph, bit_of: Longs, row: int, column: int, sets: ChannelSets) -> None:
    """Add to a column's sets a copy, with the row in it, of each that has room for the row."""
    not_beside = 0
    not_above = bit_of[row]
    has_next_column = column + 1 < graph.domain.shape[1]
    for link in links_of(graph, row):
        peer_bit = bit_of[graph.peer[link]]
        if peer_bit == 0:
            continue
        if has_bit(graph.rule[link, column], REACH):
            not_beside |= peer_bit
        if has_next_column and has_bit(graph.rule[link, column + 1], REACH - 1):
            not_above |= peer_bit
    for parent in range(sets.set_count[column]):
        if not sets.members[column, parent] & not_beside:
            new = sets.set_count[column]
            sets.members[column, new] = sets.members[column, parent] | bit_of[row]
            sets.bars[column, new] = sets.bars[column, parent] | not_above
            sets.parent[column, new] = parent
            sets.set_count[column] += 1


@kernel
def channel_sets(graph: Graph, rows: Ints, most_sets: int) -> ChannelSets:
    """List the sets of as many of the first rows as have at most `most_sets` in every column."""
    width = graph.domain.shape[1]
    shape = (width, 2 * most_sets)  # one more station can at most double them
    sets = ChannelSets(
        stations=len(rows),
        set_count=np.ones(width, np.int64),
        members=np.zeros(shape, np.int64),
        bars=np.zeros(shape, np.int64),
        parent=np.zeros(shape, np.int64),
    )
    bit_of = np.zeros(len(graph.domain), np.int64)
    for station in range(len(rows)):
        bit_of[rows[station]] = 1 << station
    count_before = np.zeros(width, np.int64)
    for station in range(len(rows)):
        too_many = False
        for column in range(width):
            count_before[column] = sets.set_count[column]
            if graph.domain[rows[station], column]:
                _add_station(graph, bit_of, rows[station], column, sets)
            if sets.set_count[column] > most_sets:
                too_many = True
        if too_many:
            return ChannelSets(station, count_before, sets.members, sets.bars, sets.parent)
    return sets


@inlined
def _sort_down(keys: Longs, count: int) -> None:
    """Put the first keys in falling order, by Shell sort. Numba's own takes seconds to compile."""
    for gap in _SORT_GAPS:
        for unsorted in range(gap, count):
            key = keys[unsorted]
            place = unsorted
            while place >= gap and keys[place - gap] < key:
                keys[place] = keys[place - gap]
                place -= gap
            keys[place] = key


class _Paths(NamedTuple):
    """The tables of the dynamic programme.

    Attributes:
        keys: At `column + 1`, the best path to each of the column's sets, heaviest first. A key is
            the path's weight, above `_SET_BITS` bits for the number of that set.
        barred: For each key of the column before this one, the stations that its set bars.
        set_weight: The weight of each set of this column.
        came_from: By column and set, the set before it on its best path.
    """

    keys: LongGrid
    barred: Longs
    set_weight: Longs
    came_from: LongGrid


@hot_loop
def _extend_paths(sets: ChannelSets, weight: Longs, column: int, paths: _Paths) -> None:
    """Work out the best path to each set of a column, from those to the column before."""
    earlier_keys = paths.keys[column]
    keys = paths.keys[column + 1]
    kept = 0
    for number in range(sets.set_count[column]):
        members = sets.members[column, number]
        if number > 0:
            parent = sets.parent[column, number]
            last_member = lowest_bit(members ^ sets.members[column, parent])
            paths.set_weight[number] = paths.set_weight[parent] + weight[last_member]
        rank = 0
        while paths.barred[rank] & members:
            rank += 1
        paths.came_from[column, number] = earlier_keys[rank] & _SET_MASK
        total = (earlier_keys[rank] >> _SET_BITS) + paths.set_weight[number]
        # The empty set bars nobody, so a path that is no heavier than its path is of no use.
        if number == 0 or total > keys[0] >> _SET_BITS:
            keys[kept] = (total << _SET_BITS) | number
            kept += 1
    _sort_down(keys, kept)
    for rank in range(kept):
        paths.barred[rank] = sets.bars[column, keys[rank] & _SET_MASK]


@kernel
def heaviest_path(sets: ChannelSets, weight: Longs, visits: Floats) -> int:
    """Return the most weight that any path collects, exactly.

    A path may visit a station more than once. `visits` is set to how often the heaviest one does.
    """
    width, size = sets.members.shape
    paths = _Paths(
        keys=np.zeros((width + 1, size), np.int64),
        barred=np.zeros(size, np.int64),
        set_weight=np.zeros(size, np.int64),
        came_from=np.zeros((width, size), np.int64),
    )
    for column in range(width):
        _extend_paths(sets, weight, column, paths)
    best_key = paths.keys[width, 0]
    for station in range(len(visits)):
        visits[station] = 0
    number = best_key & _SET_MASK
    for column in range(width - 1, -1, -1):
        members = sets.members[column, number]
        for station in range(len(visits)):
            visits[station] += (members >> station) & 1
        number = paths.came_from[column, number]
    return int(best_key >> _SET_BITS)


@hot_loop
def _trial_weights(duals: Floats, best: Floats, tried: int, demand: Floats, weight: Longs) -> float:
    """Set `weight` between the duals and the best so far (Wentges's smoothing), in whole numbers.

    Returns the weight of the demand.
    """
    smoothing = _SMOOTHING
    if (tried + 1) % _UNSMOOTHED_EVERY == 0:
        smoothing = 0.0
    total = 0.0
    for station in range(len(weight)):
        blend = smoothing * best[station] + (1 - smoothing) * max(duals[station], 0.0)
        weight[station] = _SCALE * min(blend, 1.0)
        total += weight[station] * demand[station]
    return total


@kernel
def propose_weights(
    sets: ChannelSets, demand: Floats, most_paths: int, deepest: bool
) -> tuple[Longs, int]:
    """Return weights that no path may be able to collect, and the number of paths tried.

    The LP seeks the least total of paths that visits each station as often as its `demand`. If that
    is above 1, no plan meets the demand. It stops at the first weights that show this, or goes on
    to the `deepest`. They are found in floats, so only `heaviest_path` can prove anything by them.
    """
    stations = len(demand)
    tableau: FloatGrid = np.zeros((stations + 1, stations + 1))
    start_tableau(tableau, demand)
    duals = tableau[stations]
    paths = np.zeros((most_paths, stations))
    surplus = np.zeros(stations)
    direction = np.zeros(stations + 1)
    weight = np.zeros(stations, np.int64)
    best = np.full(stations, 1 / stations)  # the best weights, scaled so that no path is above 1
    best_total = 0.0  # the demand's weight by them, which is a floor under the LP's value
    tried = np.int64(0)
    for _ in range(_PIVOTS_PER_PATH * most_paths):
        if improve(tableau, paths[:tried], surplus, direction):
            continue
        value = tableau[stations, stations]
        if tried == most_paths or not value > 1 + _NEGLIGIBLE:
            break
        if deepest and value < best_total + _NEGLIGIBLE:
            break
        total = _trial_weights(duals, best, int(tried), demand, weight)
        heaviest = heaviest_path(sets, weight, paths[tried])
        tried += 1
        is_refuted = heaviest < total
        if (is_refuted and not deepest) or total == 0 or heaviest == 0:
            break
        if total / heaviest > best_total:
            best_total = total / heaviest
            for station in range(stations):
                best[station] = weight[station] / heaviest
    if deepest:
        for station in range(stations):
            weight[station] = _SCALE * best[station]
    return weight, int(tried)
