"""Making a problem smaller without changing its answer."""

from typing import Any

import numpy as np

from repacker.kernels.jit import FLAGS, GRAPH, INTS, Flags, Ints, Rules, kernel


@kernel(f"{INTS}, {INTS}, {FLAGS}, {INTS}")
def ring(start: Ints, peer: Ints, member: Flags, rows: Ints) -> Flags:
    """Flags the rows and the members linked to them."""
    near = np.zeros(len(member), np.bool_)
    for s in rows:
        near[s] = True
        for p in range(start[s], start[s + 1]):
            near[peer[p]] |= member[peer[p]]
    return near


@kernel(f"{INTS}, {INTS}, {FLAGS}, {INTS}, i8")
def component(start: Ints, peer: Ints, member: Flags, seeds: Ints, enough: int) -> Ints:
    """The seeds and the members connected to them, nearest first, until there are `enough`."""
    seen = np.zeros(len(member), np.bool_)
    queue = np.empty(len(member), np.int32)
    head = count = 0
    for s in seeds:
        seen[s], queue[count] = True, s
        count += 1
    while head < count < enough:
        s = queue[head]
        head += 1
        for p in range(start[s], start[s + 1]):
            if member[peer[p]] and not seen[peer[p]]:
                seen[peer[p]], queue[count] = True, peer[p]
                count += 1
    return queue[:count]


@kernel(f"{INTS}, {INTS}, f8[::1], f8[::1], {INTS}, i8")
def most_tied(start: Ints, peer: Ints, tie: Any, interest: Any, first: Ints, most: int) -> Ints:
    """The `first` rows, then up to `most` in all: each the most tied to those before it."""
    pull, rows = np.zeros(len(interest)), np.empty(most, np.int32)
    for i in range(most):
        s, strongest = first[i] if i < len(first) else -1, 0.0
        for t in range(len(pull) * (s < 0)):
            if pull[t] * interest[t] > strongest:
                s, strongest = t, pull[t] * interest[t]
        if s < 0:
            return rows[:i]
        rows[i], pull[s] = s, -1e300
        for p in range(start[s], start[s + 1]):
            pull[peer[p]] += tie[p] * interest[s]
    return rows


@kernel(f"{INTS}, {INTS}, u1[::1], {INTS}, {FLAGS}, {INTS}")
def peel(start: Ints, peer: Ints, worst: Rules, size: Ints, member: Flags, rows: Ints) -> Ints:
    """Take out of `member` the rows that fit whatever their neighbours do.

    `worst[p]` is the most channels that link `p`'s peer can block, and `size` is the size of each
    domain. Returns the rows in an order in which each is sure to find a free channel.
    """
    peeled = np.empty(len(rows), np.int32)
    first, before = len(rows), -1
    while first != before:
        before = first
        for s in rows:
            if member[s]:
                room = size[s]
                for p in range(start[s], start[s + 1]):
                    room -= worst[p] * member[peer[p]]
                    if room <= 0:
                        break
                if room > 0:
                    member[s] = False
                    first -= 1
                    peeled[first] = s
    return peeled[first:]


@kernel(f"{GRAPH}, {INTS}, {FLAGS}, {INTS}")
def wiped_out(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, size: Ints, member: Flags, rows: Ints
) -> Flags:
    """Arc consistency. If it empties a domain, flags the stations involved; otherwise nobody.

    A placement blocks at most five channels, so only a domain that small can rule one out.
    """
    involved = np.zeros(len(member), np.bool_)
    left, count = domain.copy(), size.copy()
    width = domain.shape[1]
    changed = True
    while changed:
        changed = False
        for s in rows:
            if not member[s] or count[s] > 5:
                continue
            if count[s] == 0:
                involved[s] = True
                return involved
            for p in range(start[s], start[s + 1]):
                t = peer[p]
                for c in range(width if member[t] else 0):
                    if left[t, c]:
                        blocked = 0
                        for d in range(5):
                            if (rule[p, c] >> d) & 1 and left[s, c + d - 2]:
                                blocked += 1
                        if blocked == count[s]:
                            left[t, c] = False
                            count[t] -= 1
                            involved[s] = changed = True
    involved[:] = False
    return involved
