"""Answer cliques, and the clauses that are left once cliques have covered what they can.

A link is `exclusive` if its two stations can share no channel.
"""

import numpy as np

from repacker.kernels.jit import (
    FLAGS,
    GRAPH,
    GRID,
    INTS,
    Flags,
    Ints,
    Rules,
    kernel,
    lowest_bit,
    popcount,
)


@kernel(f"{GRID}, b1, i8")
def maximal_cliques(adjacent: Flags, largest: bool, nodes: int) -> Flags:
    """Bron-Kerbosch with a pivot, cut off after `nodes`: every maximal clique, or the largest."""
    k = len(adjacent)
    words = k // 64 + 1
    near = np.zeros((k, words), np.int64)
    # For each depth: the vertices that may join, those already tried, and those to branch on.
    open_, done = np.zeros((k + 2, words), np.int64), np.zeros((k + 2, words), np.int64)
    todo = np.zeros((k + 2, words), np.int64)
    for i in range(k):
        open_[0, i >> 6] |= 1 << (i & 63)
        for j in range(k):
            near[i, j >> 6] |= np.int64(adjacent[i, j]) << (j & 63)
    found = np.zeros((1 if largest else nodes, k), np.bool_)
    path = np.zeros(k + 1, np.int64)
    count = record = depth = 0
    entering = True
    while depth >= 0 and nodes > 0:
        if entering:
            entering = False
            nodes -= 1
            size, pivot, most = 0, -1, -1
            for w in range(words):
                size += popcount(open_[depth, w])
            if largest and depth + size <= record:
                depth -= 1
                continue
            for w in range(words):
                rest = open_[depth, w] | done[depth, w]
                while rest:
                    u, shared = w * 64 + lowest_bit(rest), 0
                    rest &= rest - 1
                    for x in range(words):
                        shared += popcount(open_[depth, x] & near[u, x])
                    if shared > most:
                        pivot, most = u, shared
            if pivot < 0:
                if largest:
                    count, record = 0, depth
                    found[0, :] = False
                for i in range(depth):
                    found[count, path[i]] = True
                count += 1
                depth -= 1
                continue
            for w in range(words):
                todo[depth, w] = open_[depth, w] & ~near[pivot, w]
        w = 0
        while w < words and not todo[depth, w]:
            w += 1
        if w == words:
            depth -= 1
            continue
        bit = lowest_bit(todo[depth, w])
        path[depth] = w * 64 + bit
        for x in range(words):
            open_[depth + 1, x] = open_[depth, x] & near[path[depth], x]
            done[depth + 1, x] = done[depth, x] & near[path[depth], x]
        todo[depth, w] ^= 1 << bit
        open_[depth, w] ^= 1 << bit
        done[depth, w] |= 1 << bit
        depth += 1
        entering = True
    return found[:count]


@kernel(f"{INTS}, {INTS}, {FLAGS}, {GRID}, {FLAGS}, {INTS}, i8, i8")
def tight_cliques(
    start: Ints,
    peer: Ints,
    exclusive: Flags,
    domain: Flags,
    member: Flags,
    rows: Ints,
    slack: int,
    nodes: int,
) -> Ints:
    """Large exclusive cliques around the rows, with at most `slack` more channels than stations.

    Each row tries all its neighbours, then those whose domains lie within its own. The result is
    flat: a clique's slack, its size, then its rows.
    """
    out = [np.int32(0)][:0]
    local = np.full(len(member), -1, np.int32)
    width = domain.shape[1]
    for s in rows:
        near = np.empty(start[s + 1] - start[s] + 1, np.int32)
        previous = -1
        for nested in range(2):
            k = 0
            for p in range(start[s], start[s + 1]):
                if member[peer[p]] and exclusive[p]:
                    wider = False
                    for c in range(width * nested):
                        wider |= domain[peer[p], c] and not domain[s, c]
                    if not wider:
                        near[k] = peer[p]
                        k += 1
            if k == previous:
                break
            previous = k
            adjacent = np.zeros((k, k), np.bool_)
            for i in range(k):
                local[near[i]] = i
            for i in range(k):
                for p in range(start[near[i]], start[near[i] + 1]):
                    if local[peer[p]] >= 0 and exclusive[p]:
                        adjacent[i, local[peer[p]]] = True
            found = maximal_cliques(adjacent, True, nodes)
            size = 0
            for i in range(k):
                local[near[i]] = -1
                if len(found) and found[0, i]:
                    near[size] = near[i]
                    size += 1
            near[size] = s
            size += 1
            spare = -size
            for c in range(width):
                for i in range(size):
                    if domain[near[i], c]:
                        spare += 1
                        break
            if spare <= slack:
                out.append(np.int32(spare))
                out.append(np.int32(size))
                for i in range(size):
                    out.append(near[i])
    return np.array(out, np.int32)


@kernel(f"{GRAPH}, {FLAGS}, i4[:, ::1], {FLAGS}, {INTS}")
def conflicts(
    start: Ints,
    peer: Ints,
    rule: Rules,
    domain: Flags,
    exclusive: Flags,
    variable: Ints,
    member: Flags,
    rows: Ints,
) -> tuple[Ints, Ints]:
    """Make the rows members, and return their conflicts with the members as SAT variables.

    The first array holds groups of which at most one is true, each after its size; they come from
    a greedy cover of the exclusive links by cliques. The second holds the remaining pairs.
    """
    groups, pairs = [np.int32(0)][:0], [np.int32(0)][:0]
    n, width = domain.shape
    fresh = np.zeros(n, np.bool_)
    for s in rows:
        member[s] = fresh[s] = True
    covered = np.zeros(len(peer), np.bool_)
    clique, shared, gain = np.empty(n, np.int32), np.zeros(n, np.int32), np.zeros(n, np.int32)
    for s in rows:
        for first in range(start[s], start[s + 1]):
            if not (member[peer[first]] and exclusive[first]) or covered[first]:
                continue
            size, joiner = 0, s
            while joiner >= 0:
                clique[size] = joiner
                size += 1
                for p in range(start[joiner], start[joiner + 1]):
                    if exclusive[p]:
                        shared[peer[p]] += 1
                        gain[peer[p]] += not covered[p] and (fresh[joiner] or fresh[peer[p]])
                joiner, most = (peer[first], n) if size == 1 else (-1, 0)
                for p in range(start[s], start[s + 1]):
                    if member[peer[p]] and shared[peer[p]] == size and gain[peer[p]] > most:
                        joiner, most = peer[p], gain[peer[p]]
            for i in range(size):
                shared[clique[i]] = -1
            for i in range(size):
                for p in range(start[clique[i]], start[clique[i] + 1]):
                    covered[p] |= shared[peer[p]] < 0
            for i in range(size):
                for p in range(start[clique[i]], start[clique[i] + 1]):
                    shared[peer[p]] = gain[peer[p]] = 0
            for c in range(width):
                at = len(groups)
                groups.append(np.int32(0))
                for i in range(size):
                    if domain[clique[i], c]:
                        groups.append(variable[clique[i], c])
                groups[at] = np.int32(len(groups) - at - 1)
    for s in rows:
        for p in range(start[s], start[s + 1]):
            t = peer[p]
            if member[t] and (t < s or not fresh[t]):
                for c in range(width):
                    for d in range(5):
                        if (rule[p, c] >> d) & 1 and not (d == 2 and exclusive[p]):
                            pairs.append(variable[s, c + d - 2])
                            pairs.append(variable[t, c])
    return np.array(groups, np.int32), np.array(pairs, np.int32)
