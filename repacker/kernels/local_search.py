"""Local search over lawful partial plans."""

from typing import Any

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, hot_loop, inlined, kernel

_BARRED = 1 << 30  # a cost above that of any ejection
_TRAIL = 8192  # moves that can be undone
_LANE = 21  # bits for each of the three sums that share a word: column below, own and above
_SUM = (1 << _LANE) - 1
_SPREAD = np.array(
    [sum((bits >> (d + 1) & 1) << (d * _LANE) for d in range(3)) for bits in range(256)]
)
_u: Any = np.uint64  # unsigned indices spare numba's check for negative ones


@inlined
def _meet(graph: Any, s: int, known: Any, met: int) -> None:
    """Give a station its place in the walk's tables: its links to members, and an empty history."""
    start, peer, _, domain = graph
    member, slot, last_link, links, history = known
    at = start[s]
    for p in range(_u(start[s]), _u(start[s + 1])):
        links[_u(at), 0], links[_u(at), 1] = peer[p], p
        at += member[_u(peer[p])]
    slot[s], last_link[s] = met, at
    for c in range(domain.shape[1]):
        history[met, c, 0], history[met, c, 1] = 0, 0 if domain[s, c] else _BARRED


@inlined
def _weigh_blockers(
    rule: Rules, column: Ints, weight: Ints, links: Any, sums: Any, chain: Any
) -> None:
    """Sum the neighbours' weights by column, two places on, and chain the neighbours of each."""
    newest, earlier = chain
    for c in range(len(sums)):
        sums[c], newest[c] = 0, -1
    for i in range(_u(len(links))):
        t = _u(links[i, 0])
        own = column[t]
        at, bits = _u(own + 2), rule[_u(links[i, 1]), _u(max(own, 0))] * (own >= 0)
        sums[at] += _SPREAD[_u(bits)] * weight[t]
        earlier[i], newest[at] = newest[at], i
        if bits & 0b10001:  # two channels away, which is rare
            sums[_u(max(own, 0))] += (bits & 1) * weight[t] << _LANE
            sums[at + _u(2)] += (bits >> 4) * weight[t] << _LANE


@inlined
def _cost(sums: Any, c: Any) -> Any:
    return (
        (sums[c + _u(3)] & _SUM)
        + (sums[c + _u(2)] >> _LANE & _SUM)
        + (sums[c + _u(1)] >> 2 * _LANE)
    )


@inlined
def _cheapest_column(sums: Any, history: Any, step: int, state: Any) -> int:
    """A free column, or else one that ejects little and was not held lately. -1 if it has none."""
    least, tie = _BARRED << 17, state
    for c in range(_u(len(history))):
        cost, until = _cost(sums, c), history[c, 1]
        halves = 2 * cost + (history[c, 0] if cost else 0)
        barred = until > (step if cost else _BARRED - 1)
        tie += state * _u(2 * c + 1) ^ tie >> _u(7)
        key = (halves >> 1) << 16 | np.int64(tie >> _u(56) << _u(8) | c)
        least = min(least, _BARRED << 17 if barred else key)
    return -1 if least == _BARRED << 17 else least & 0xFF


@hot_loop
def _steps(
    graph: Any, column: Ints, weight: Ints, count: int, known: Any, scratch: Any, limits: Any
) -> tuple[int, int]:
    start, _, rule, _ = graph
    _, slot, last_link, links, history = known
    unplaced, fewest, trail, sums, chain = scratch
    steps, state, (_, patience, repeat_halves, least_tabu, tabu_spread, eject_halves) = limits
    for met in range(count):
        _meet(graph, unplaced[met], known, met)
    step = trailed = best_step = 0
    record = met = count
    while count and step < steps:
        step += 1
        if count <= record:  # as good as the best plan
            record, trailed, best_step = count, 0, step
            for i in range(count):
                fewest[i] = unplaced[i]
        elif step - best_step > patience or trailed >= _TRAIL or step == steps:  # go back to it
            for i in range(trailed - 1, -1, -1):
                column[trail[i, 0]] = trail[i, 1]
            count, trailed = record, 0
            for i in range(count):
                unplaced[i] = fewest[i]
            continue
        # Choose a station, and its channel.
        state = state * _u(6364136223846793005) + _u(1442695040888963407)  # Knuth's generator
        at = (state >> _u(32)) * _u(count) >> _u(32)
        s = _u(unplaced[at])
        near = links[start[s] : last_link[s]]
        _weigh_blockers(rule, column, weight, near, sums, chain)
        best = _cheapest_column(sums, history[slot[s]], step, state)
        weight[s] += 1
        if best < 0 or 2 * _cost(sums, _u(best)) > eject_halves * weight[s]:
            continue
        # Place it, and eject those in its way.
        count -= 1
        unplaced[at], column[s] = unplaced[count], best
        trail[trailed, 0], trail[trailed, 1] = s, -1
        trailed += 1
        history[slot[s], best, 0] += repeat_halves
        until = (
            step + least_tabu + np.int64((state >> _u(16) & _u(0xFFFF)) * _u(tabu_spread) >> _u(16))
        )
        for c in range(max(best - 2, 0), best + 3):
            i = chain[0][c + 2]
            while i >= 0:
                if rule[_u(near[i, 1]), _u(c)] >> (best - c + 2) & 1:
                    t = near[i, 0]
                    if slot[t] < 0:
                        _meet(graph, t, known, met)
                        met += 1
                    history[slot[t], c, 1] = until
                    trail[trailed, 0], trail[trailed, 1] = t, c
                    trailed += 1
                    column[t], unplaced[count] = -1, t
                    count += 1
                i = chain[1][i]
    return count, step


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
    n, width = domain.shape
    member, slot = np.empty(n, np.bool_), np.empty(n, np.int32)
    for s in range(n):
        member[s], slot[s] = column[s] >= 0, -1
    unplaced, fewest = np.empty(n, np.int32), np.empty(n, np.int32)
    for i in range(len(waiting)):
        unplaced[i] = fewest[i] = waiting[i]
        member[waiting[i]] = True
    links = np.empty((len(peer) + 1, 2), np.int32)  # peer and link; filled as stations are met
    history = np.empty((n, width, 2), np.int32)  # by placement: cost, and barred until when
    known = (member, slot, np.empty(n, np.int32), links, history)
    trail = np.empty((n + _TRAIL, 2), np.int32)  # each move since the best plan: row, old column
    chain = (np.empty(width + 4, np.int32), np.empty(n, np.int32))
    scratch = (unplaced, fewest, trail, np.empty(width + 4, np.int64), chain)
    graph, limits = (start, peer, rule, domain), (steps, _u(seed), parameters)
    count, taken = _steps(graph, column, weight, len(waiting), known, scratch, limits)
    return unplaced[:count], taken


@kernel(f"{GRAPH}, {INTS}, {INTS}, i8, i8, i8, UniTuple(i8, 6)")
def walk_legs(
    start: Ints,
    peer: Ints,
    rule: Rules,
    domain: Flags,
    column: Ints,
    waiting: Ints,
    legs: int,
    steps: int,
    seed: int,
    parameters: tuple[int, ...],
) -> tuple[Ints, int]:
    """`walk` for some legs of `steps` each, with the weights levelled in between."""
    total = 0
    for leg in range(legs):
        if len(waiting):
            weight = np.full(len(column), parameters[0], np.int32)
            waiting, taken = walk(
                start, peer, rule, domain, column, waiting, weight, steps, seed + leg, parameters
            )
            total += taken
    return waiting, total
