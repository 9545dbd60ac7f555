"""Placing stations: free channels, ejection and verification."""

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, inlined, kernel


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


@kernel(f"{GRAPH}, {INTS}, {INTS}, {INTS}")
def refresh_free(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, column: Ints, before: Ints, free: Ints
) -> Ints:
    """Bring `free`, a free column or -1 for each row off the air, from one plan to the next.

    Returns the rows that have gained their first free column or lost their last.
    """
    stale = np.zeros(len(column), np.bool_)
    for t in range(len(column)):
        if column[t] != before[t]:
            stale[t] = True
            for p in range(start[t], start[t + 1]):
                s = peer[p]
                if column[s] < 0 and (free[s] < 0 or _clash(rule, p, column[t], free[s])):
                    stale[s] = True
    flipped, count = np.empty(len(column), np.int32), 0
    for s in range(len(column)):
        if stale[s]:
            now = first_lawful(start, peer, rule, domain, column, s) if column[s] < 0 else -1
            flipped[count] = s
            count += (now < 0) != (free[s] < 0)
            free[s] = now
    return flipped[:count]
