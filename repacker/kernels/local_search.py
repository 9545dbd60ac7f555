"""Local search over lawful partial plans."""

from typing import Any

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, inlined, kernel

_BARRED = 1 << 40  # a cost above that of any ejection
_SLOTS = 8192  # placements are hashed into these, so that a call's cost ignores the market's size
_COST_SHIFT, _TIE_BITS, _COLUMN_BITS = 16, 0xFF00, 0xFF  # a choice as one number, least first
_u: Any = np.uint64  # unsigned indices spare numba's check for negative ones


@inlined
def _next_state(state: Any) -> Any:
    """Knuth's linear congruential generator."""
    return state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)


@inlined
def _tie_break(dice: int, column: int) -> int:
    """A multiplicative hash of the step's random number and the column."""
    return (((dice & 0xFFFFF | 1) * (column + 1) * 40503) >> 6) & _TIE_BITS


@inlined
def _links_on_air(start: Ints, peer: Ints, column: Ints, s: int, live: Any) -> int:
    """Fill `live` with the row's links to stations on the air, and count them. Has no branch."""
    links = 0
    for p in range(_u(start[s]), _u(start[s + 1])):
        live[_u(links)] = p
        links += column[_u(peer[p])] >= 0
    return links


@inlined
def _weigh_blockers(
    peer: Ints, rule: Rules, column: Ints, weight: Ints, live: Any, blocks: Rules, cost: Any
) -> None:
    """Set `cost[c + 2]` to the weight that blocks column `c`, and `blocks` to each link's rule."""
    cost[:] = 0
    for i in range(_u(len(live))):
        t = _u(peer[live[i]])
        own, heavy = _u(column[t]), weight[t]
        bits = blocks[i] = rule[live[i], own]
        cost[own + _u(1)] += heavy * ((bits >> 1) & 1)
        cost[own + _u(2)] += heavy * ((bits >> 2) & 1)
        cost[own + _u(3)] += heavy * ((bits >> 3) & 1)
        if bits & 0b10001:
            cost[own] += heavy * (bits & 1)
            cost[own + _u(4)] += heavy * (bits >> 4)


@inlined
def _cheapest_column(
    domain: Flags, s: int, cost: Any, history: Ints, step: int, dice: Any, repeat_halves: int
) -> int:
    """A free column, or else one that ejects little and was not held lately. -1 if it has none."""
    width, least = domain.shape[1], _BARRED << _COST_SHIFT
    for c in range(width):
        price, slot = cost[_u(c + 2)], _u((s * width + c) & (_SLOTS - 1))
        extra = (history[1, slot] > step) * _BARRED + (history[0, slot] * repeat_halves >> 1)
        price += (price > 0) * extra + (not domain[_u(s), _u(c)]) * _BARRED
        least = min(least, price << _COST_SHIFT | _tie_break(dice, c) | c)
    return -1 if least == _BARRED << _COST_SHIFT else least & _COLUMN_BITS


@kernel(f"{GRAPH}, {INTS}, {INTS}, {INTS}, i8, i8, UniTuple(i8, 6)")
def walk(
    start: Ints,
    peer: Ints,
    rule: Rules,
    domain: Flags,
    column: Ints,
    waiting: Ints,
    weight: Ints,
    steps: int,
    seed: int,
    parameters: tuple[int, ...],
) -> tuple[Ints, int]:
    """Place the waiting rows. Returns who is still unplaced, and the steps taken.

    Each step raises the weight of a random unplaced station. It then takes the channel whose
    occupants weigh least and ejects them, unless they far outweigh it. So the gap moves until it
    closes. `parameters` are the `WalkParameters`.
    """
    _, patience, repeat_halves, least_tabu, tabu_spread, eject_halves = parameters
    n, width = domain.shape
    unplaced, fewest = np.empty(n, np.int32), np.empty(n, np.int32)
    count = record = len(waiting)
    for i in range(count):
        unplaced[i] = fewest[i] = waiting[i]
    history = np.zeros((2, _SLOTS), np.int32)  # by placement: times taken, and barred until when
    trail = np.empty((n + _SLOTS, 2), np.int32)  # each move since the best plan: row, old column
    cost = np.zeros(width + 4, np.int64)
    live, blocks = np.empty(n + 1, np.uint32), np.empty(n, np.uint8)
    state = np.uint64(seed)
    step = trailed = best_step = 0
    while count and step < steps:
        step += 1
        if count <= record:  # as good as the best plan
            record, trailed, best_step = count, 0, step
            for i in range(count):
                fewest[i] = unplaced[i]
        elif step - best_step > patience or trailed >= _SLOTS or step == steps:  # go back to it
            for i in range(trailed - 1, -1, -1):
                column[trail[i, 0]] = trail[i, 1]
            count, trailed = record, 0
            for i in range(count):
                unplaced[i] = fewest[i]
            continue
        # Choose a station, and its channel.
        state = _next_state(state)
        dice = np.int64(state >> np.uint64(24))
        at = (dice >> 20) % count
        s = unplaced[at]
        links = _links_on_air(start, peer, column, s, live)
        _weigh_blockers(peer, rule, column, weight, live[:links], blocks, cost)
        best = _cheapest_column(domain, s, cost, history, step, dice, repeat_halves)
        weight[s] += 1
        if best < 0 or 2 * cost[best + 2] > eject_halves * weight[s]:
            continue
        # Place it, and eject those in its way.
        count -= 1
        unplaced[at] = unplaced[count]
        trail[trailed, 0], trail[trailed, 1] = s, -1
        trailed += 1
        column[s] = best
        history[0, (s * width + best) % _SLOTS] += 1
        for i in range(_u(links)):
            t = _u(peer[live[i]])
            if (np.int64(blocks[i]) >> min(_u(best - column[t] + 2), _u(8))) & 1:
                slot = (np.int64(t) * width + column[t]) % _SLOTS
                history[1, slot] = step + least_tabu + dice % tabu_spread
                trail[trailed, 0], trail[trailed, 1] = t, column[t]
                trailed += 1
                column[t], unplaced[count] = -1, t
                count += 1
    return unplaced[:count], step
