"""Annealing over lawful plans. A move forces one station in, and walks to mend the plan.

A station costs `off` while it has no channel, where -1 means that it must have one, and `away`
while it has any but its `home`, where -1 is no home.
"""

from typing import Any

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, hot_loop, inlined, kernel

_u: Any = np.uint64  # unsigned indices spare numba's check for negative ones
_NOWHERE = 1e30  # a cost above that of any ejection
_MOST_MISSES = 20  # draws for each row that meet no cost, after which none has any
_FLOATS = "f8[::1]"


@inlined
def _random(dice: Any) -> Any:
    """Between 0 and 1, from Knuth's generator."""
    dice[0] = dice[0] * _u(6364136223846793005) + _u(1442695040888963407)
    return (np.int64(dice[0] >> _u(11)) + 0.5) / 2.0**53


@inlined
def _loss(costs: Any, s: int, c: int) -> Any:
    off, away, home = costs
    return max(off[s], 0) if c < 0 else away[s] * (c != home[s])


@hot_loop
def _cheapest(
    graph: Any, column: Ints, s: int, step: int, walk: Any, pull: Any, noise: float
) -> Any:
    """The column whose occupants hold on least, and their grip. `pull` is a home and its draw."""
    start, peer, rule, domain = graph
    grip, _, barred, sums, dice = walk
    for c in range(len(sums)):
        sums[c] = 0
    for p in range(_u(start[s]), _u(start[s + 1])):
        t = _u(peer[p])
        at = _u(max(column[t], 0))
        bits, held = rule[p, at] * (column[t] >= 0), grip[t]
        sums[at + _u(1)] += (bits >> 1 & 1) * held
        sums[at + _u(2)] += (bits >> 2 & 1) * held
        sums[at + _u(3)] += (bits >> 3 & 1) * held
        if bits & 0b10001:  # two channels away, which is rare
            sums[at] += (bits & 1) * held
            sums[at + _u(4)] += (bits >> 4) * held
    best, least = -1, _NOWHERE
    for c in range(domain.shape[1]):
        cost = sums[c + 2]
        if domain[s, c] and (cost == 0 or barred[s, c] <= step):
            cost += (noise * cost + 1e-3) * _random(dice) - pull[1] * (c == pull[0])
            if cost < least:
                best, least = c, cost
    return best, least


@hot_loop
def _move(
    graph: Any, costs: Any, grips: Any, column: Ints, s: int, walk: Any, lists: Any, limits: Any
) -> tuple[int, int]:
    """Force the station in, and keep the best plan met if it loses at most `allowed` more."""
    start, peer, rule, _ = graph
    (off, _, home), (base, at_home), (grip, grown, barred, _, dice) = costs, grips, walk
    waiting, trail = lists
    step, steps, allowed, (growth, boldness, noise, tabu, most_waiting) = limits
    first, kept, kept_change = step, 0, 0
    trail[0, 0], trail[0, 1], waiting[0] = s, column[s], s
    change, missing = _loss(costs, s, -1) - _loss(costs, s, column[s]), np.int64(off[s] < 0)
    column[s], count, trailed = -1, 1, 1
    while 0 < count <= most_waiting and step - first < steps and trailed + len(column) < len(trail):
        step += 1
        at = int(_random(dice) * count)
        v, c = waiting[at], home[s]
        if trailed > 1 or c < 0:
            c, cost = _cheapest(graph, column, v, step, walk, (home[v], at_home[v]), noise)
            grown[v] += growth
            if c < 0 or (trailed > 1 and cost > boldness * base[v] * (1 + grown[v])):
                continue
        count -= 1
        waiting[at], column[v] = waiting[count], c
        grip[v] = (base[v] + at_home[v] * (c == home[v])) * (1 + grown[v])
        trail[trailed, 0], trail[trailed, 1] = v, -1
        trailed += 1
        change += _loss(costs, v, c) - _loss(costs, v, -1)
        missing -= off[v] < 0
        for p in range(_u(start[v]), _u(start[v + 1])):
            t = peer[p]
            own = column[_u(t)]
            gap = _u(c - own + 2)
            if (rule[p, _u(max(own, 0))] * ((gap < _u(5)) & (own >= 0))) >> (gap & _u(7)) & 1:
                trail[trailed, 0], trail[trailed, 1] = t, own
                trailed += 1
                column[t], waiting[count] = -1, t
                barred[t, own] = step + int(tabu * (1 + _random(dice)))
                count += 1
                change += _loss(costs, t, -1) - _loss(costs, t, own)
                missing += off[t] < 0
        if not missing and change <= allowed:
            kept, kept_change, allowed = trailed, change, change
    for i in range(trailed - 1, -1, -1):
        t = trail[i, 0]
        if i >= kept:
            column[t] = trail[i, 1]
        grip[t], grown[t] = base[t] + at_home[t] * (column[t] == home[t]), 0
    return kept_change, step


@kernel(
    f"{GRAPH}, Tuple((i8[::1], i8[::1], {INTS})), UniTuple({_FLOATS}, 2), {INTS}, {INTS}, {INTS},"
    " i8, i8, UniTuple(f8, 4), UniTuple(f8, 5)"
)
def anneal(
    start: Ints,
    peer: Ints,
    rule: Rules,
    domain: Flags,
    costs: Any,
    grips: Any,
    column: Ints,
    best: Ints,
    rows: Ints,
    steps: int,
    seed: int,
    schedule: tuple[float, ...],
    parameters: tuple[float, ...],
) -> int:
    """Make moves for those of the rows that cost anything. Returns the steps taken.

    `column` is the plan as it wanders, and `best` the best so far. `grips` are how firmly each
    station holds a channel, and how much more at home. `schedule` is the heat at the start and at
    the end, as shares of the forced station's cost, and the least and most steps of a move.
    `parameters` are the `MoveParameters`.
    """
    (n, width), home = domain.shape, costs[2]
    first_heat, last_heat, shortest, longest = schedule
    grip, dice, above = np.empty(n), np.full(1, seed, np.uint64), 0
    for s in range(n):
        grip[s] = grips[0][s] + grips[1][s] * (column[s] == home[s])
        above += _loss(costs, s, column[s]) - _loss(costs, s, best[s])
    walk = (grip, np.zeros(n), np.zeros((n, width), np.int64), np.zeros(width + 4), dice)
    lists = (np.empty(n, np.int32), np.empty((n + 2 * int(longest) + 2, 2), np.int32))
    graph, step, passed = (start, peer, rule, domain), 0, 0
    while step < steps and passed < _MOST_MISSES * len(rows):
        s, passed = rows[int(_random(dice) * len(rows))], passed + 1
        cost = _loss(costs, s, column[s])
        if cost > 0:
            heat = first_heat + (last_heat - first_heat) * step / steps
            allowed = int(-heat * cost * np.log(_random(dice)))
            length = min(shortest / _random(dice), longest)  # each scale gets an equal time
            limits = (step, length, allowed, parameters)
            change, step = _move(graph, costs, grips, column, s, walk, lists, limits)
            above, passed = above + change, 0
            if above < 0 or (above == 0 and change):
                above = 0
                for t in range(n):
                    best[t] = column[t]
    for t in range(n * (above == 0)):
        best[t] = column[t]
    return step
