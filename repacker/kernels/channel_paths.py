"""A plan for a few stations as a path: a set of stations for each channel, from low to high.

The sets are bitmasks, of stations that can share the channel. `members[c, k]` is set `k` of column
`c`, and `bars[c, k]` holds those that it rules out of the next column, itself included. Set 0 is
empty, and any other is set `parent[c, k]` and one more station. Constraints two channels apart are
dropped, which can only lose a proof.
"""

from typing import Any

import numpy as np

from repacker.kernels.jit import GRAPH, INTS, Flags, Ints, Rules, hot_loop, kernel, lowest_bit

MOST_STATIONS = 62  # the bits of a mask
_MASKS = "i8[:, ::1]"
_SETS = f"{_MASKS}, {_MASKS}, {_MASKS}, i8[::1]"  # members, bars, parent, and each column's count
_SCALE = 2**24  # makes whole numbers of the weights, finely enough to keep a proof
_INDEX_BITS = 16
_TOLERANCE = 1e-7
_STEADY = 0.6  # the part of each trial that is the best weights so far; the duals alone zigzag


@kernel(f"{GRAPH}, {INTS}, i8")
def channel_sets(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, rows: Ints, most: int
) -> tuple[int, tuple[Any, Any, Any, Any]]:
    """How many of the first rows have at most `most` sets in every column, and those sets."""
    width = domain.shape[1]
    members, bars = np.zeros((width, 2 * most), np.int64), np.zeros((width, 2 * most), np.int64)
    parent, count = np.zeros((width, 2 * most), np.int64), np.ones(width, np.int64)
    bit = np.zeros(len(domain), np.int64)
    for i in range(len(rows)):
        bit[rows[i]] = 1 << i
    for i in range(len(rows)):
        s, before, full = rows[i], count.copy(), False
        for c in range(width):
            beside, above = 0, bit[s]
            for p in range(start[s], start[s + 1]):
                beside |= bit[peer[p]] * (rule[p, c] >> 2 & 1)
                if c + 1 < width:
                    above |= bit[peer[p]] * (rule[p, c + 1] >> 1 & 1)
            for k in range(before[c] * domain[s, c]):
                if not members[c, k] & beside:
                    new = count[c]
                    members[c, new], bars[c, new] = members[c, k] | bit[s], bars[c, k] | above
                    parent[c, new] = k
                    count[c] += 1
            full |= count[c] > most
        if full:
            return i, (members, bars, parent, before)
    return len(rows), (members, bars, parent, count)


@hot_loop
def _sort_down(keys: Any, count: int) -> None:
    """Shell sort. Numba's own takes seconds to compile."""
    for gap in (132, 57, 23, 10, 4, 1):
        for i in range(gap, count):
            key, j = keys[i], i
            while j >= gap and keys[j - gap] < key:
                keys[j] = keys[j - gap]
                j -= gap
            keys[j] = key


@kernel(f"{_SETS}, i8[::1], f8[::1]")
def heaviest_path(
    members: Any, bars: Any, parent: Any, count: Any, weight: Any, visits: Any
) -> int:
    """The most weight on any path, exactly. A path may visit a station again, as `visits` shows.

    A plan is a path that visits everyone, so if this is less than all the weight, there is none.
    """
    width, size = members.shape
    own, keys = np.zeros(size, np.int64), np.zeros((width + 1, size), np.int64)
    barred, came_from = np.zeros(size, np.int64), np.zeros((width, size), np.int64)
    index = (1 << _INDEX_BITS) - 1
    for c in range(width):
        kept = 0  # the best paths to this column's sets; none below the empty set's is of use
        for k in range(count[c]):
            if k:
                added = lowest_bit(members[c, k] ^ members[c, parent[c, k]])
                own[k] = own[parent[c, k]] + weight[added]
            j = 0
            while barred[j] & members[c, k]:
                j += 1
            came_from[c, k] = keys[c, j] & index
            total = (keys[c, j] >> _INDEX_BITS) + own[k]
            if k == 0 or total > keys[c + 1, 0] >> _INDEX_BITS:
                keys[c + 1, kept] = total << _INDEX_BITS | k
                kept += 1
        _sort_down(keys[c + 1], kept)
        for j in range(kept):
            barred[j] = bars[c, keys[c + 1, j] & index]
    k = keys[width, 0] & index
    for s in range(len(visits)):
        visits[s] = 0
    for c in range(width - 1, -1, -1):
        for s in range(len(visits)):
            visits[s] += members[c, k] >> s & 1
        k = came_from[c, k]
    return int(keys[width, 0] >> _INDEX_BITS)


@hot_loop
def _dot(a: Any, b: Any) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total


@hot_loop
def _pivot(tableau: Any, entering: Any, cost: float, direction: Any) -> None:
    """A revised simplex step. The last row is the duals, and the last column the values."""
    n = len(entering)
    leaving, ratio = 0, np.inf
    for i in range(n + 1):
        direction[i] = _dot(entering, tableau[i]) - cost * (i == n)
        if i < n and direction[i] > _TOLERANCE and tableau[i, n] / direction[i] < ratio:
            leaving, ratio = i, tableau[i, n] / direction[i]
    for j in range(n + 1):
        scaled = tableau[leaving, j] / direction[leaving]
        for i in range(n + 1):
            tableau[i, j] -= direction[i] * scaled
        tableau[leaving, j] = scaled


@kernel(f"{_SETS}, f8[::1], i8, b1")
def propose_weights(
    members: Any, bars: Any, parent: Any, count: Any, demand: Any, most_paths: int, deepest: bool
) -> tuple[Any, int]:
    """Weights that no path may be able to collect, and the number of paths that were tried.

    They are the duals of a linear programme, solved by generating its columns: the least total of
    paths that visits each station as often as its `demand`. It stops at the first weights that
    refute the demand, or goes on to the `deepest`. An LP library's calls would cost more than its
    pivots.
    """
    n = len(demand)
    tableau = np.zeros((n + 1, n + 1))
    for i in range(n):
        tableau[i, i] = tableau[n, i] = 1
        tableau[i, n] = demand[i] + i * _TOLERANCE  # unequal, so that no pivot cycles
        tableau[n, n] += demand[i]
    dual, direction, surplus = tableau[n], np.zeros(n + 1), np.zeros(n)
    paths = np.zeros((most_paths, n))
    tried = 0
    weight, best, best_total = np.zeros(n, np.int64), np.full(n, 1 / n), 0.0
    for _ in range(20 * most_paths):
        lowest, entering, gain = 0, -1, 1 + _TOLERANCE
        for i in range(n):
            lowest = i if dual[i] < dual[lowest] else lowest
        if dual[lowest] < -_TOLERANCE:
            surplus[lowest] = -1
            _pivot(tableau, surplus, 0.0, direction)
            surplus[lowest] = 0
            continue
        for k in range(tried):
            collected = _dot(paths[k], dual)
            if collected > gain:
                entering, gain = k, collected
        if entering >= 0:
            _pivot(tableau, paths[entering], 1.0, direction)
            continue
        if tried == most_paths or not dual[n] > 1 + 100 * _TOLERANCE:
            break
        if deepest and dual[n] < best_total + 100 * _TOLERANCE:
            break
        steady, total = _STEADY * (tried % 4 < 3), 0.0
        for i in range(n):
            weight[i] = _SCALE * min(steady * best[i] + (1 - steady) * max(dual[i], 0.0), 1.0)
            total += weight[i] * demand[i]
        heaviest = heaviest_path(members, bars, parent, count, weight, paths[tried])
        tried += 1
        if (heaviest < total and not deepest) or not (total and heaviest):
            break
        if total / heaviest > best_total:
            best_total = total / heaviest
            for i in range(n):
                best[i] = weight[i] / heaviest
    for i in range(n * deepest):
        weight[i] = _SCALE * best[i]
    return weight, tried


@kernel(f"{_SETS}, i8")
def path_visits_all(members: Any, bars: Any, parent: Any, count: Any, n: int) -> bool:
    """Whether a path visits each station exactly once, by a bit for every subset of stations.

    `reached[k]` holds the subsets that some path ending in set `k` has visited. The low six
    stations choose a subset's bit in its word, and the others the word.
    """
    words, size = 1 << max(n - 6, 0), 0
    for c in range(len(count)):
        size = max(size, count[c])
    reached, following = np.zeros((size, words), np.uint64), np.zeros((size, words), np.uint64)
    reached[0, 0], union = 1, np.zeros(words, np.uint64)
    for c in range(len(count)):
        for k in range(count[c]):
            low, high = np.uint64(members[c, k] & 63), members[c, k] >> 6
            without = np.uint64(0)  # the bits of the subsets that hold none of `low`
            for subset in range(64):
                without |= np.uint64(not subset & members[c, k]) << np.uint64(subset)
            for w in range(words):
                union[w] = following[k, w] = 0
            for j in range(count[c - 1] if c else 1):
                if not c or not bars[c - 1, j] & members[c, k]:
                    earlier = reached[j]
                    for w in range(words):
                        union[w] |= earlier[w]
            w = 0
            while w < words:
                following[k, w | high] = (union[w] & without) << low
                w = ((w | high) + 1) & ~high
        reached, following = following, reached
    everyone, found = np.uint64(min((1 << n) - 1, 63)), np.uint64(0)
    for k in range(count[-1]):
        found |= reached[k, words - 1] >> everyone & np.uint64(1)
    return bool(found)
