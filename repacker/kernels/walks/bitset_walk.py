"""The walk of `local_search.py` within a region, on bitsets. A step is several times as quick.

The region's stations are numbered from 0, and a set of them is a bit for each, 64 to a *word*. The
walk goes in legs. Between legs the weights only fade, so it learns who is hard to place.
"""

from typing import Annotated, Any, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from repacker.bands import REACH
from repacker.kernels.arrays import OFF_AIR, Flags, Graph, IntGrid, Ints, LongGrid, Longs, WordGrid
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import (
    RANDOM_MULTIPLIER,
    choice_key,
    column_in,
    cost_in,
    links_of,
    lowest_bit,
    next_random,
    random_below,
    second_random_below,
    unsigned,
)
from repacker.kernels.walks.parameters import RegionWalkParameters
from repacker.kernels.walks.vector_blockers import LANES, find_blockers

MOST_COLUMNS = 64  # the columns worth a look are the bits of one word

_OUTSIDE_DOMAIN = 1 << 20  # more blockers than any column can have
_TABU = 1 << 20  # more than any ejection can cost
_NO_CHOICE = 1 << 62  # above the `choice_key` of any column


class Bitsets(NamedTuple):
    """A region's constraints. Its columns are padded to a multiple of `LANES`.

    Attributes:
        blocks: `blocks[station, word, plane, column]` holds the stations of that word which would
            rule out the column for the station, if they were in `column + plane - reach`.
        base_count: By station and column, what its count of blockers starts from: 0, or
            `_OUTSIDE_DOMAIN`.
    """

    blocks: Annotated[NDArray[np.uint64], numba.uint64[:, :, :, ::1]]
    base_count: LongGrid


class _Walk(NamedTuple):
    """The working memory of the walk.

    Attributes:
        columns: The plan as it wanders.
        best: The last plan that was as good as any, saved just before the walk gets worse.
        weight: How hard each station is to eject.
        unplaced: The stations that have no channel, followed by unused places.
        critical: Flags each station without which all the others have been seen to fit.
        occupants: `occupants[word, column + reach]` holds the stations in the column.
        blockers: By word and column, those who block the station that is being placed.
        blocker_count: By column, how many those are.
        repeat_cost: By station and column, what repeated use has added to its cost in this leg.
        tabu_until: By station and column, the step until which it may not eject from there.
    """

    columns: Ints
    best: Ints
    weight: Ints
    unplaced: Ints
    critical: Flags
    occupants: WordGrid
    blockers: WordGrid
    blocker_count: Longs
    repeat_cost: IntGrid
    tabu_until: IntGrid


@hot_loop
def _fill_bitsets(graph: Graph, rows: Ints, number_of: Ints, bitsets: Bitsets) -> None:
    """Write the constraints among the rows into empty bitsets. `number_of` is -1 for the rest."""
    width = graph.domain.shape[1]
    planes = bitsets.blocks.shape[2]
    for blocker in range(len(rows)):
        for column in range(bitsets.base_count.shape[1]):
            if column >= width or not graph.domain[rows[blocker], column]:
                bitsets.base_count[blocker, column] = _OUTSIDE_DOMAIN
        word = unsigned(blocker >> 6)
        place = unsigned(blocker & 63)
        for link in links_of(graph, rows[blocker]):
            station = number_of[graph.peer[link]]
            if station < 0:
                continue
            for plane in range(planes):
                rule_bit = plane + REACH - planes // 2
                for column in range(unsigned(width)):
                    bit = unsigned(graph.rule[link, column] >> rule_bit) & unsigned(1)
                    bitsets.blocks[unsigned(station), word, unsigned(plane), column] |= bit << place


@kernel
def as_bitsets(graph: Graph, rows: Ints, reach: int) -> Bitsets:
    """Return the constraints among the rows, none of which joins channels over `reach` apart."""
    stations = len(rows)
    words = (stations + 63) // 64
    width = (graph.domain.shape[1] + LANES - 1) // LANES * LANES
    bitsets = Bitsets(
        blocks=np.zeros((stations, words, 2 * reach + 1, width), np.uint64),
        base_count=np.zeros((stations, width), np.int64),
    )
    number_of = np.full(len(graph.domain), -1, np.int32)
    for station in range(stations):
        number_of[rows[station]] = station
    _fill_bitsets(graph, rows, number_of, bitsets)
    return bitsets


@inlined
def _candidate_columns(bitsets: Bitsets, walk: _Walk, station: int) -> Any:
    """Find the station's blockers, and return a bit for each column that has few, or the fewest."""
    blocks = bitsets.blocks[station]
    base_count = bitsets.base_count[station]
    count = walk.blocker_count
    candidates = unsigned(0)
    for word in range(unsigned(len(walk.occupants))):
        candidates = unsigned(0)  # only the last word's answer has the whole count behind it
        count_before = count if word else base_count
        for column in range(unsigned(0), unsigned(len(count)), unsigned(LANES)):
            have_few = find_blockers(
                blocks[word], walk.occupants[word], walk.blockers[word], count_before, count, column
            )
            candidates |= have_few << column
    if not candidates:
        fewest = _OUTSIDE_DOMAIN - 1
        for column in range(len(count)):
            fewest = min(fewest, count[column])
        for column in range(unsigned(len(count))):
            candidates |= unsigned(count[column] == fewest) << column
    return candidates


@inlined
def _weight_in_the_way(walk: _Walk, column: int) -> int:
    """Return the weight of all who block the column.

    The first two of a word are weighed without a branch, which would often be mispredicted.
    """
    total = 0
    for word in range(unsigned(len(walk.blockers))):
        first_station = word * unsigned(64)
        from_first = walk.blockers[word, column]
        from_second = from_first & (from_first - unsigned(1))
        rest = from_second & (from_second - unsigned(1))
        has_first = from_first != 0
        has_second = from_second != 0
        total += walk.weight[first_station + unsigned(lowest_bit(from_first))] * has_first
        total += walk.weight[first_station + unsigned(lowest_bit(from_second))] * has_second
        while rest:
            total += walk.weight[first_station + unsigned(lowest_bit(rest))]
            rest &= rest - unsigned(1)
    return total


@inlined
def _cheapest_column(bitsets: Bitsets, walk: _Walk, station: int, step: int, rng: int) -> int:
    """Return a free column, or else one that ejects little and is not tabu, or else `OFF_AIR`."""
    candidates = _candidate_columns(bitsets, walk, station)
    least_key = _NO_CHOICE
    tie_break = rng
    while candidates:
        column = unsigned(lowest_bit(candidates))
        candidates &= candidates - unsigned(1)
        tie_break = tie_break * unsigned(RANDOM_MULTIPLIER) + unsigned(1)
        cost = _weight_in_the_way(walk, column)
        # The history counts only against a column that is not free. Branches here cost too much.
        is_tabu = walk.tabu_until[station, column] > step
        ejects = cost > 0
        cost += ejects * (walk.repeat_cost[station, column] + is_tabu * _TABU)
        least_key = min(least_key, choice_key(cost, tie_break, column))
    if cost_in(least_key) >= _TABU:
        return OFF_AIR
    return column_in(least_key)


@inlined
def _flip_occupant(walk: _Walk, station: int, column: int, reach: int) -> None:
    """Add the station to the column's occupants, or take it out if it is among them."""
    word = station >> unsigned(6)
    bit = unsigned(1) << (station & unsigned(63))
    walk.occupants[word, unsigned(column + reach)] ^= bit


@inlined
def _lay_out(walk: _Walk, reach: int) -> int:
    """Fill `occupants` and `unplaced` from the plan, and return the number of the unplaced."""
    for word in range(len(walk.occupants)):
        for column in range(walk.occupants.shape[1]):
            walk.occupants[word, column] = 0
    unplaced = 0
    for station in range(unsigned(len(walk.columns))):
        if walk.columns[station] == OFF_AIR:
            walk.unplaced[unplaced] = station
            unplaced += 1
        else:
            _flip_occupant(walk, station, walk.columns[station], reach)
    return unplaced


@inlined
def _eject_blockers(walk: _Walk, column: int, reach: int, tabu_until: int, unplaced: int) -> int:
    """Take off the air all who block the column, and return the number of the unplaced."""
    for word in range(unsigned(len(walk.blockers))):
        blockers = walk.blockers[word, column]
        while blockers:
            blocker = word * unsigned(64) + unsigned(lowest_bit(blockers))
            blockers &= blockers - unsigned(1)
            lost_column = walk.columns[blocker]
            _flip_occupant(walk, blocker, lost_column, reach)
            walk.tabu_until[blocker, unsigned(lost_column)] = tabu_until
            walk.columns[blocker] = OFF_AIR
            walk.unplaced[unplaced] = blocker
            unplaced += 1
    return unplaced


@hot_loop
def _walk_leg(
    bitsets: Bitsets, walk: _Walk, rng: int, tuning: RegionWalkParameters
) -> tuple[int, int]:
    """Walk one leg, to a plan as good as any that it met. Returns the unplaced, and the steps."""
    reach = bitsets.blocks.shape[2] // 2
    unplaced = _lay_out(walk, reach)
    fewest_unplaced = unplaced
    step = 0
    best_step = 0
    while unplaced and (step < tuning.leg_steps or unplaced > fewest_unplaced):
        step += 1
        if unplaced <= fewest_unplaced:
            fewest_unplaced = unplaced
            best_step = step
        elif step - best_step > tuning.patience:
            for other in range(unsigned(len(walk.columns))):
                walk.columns[other] = walk.best[other]
            unplaced = _lay_out(walk, reach)
            continue

        # Choose a station, and the channel where it ejects least.
        rng = next_random(rng)
        chosen = random_below(rng, unplaced)
        station = unsigned(walk.unplaced[chosen])
        cheapest = _cheapest_column(bitsets, walk, station, step, rng)
        walk.weight[station] += 1
        walk.critical[station] |= unplaced == 1
        if cheapest == OFF_AIR:
            continue
        column = unsigned(cheapest)
        if unplaced == fewest_unplaced and walk.blocker_count[column] > 1:
            for other in range(unsigned(len(walk.columns))):
                walk.best[other] = walk.columns[other]

        # Place it, and eject those in its way.
        unplaced -= 1
        walk.unplaced[chosen] = walk.unplaced[unplaced]
        walk.columns[station] = column
        walk.repeat_cost[station, column] += tuning.repeat_cost
        tabu_until = step + tuning.tabu + second_random_below(rng, tuning.tabu)
        unplaced = _eject_blockers(walk, column, reach, tabu_until, unplaced)
        _flip_occupant(walk, station, cheapest, reach)
    return unplaced, step


@hot_loop
def _end_leg(walk: _Walk, trouble: Longs, tuning: RegionWalkParameters) -> None:
    """Add the weights' growth to `trouble`, let it fade, and forget the history."""
    for station in range(len(trouble)):
        growth = walk.weight[station] - tuning.start_weight
        trouble[station] += growth
        walk.weight[station] = tuning.start_weight + growth * tuning.kept_percent // 100
        for column in range(walk.tabu_until.shape[1]):
            walk.repeat_cost[station, column] = 0
            walk.tabu_until[station, column] = 0


@kernel
def walk_region(
    bitsets: Bitsets,
    columns: Ints,
    trouble: Longs,
    critical: Flags,
    steps: int,
    seed: int,
    tuning: RegionWalkParameters,
) -> tuple[bool, int]:
    """Try to complete the region's lawful partial plan. Returns whether it did, and the steps.

    A station's `trouble` grows with the steps that it spends without a channel. It is flagged as
    `critical` once all the others have been seen to fit without it.
    """
    stations, words, planes, width = bitsets.blocks.shape
    walk = _Walk(
        columns=columns,
        best=np.zeros(stations, np.int32),
        # One more than the words hold, since `lowest_bit` of an empty word is 64.
        weight=np.full(64 * words + 1, tuning.start_weight, np.int32),
        unplaced=np.zeros(stations, np.int32),
        critical=critical,
        occupants=np.zeros((words, width + planes), np.uint64),
        blockers=np.zeros((words, width), np.uint64),
        blocker_count=np.zeros(width, np.int64),
        repeat_cost=np.zeros((stations, width), np.int32),
        tabu_until=np.zeros((stations, width), np.int32),
    )
    taken = 0
    while taken < steps:
        unplaced, leg_steps = _walk_leg(bitsets, walk, unsigned(seed + taken), tuning)
        taken += leg_steps
        _end_leg(walk, trouble, tuning)
        if unplaced == 0:
            return True, taken
    return False, taken
