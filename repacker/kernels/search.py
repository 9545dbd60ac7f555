"""Placing stations: free channels, verification and local search."""

from typing import Any

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, inlined, kernel

_BARRED = 1 << 40
_SLOTS = 8192
_PATIENCE = 30
_u: Any = np.uint64


@inlined
def _clash(rule: Rules, link: int, own: int, other: int) -> bool:
    return other >= 0 and abs(own - other) <= 2 and (rule[link, other] >> (own - other + 2)) & 1


@kernel(f"{GRAPH}, {INTS}, {INTS}")
def lawful(start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, rows: Ints) -> bool:
    """Whether each of the rows is in its domain and interferes with nobody."""
    for s in rows:
        if not (0 <= column[s] < domain.shape[1] and domain[s, column[s]]):
            return False
        for p in range(start[s], start[s + 1]):
            if _clash(rule, p, column[s], column[peer[p]]):
                return False
    return True


@kernel(f"{GRAPH}, {INTS}, i8")
def free_columns(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, s: int
) -> Flags:
    """The columns of a row's domain that conflict with nothing in the plan."""
    free: Flags = domain[s].copy()
    for p in range(start[s], start[s + 1]):
        c = column[peer[p]]
        if c >= 0:
            for d in range(5):
                if (rule[p, c] >> d) & 1:
                    free[c + d - 2] = False
    return free


@kernel(f"{GRAPH}, {INTS}, i8")
def first_lawful(start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, s: int) -> int:
    """The row's lowest free column, verified against each of its neighbours, or -1."""
    free = free_columns(start, peer, rule, domain, column, s)
    for c in range(len(free)):
        if free[c]:
            for p in range(start[s], start[s + 1]):
                if _clash(rule, p, c, column[peer[p]]):
                    return -1
            return c
    return -1


@kernel(f"{GRAPH}, {INTS}, {INTS}, {INTS}")
def fit(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, rows: Ints, wish: Ints
) -> int:
    """Give each row in turn a free column, its wish if that is free. Returns how many got none."""
    left = 0
    for s in rows:
        free = free_columns(start, peer, rule, domain, column, s)
        if wish[s] >= 0 and free[wish[s]]:
            column[s] = wish[s]
            continue
        column[s] = -1
        for c in range(len(free)):
            if free[c]:
                column[s] = c
                break
        left += column[s] < 0
    return left


@kernel(f"{GRAPH}, {INTS}, {INTS}")
def eject(start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, rows: Ints) -> Ints:
    """Take off the air, and return, whoever interferes with one of the rows."""
    ejected = np.empty(len(column), np.int32)
    count = 0
    for s in rows:
        if column[s] >= 0:
            for p in range(start[s], start[s + 1]):
                if _clash(rule, p, column[s], column[peer[p]]):
                    column[peer[p]] = -1
                    ejected[count] = peer[p]
                    count += 1
    return ejected[:count]


@kernel(f"{GRAPH}, {INTS}, {INTS}, {INTS}, i8, i8")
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
) -> tuple[Ints, int]:
    """Local search over lawful partial plans. Returns who is still unplaced, and the steps taken.

    Each step raises the weight of a random unplaced station. It then takes the channel whose
    occupants weigh least and ejects them, unless they far outweigh it. A channel costs more each
    time the station takes it, and one just lost is barred for a few steps. Weights start level
    and well above 1, so the search mostly swaps one for one, moving the gap until it closes.
    When it has been worse than its best for too long, it goes back.
    """
    n, width = domain.shape
    unplaced, fewest = np.empty(n, np.int32), np.empty(n, np.int32)
    count = record = len(waiting)
    for i in range(count):
        unplaced[i] = fewest[i] = waiting[i]
    # By placement, hashed so that the cost of a call does not grow with the market.
    taken, barred = np.zeros(_SLOTS, np.int32), np.zeros(_SLOTS, np.int32)
    trail = np.empty((n + _SLOTS, 2), np.int32)
    cost = np.zeros(width + 4, np.int64)
    live, blocks = np.empty(n + 1, np.uint32), np.empty(n, np.uint8)  # links to stations on the air
    state = np.uint64(seed)
    step = trailed = best_step = 0
    while count and step < steps:
        step += 1
        if count <= record:
            record, trailed, best_step = count, 0, step
            for i in range(count):
                fewest[i] = unplaced[i]
        elif step - best_step > _PATIENCE or trailed >= _SLOTS or step == steps:
            while trailed:
                trailed -= 1
                column[trail[trailed, 0]] = trail[trailed, 1]
            count = record
            for i in range(count):
                unplaced[i] = fewest[i]
            continue
        state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
        dice = np.int64(state >> np.uint64(24))
        at = (dice >> 20) % count
        s = unplaced[at]
        # Unsigned indices and no branches: this loop and the next are most of a run's time.
        links = 0
        for p in range(_u(start[s]), _u(start[s + 1])):
            live[_u(links)] = p
            links += column[_u(peer[p])] >= 0
        cost[:] = 0  # cost[c + 2] is the weight of the stations that block column c
        for i in range(_u(links)):
            t = _u(peer[live[i]])
            own, heavy = _u(column[t]), weight[t]
            bits = rule[live[i], own]
            blocks[i] = bits
            cost[own + _u(1)] += heavy * ((bits >> 1) & 1)
            cost[own + _u(2)] += heavy * ((bits >> 2) & 1)
            cost[own + _u(3)] += heavy * ((bits >> 3) & 1)
            if bits & 17:
                cost[own] += heavy * (bits & 1)
                cost[own + _u(4)] += heavy * (bits >> 4)
        least = _BARRED << 16
        for c in range(width):
            price, slot = cost[_u(c + 2)], _u((s * width + c) & (_SLOTS - 1))
            extra = (barred[slot] > step) * _BARRED + (taken[slot] * 3 >> 1)
            price += (price > 0) * extra + (not domain[_u(s), _u(c)]) * _BARRED
            least = min(
                least, price << 16 | (((dice & 0xFFFFF | 1) * (c + 1) * 40503) >> 6) & 0xFF00 | c
            )
        best = least & 255
        weight[s] += 1
        if least == _BARRED << 16 or 2 * cost[best + 2] > 3 * weight[s]:
            continue
        count -= 1
        unplaced[at] = unplaced[count]
        trail[trailed, 0], trail[trailed, 1] = s, -1
        trailed += 1
        column[s] = best
        taken[(s * width + best) % _SLOTS] += 1
        for i in range(_u(links)):
            t = _u(peer[live[i]])
            if (np.int64(blocks[i]) >> min(_u(best - column[t] + 2), _u(8))) & 1:
                barred[(np.int64(t) * width + column[t]) % _SLOTS] = step + 2 + dice % 3
                trail[trailed, 0], trail[trailed, 1] = t, column[t]
                trailed += 1
                column[t], unplaced[count] = -1, t
                count += 1
    return unplaced[:count], step
