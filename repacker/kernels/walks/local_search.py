"""The *walk*: a local search over lawful partial plans, like Blöchliger and Zufferey's PartialCol.

Each step takes a random station that has no channel. The station takes the channel whose occupants
weigh least and ejects them, unless they far outweigh it. So the gap in the plan moves about until
it closes. A station may not soon take back a channel that it has lost, as in tabu search, and a
channel costs more each time that it takes it. When the walk has been worse than its best for too
long, it goes back to that.

A station's weight starts from its *hardness*, which is what it usually costs to place it again. The
walk learns that as it goes, from the weight that the station has to eject, as temporal-difference
learning does. So it comes to push the gap away from the full cities, toward stations that have
somewhere to go. A weight also grows with each try, until the *leg* of the walk ends.

A national auction spends much of its time here, so the loops over links and columns multiply where
they would otherwise branch.
"""

from typing import Any, NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Graph, IntGrid, Ints, Longs
from repacker.kernels.jit import hot_loop, inlined, kernel
from repacker.kernels.primitives import (
    TWO_APART,
    choice_key,
    column_in,
    has_bit,
    links_of,
    next_random,
    random_below,
    second_random_below,
    unsigned,
)
from repacker.kernels.walks.trail import place_on_trail
from repacker.kernels.walks.walk_parameters import WalkParameters

_FOR_EVER = 1 << 30  # the step until which a column outside the domain is tabu
_NO_CHOICE = _FOR_EVER << 17  # above the `choice_key` of any column
_LONGEST_TRAIL = 8192  # changes that can be undone
_NOT_MET = -1

# A neighbor can block the column below its own, its own and the one above. So that one addition
# serves for all three, their sums are three *lanes* of one word, from the lowest bits up.
_LANE = 21  # bits
_LANE_MASK = (1 << _LANE) - 1


def _as_lanes(rule: int) -> int:
    """Spread the three middle bits of a rule out, one to a lane."""
    below = rule >> 1 & 1
    same = rule >> 2 & 1
    above = rule >> 3 & 1
    return below | same << _LANE | above << 2 * _LANE


_AS_LANES = np.array([_as_lanes(rule) for rule in range(256)])


class Lessons(NamedTuple):
    """What walks find out about each row, and add to from one to the next.

    Attributes:
        hardness: The weight that it has at the start of a leg.
        trouble: How often it has been without a channel, and tried.
        critical: Whether all the others have been seen to fit without it.
    """

    hardness: Floats
    trouble: Longs
    critical: Flags


class _History(NamedTuple):
    """What a leg knows of the rows that it has met. It meets few, so it fills this in late.

    Attributes:
        member: Flags the rows that are on the air or waiting. All others are ignored.
        member_peer: From `graph.start[row]` on, the row's neighbors among the members.
        member_link: At the same places, the links that lead to them.
        members_end: The place at which each row's list of those ends.
        slot: Each row's place in the next two tables, in the order of meeting, or `_NOT_MET`.
        repeat_cost: By slot and column, the weight that repeated use has added.
        tabu_until: By slot and column, the step until which the row may not eject from there.
    """

    member: Flags
    member_peer: Ints
    member_link: Ints
    members_end: Ints
    slot: Ints
    repeat_cost: IntGrid
    tabu_until: IntGrid


class _Blockers(NamedTuple):
    """The neighbors of the row being placed, by their columns. Each is named by its list place.

    Attributes:
        lanes: At `column + REACH`, the three sums of the weights of the neighbors in that column.
        newest: At `column + REACH`, one neighbor in that column, or -1.
        earlier: For each neighbor, another in the same column, or -1, so that they form a chain.
    """

    lanes: Longs
    newest: Ints
    earlier: Ints


class _Walk(NamedTuple):
    """The plan as it wanders, and the way back to the best one.

    Attributes:
        columns: The plan.
        weight: How hard each row is to eject.
        unplaced: The members that have no channel, followed by unused places.
        best_unplaced: The same, in the best plan.
        trail_row: The row of each change since the best plan, in order.
        trail_column: The column that the row had before that change.
    """

    columns: Ints
    weight: Ints
    unplaced: Ints
    best_unplaced: Ints
    trail_row: Ints
    trail_column: Ints


@inlined
def _meet(graph: Graph, history: _History, row: int, slot: int) -> None:
    """List the row's neighbors among the members, and give it an empty history in the slot."""
    end = graph.start[row]
    for link in links_of(graph, row):
        history.member_peer[unsigned(end)] = graph.peer[link]
        history.member_link[unsigned(end)] = link
        end += history.member[unsigned(graph.peer[link])]  # so a non-member is written over
    history.members_end[row] = end
    history.slot[row] = slot
    for column in range(graph.domain.shape[1]):
        history.repeat_cost[slot, column] = 0
        history.tabu_until[slot, column] = 0 if graph.domain[row, column] else _FOR_EVER


@inlined
def _find_blockers(
    graph: Graph, walk: _Walk, peers: Ints, links: Ints, blockers: _Blockers
) -> None:
    """Fill `blockers` from a row's list of neighbors, and its links to them."""
    for place in range(len(blockers.lanes)):
        blockers.lanes[place] = 0
        blockers.newest[place] = -1
    for neighbour in range(unsigned(len(peers))):
        peer = unsigned(peers[neighbour])
        peer_column = walk.columns[peer]
        is_on_air = peer_column >= 0
        bits = graph.rule[unsigned(links[neighbour]), unsigned(max(peer_column, 0))] * is_on_air
        place = unsigned(peer_column + REACH)
        blockers.lanes[place] += _AS_LANES[unsigned(bits)] * walk.weight[peer]
        blockers.earlier[neighbour] = blockers.newest[place]
        blockers.newest[place] = neighbour
        if bits & TWO_APART:  # these count as if the neighbor were in the column that it blocks
            blockers.lanes[unsigned(peer_column)] += (bits & 1) * walk.weight[peer] << _LANE
            blockers.lanes[place + unsigned(2)] += (bits >> 4) * walk.weight[peer] << _LANE


@inlined
def _weight_in_the_way(blockers: _Blockers, column: int) -> Any:
    """Return the weight of all who block the column."""
    from_above = blockers.lanes[column + unsigned(REACH + 1)] & _LANE_MASK
    from_same = (blockers.lanes[column + unsigned(REACH)] >> _LANE) & _LANE_MASK
    from_below = blockers.lanes[column + unsigned(REACH - 1)] >> (2 * _LANE)
    return from_above + from_same + from_below


@inlined
def _cheapest_column(history: _History, slot: int, blockers: _Blockers, step: int, rng: int) -> int:
    """Return a free column, or else one that ejects little and is not tabu, or else `OFF_AIR`."""
    repeat_cost = history.repeat_cost[slot]
    tabu_until = history.tabu_until[slot]
    least_key = _NO_CHOICE
    tie_break = rng
    for column in range(unsigned(len(tabu_until))):
        weight = _weight_in_the_way(blockers, column)
        cost = weight + (repeat_cost[column] if weight else 0)
        # A free column is tabu only if it is outside the domain.
        is_tabu = tabu_until[column] > (step if weight else _FOR_EVER - 1)
        tie_break += (rng * unsigned(2 * column + 1)) ^ (tie_break >> unsigned(7))
        key = choice_key(cost, tie_break, column)
        least_key = min(least_key, _NO_CHOICE if is_tabu else key)
    if least_key == _NO_CHOICE:
        return OFF_AIR
    return column_in(least_key)


@inlined
def _eject_blockers(
    graph: Graph,
    walk: _Walk,
    peers: Ints,
    links: Ints,
    blockers: _Blockers,
    column: int,
    trail_length: int,
) -> int:
    """Take off the air all who block the column. Returns the trail's length."""
    for peer_column in range(max(column - REACH, 0), column + REACH + 1):
        neighbour = blockers.newest[peer_column + REACH]
        while neighbour >= 0:
            bits = graph.rule[unsigned(links[neighbour]), unsigned(peer_column)]
            if has_bit(bits, column - peer_column + REACH):
                trail_length = place_on_trail(walk, peers[neighbour], OFF_AIR, trail_length)
            neighbour = blockers.earlier[neighbour]
    return trail_length


@inlined
def _go_back_to_best(walk: _Walk, trail_length: int, fewest_unplaced: int) -> None:
    for entry in range(trail_length - 1, -1, -1):
        walk.columns[walk.trail_row[entry]] = walk.trail_column[entry]
    for position in range(fewest_unplaced):
        walk.unplaced[position] = walk.best_unplaced[position]


@inlined
def _learn(lessons: Lessons, row: int, in_the_way: int, tuning: WalkParameters) -> None:
    """Move the row's hardness toward what placing it costs now, with this weight in its way."""
    cost = tuning.least_hardness
    if in_the_way > 0:
        cost = tuning.ejection_cost + tuning.discount * min(in_the_way, tuning.most_in_the_way)
    lessons.hardness[row] += tuning.learning_rate * (cost - lessons.hardness[row])


@hot_loop
def _walk_leg(
    graph: Graph,
    walk: _Walk,
    history: _History,
    blockers: _Blockers,
    lessons: Lessons,
    unplaced: int,
    steps: int,
    rng: int,
    tuning: WalkParameters,
) -> tuple[int, int]:
    """Walk until nobody is unplaced or the steps are used. Returns how many are, and the steps."""
    for row in range(len(walk.weight)):
        walk.weight[row] = lessons.hardness[row]
        history.slot[row] = _NOT_MET
    for position in range(unplaced):
        _meet(graph, history, walk.unplaced[position], position)
    rows_met = unplaced
    fewest_unplaced = unplaced
    step = 0
    best_step = 0
    trail_length = 0
    while unplaced:
        if unplaced <= fewest_unplaced:  # as good as the best plan
            fewest_unplaced = unplaced
            best_step = step
            trail_length = 0
            for position in range(unplaced):
                walk.best_unplaced[position] = walk.unplaced[position]
        is_lost = step - best_step > tuning.patience or trail_length >= _LONGEST_TRAIL
        if is_lost or unplaced > fewest_unplaced + tuning.most_extra_unplaced or step == steps:
            _go_back_to_best(walk, trail_length, fewest_unplaced)
            unplaced = fewest_unplaced
            best_step = step
            trail_length = 0
        if step == steps:
            break
        step += 1

        # Choose a station, and its channel.
        rng = next_random(rng)
        chosen = random_below(rng, unplaced)
        row = unsigned(walk.unplaced[chosen])
        peers = history.member_peer[graph.start[row] : history.members_end[row]]
        links = history.member_link[graph.start[row] : history.members_end[row]]
        _find_blockers(graph, walk, peers, links, blockers)
        column = _cheapest_column(history, history.slot[row], blockers, step, rng)
        hardness = lessons.hardness[row]
        walk.weight[row] += int(tuning.growth * hardness) + 1
        lessons.trouble[row] += 1
        lessons.critical[row] |= unplaced == 1
        if column == OFF_AIR:
            continue
        in_the_way = _weight_in_the_way(blockers, unsigned(column))
        _learn(lessons, row, in_the_way, tuning)
        if in_the_way > tuning.boldness * walk.weight[row]:
            continue

        # Place it, and eject those in its way.
        unplaced -= 1
        walk.unplaced[chosen] = walk.unplaced[unplaced]
        first_ejected = place_on_trail(walk, row, column, trail_length)
        history.repeat_cost[history.slot[row], column] += int(tuning.repeat_cost * hardness)
        trail_length = _eject_blockers(graph, walk, peers, links, blockers, column, first_ejected)
        tabu_until = step + tuning.tabu + second_random_below(rng, tuning.tabu)
        for entry in range(first_ejected, trail_length):
            ejected = walk.trail_row[entry]
            if history.slot[ejected] == _NOT_MET:
                _meet(graph, history, ejected, rows_met)
                rows_met += 1
            history.tabu_until[history.slot[ejected], walk.trail_column[entry]] = tabu_until
            walk.unplaced[unplaced] = ejected
            unplaced += 1
    return unplaced, step


@kernel
def walk(
    graph: Graph,
    columns: Ints,
    waiting: Ints,
    lessons: Lessons,
    steps: int,
    seed: int,
    tuning: WalkParameters,
) -> tuple[Ints, int]:
    """Try to place the waiting rows in the lawful plan `columns`, which stays lawful.

    Returns who is still unplaced, and the steps taken.
    """
    stations, width = graph.domain.shape
    history = _History(
        member=np.empty(stations, np.bool_),
        member_peer=np.empty(len(graph.peer) + 1, np.int32),
        member_link=np.empty(len(graph.peer) + 1, np.int32),
        members_end=np.empty(stations, np.int32),
        slot=np.empty(stations, np.int32),
        repeat_cost=np.empty((stations, width), np.int32),
        tabu_until=np.empty((stations, width), np.int32),
    )
    blockers = _Blockers(
        lanes=np.empty(width + 2 * REACH, np.int64),
        newest=np.empty(width + 2 * REACH, np.int32),
        earlier=np.empty(stations, np.int32),
    )
    state = _Walk(
        columns=columns,
        weight=np.empty(stations, np.int32),
        unplaced=np.empty(stations, np.int32),
        best_unplaced=np.empty(stations, np.int32),
        trail_row=np.empty(stations + _LONGEST_TRAIL, np.int32),
        trail_column=np.empty(stations + _LONGEST_TRAIL, np.int32),
    )
    member = history.member
    for row in range(stations):
        member[row] = columns[row] != OFF_AIR
    unplaced = len(waiting)
    for position in range(unplaced):
        member[waiting[position]] = True
        state.unplaced[position] = waiting[position]
    taken = 0
    while unplaced > 0 and taken < steps:
        leg_steps = min(tuning.leg_steps, steps - taken)
        rng = unsigned(seed + taken)
        unplaced, leg_steps = _walk_leg(
            graph, state, history, blockers, lessons, unplaced, leg_steps, rng, tuning
        )
        taken += leg_steps
    return state.unplaced[:unplaced], taken
