"""Branch and bound over who is off the air, which stops at each cover so that cuts can be added.

The problem is to minimise `weight @ off`, with `off @ share[:, k] >= need[k]` for every cut `k`.
A dual simplex in floats only proposes multipliers. Every node is closed, and every station fixed,
by `_exact_bound` in whole numbers. A library's solver has to start again for each new cut, which
takes a thousand times as long as a node here.

The simplex keeps one constraint at equality for each station, in a *slot*: a station's own bound,
or a cut. `slope[s, i]` is how a station without a slot moves when slot `i` is let go.
"""

from typing import Any

import numpy as np

from repacker.kernels.jit import hot_loop, kernel

FINISHED, COVER, PAUSED = 0, 1, 2
DEPTH, WORK_DONE, AGE, FLOOR, IN_USE = range(5)  # the places in `counters`
_TOLERANCE = 1e-4  # of a cut, whose sums are in single precision
_LEAST_PIVOT = 1e-7
_PIVOTS_PER_STATION = 30  # after which rounding has added up, and the simplex starts afresh
_SAFE_SUM = 2.0**61
NEVER = 2**62  # the bound where there is no cover


@hot_loop
def _reset(cost: Any, simplex: Any) -> None:
    _, reduced, off, holder, slot = simplex
    for s in range(len(cost)):
        reduced[s], off[s], holder[s], slot[s] = cost[s], 0.0, s, s


@hot_loop
def _apply_bounds(fixed: Any, simplex: Any) -> None:
    """Put each station that has a slot at the bound that keeps the multipliers feasible."""
    slope, reduced, off, _, slot = simplex
    for s in range(len(off)):
        if slot[s] >= 0:
            own = reduced[slot[s]]
            wanted = fixed[s] if fixed[s] >= 0 else off[s] if own == 0 else 1.0 * (own < 0)
            if wanted != off[s]:
                for t in range(len(off)):
                    if slot[t] < 0:
                        off[t] += slope[t, slot[s]] * (wanted - off[s])
                off[s] = wanted


@hot_loop
def _shortfalls(cuts: Any, off: Any, short: Any, first: int, last: int) -> None:
    share, need, _ = cuts
    for k in range(np.uint64(first), np.uint64(last)):
        short[k] = need[k]
    for s in range(len(off)):
        if abs(off[s]) > _LEAST_PIVOT:
            part, own = np.float32(off[s]), share[s]
            for k in range(np.uint64(first), np.uint64(last)):
                short[k] -= part * np.float32(own[k])


@hot_loop
def _worst_cut(cuts: Any, off: Any, short: Any, first: int, last: int) -> tuple[int, float]:
    _shortfalls(cuts, off, short, first, last)
    worst, most = -1, _TOLERANCE
    for k in range(np.uint64(first), np.uint64(last)):
        if short[k] * cuts[2][k] > most:
            worst, most = int(np.int64(k)), short[k] * cuts[2][k]
    return worst, most


@hot_loop
def _bring_into_use(cuts: Any, k: int, place: int) -> None:
    """Cuts in use come first, and are the only ones looked at after every pivot."""
    share, need, scale = cuts
    need[k], need[place], scale[k], scale[place] = need[place], need[k], scale[place], scale[k]
    for s in range(len(share)):
        share[s, k], share[s, place] = share[s, place], share[s, k]


@hot_loop
def _pivot(row: Any, rise: float, leaving: int, fixed: Any, simplex: Any) -> bool:
    """Move the constraint with these slopes by `rise`, in the cheapest way, and give it a slot."""
    slope, reduced, off, holder, slot = simplex
    n, best, ratio = len(off), -1, np.inf
    for i in range(n):
        pull = row[i] if rise > 0 else -row[i]
        if holder[i] < n:
            pull *= (fixed[holder[i]] < 0) * (1 - 2 * off[holder[i]])
        if pull > _LEAST_PIVOT and abs(reduced[i]) + _LEAST_PIVOT**2 < ratio * pull:
            best, ratio = i, (abs(reduced[i]) + _LEAST_PIVOT**2) / pull
    if best < 0:
        return False
    if holder[best] < n:
        slot[holder[best]] = -1
        for i in range(n):
            slope[holder[best], i] = i == best
    for s in range(n):
        if slot[s] < 0 and slope[s, best] != 0:
            own, factor = slope[s], slope[s, best] / row[best]
            off[s] += factor * rise
            for i in range(n):
                own[i] -= factor * row[i]
            own[best] = factor
    factor = reduced[best] / row[best]
    for i in range(n):
        reduced[i] -= factor * row[i]
    reduced[best], holder[best] = factor, leaving
    if leaving < n:
        slot[leaving], off[leaving] = best, off[leaving] > 0.5
    return True


@hot_loop
def _relax(
    cuts: Any, cost: Any, fixed: Any, simplex: Any, scratch: Any, counters: Any, enough: float
) -> float:
    """Pivot until the node's relaxation is solved or costs `enough`. Returns that cost."""
    slope, _, off, _, slot = simplex
    row, short, n = scratch[0], scratch[1], len(off)
    if counters[AGE] > _PIVOTS_PER_STATION * n:
        counters[AGE] = 0
        _reset(cost, simplex)
    _apply_bounds(fixed, simplex)
    total = 0.0
    for _ in range(_PIVOTS_PER_STATION * n + 1):
        total, station, rise, moving = 0.0, -1, _LEAST_PIVOT, 0
        for s in range(n):
            total += cost[s] * off[s]
            if slot[s] < 0:
                moving += 1
                wanted = fixed[s] if fixed[s] >= 0 else min(max(off[s], 0.0), 1.0)
                if abs(wanted - off[s]) > abs(rise):
                    station, rise = s, wanted - off[s]
        if total >= enough:
            break
        counters[AGE] += 1
        counters[WORK_DONE] += n * (moving + 20 + counters[IN_USE] // 8)
        if station >= 0:
            for i in range(n):
                row[i] = slope[station, i]
        else:
            k, _ = _worst_cut(cuts, off, short, 0, counters[IN_USE])
            if k < 0:
                counters[WORK_DONE] += n * (len(short) // 8)
                k, _ = _worst_cut(cuts, off, short, counters[IN_USE], len(short))
                if k < 0:
                    break
                _bring_into_use(cuts, k, counters[IN_USE])
                k = counters[IN_USE]
                counters[IN_USE] += 1
            station, rise = n + k, cuts[1][k]
            for i in range(n):
                row[i] = 0
            for s in range(n):
                share = cuts[0][s, k]
                rise -= share * off[s]
                if share and slot[s] >= 0:
                    row[slot[s]] += share
                elif share:
                    for i in range(n):
                        row[i] += share * slope[s, i]
        if not _pivot(row, rise, station, fixed, simplex):
            break
    return total


@hot_loop
def _exact_bound(cuts: Any, weight: Any, fixed: Any, simplex: Any, left: Any, unit: float) -> int:
    """What any cover within the node weighs at least, whatever multipliers the simplex holds.

    Each cut is paid for at its multiplier, and `left` is what then remains of each weight.
    """
    share, need, _ = cuts
    _, reduced, _, holder, _ = simplex
    n, bound, room = len(weight), 0, _SAFE_SUM
    for s in range(n):
        left[s] = weight[s]
    for i in range(n):
        k, price = holder[i] - n, reduced[i] * unit
        if k >= 0 and price >= 1:
            size = 0
            for s in range(n):
                size += share[s, k]
            if price * (size + need[k]) < room:
                room -= price * (size + need[k])
                bound += np.int64(price) * need[k]
                for s in range(n):
                    left[s] -= np.int64(price) * np.int64(share[s, k])
    for s in range(n):
        bound += left[s] * (fixed[s] if fixed[s] >= 0 else left[s] < 0)
    return bound


@hot_loop
def _impossible(cuts: Any, fixed: Any, scratch: Any, in_use: int) -> bool:
    """Whether a cut is unmet with everyone off who may be. These sums are whole, and so exact."""
    most_off, short = scratch[0], scratch[1]
    for s in range(len(fixed)):
        most_off[s] = fixed[s] != 0
    return _worst_cut(cuts, most_off, short, 0, in_use)[0] >= 0


@hot_loop
def _gain(gains: Any, off: Any, s: int, side: int) -> float:
    """By how much fixing the station is likely to raise the bound, from the mean so far."""
    return float(abs(side - off[s]) * gains[s, side, 0] / gains[s, side, 1])


@hot_loop
def _branching_station(fixed: Any, off: Any, gains: Any) -> int:
    """The fractional station whose two sides have raised the bound most, or -1."""
    best, most = -1, -1.0
    for s in range(len(off)):
        if fixed[s] < 0 and _TOLERANCE < off[s] < 1 - _TOLERANCE:
            both = _gain(gains, off, s, 0) * _gain(gains, off, s, 1)
            if both > most:
                best, most = s, both
    return best


_PROBLEM = (
    "Tuple((u1[:, ::1], i8[::1], f4[::1])), i8, i8[::1], f8[::1], f8,"
    "Tuple((f8[:, ::1], f8[::1], f8[::1], i8[::1], i8[::1]))"
)


@kernel(f"{_PROBLEM}, i1[::1], i8[::1]")
def solve_root(
    cuts: Any,
    count: int,
    weight: Any,
    cost: Any,
    unit: float,
    simplex: Any,
    fixed: Any,
    counters: Any,
) -> int:
    """Solve the relaxation, and return its bound. The arguments are those of `search`."""
    scratch = (np.empty(len(weight)), np.empty(count, np.float32))
    if _impossible(cuts, fixed, scratch, count):
        return NEVER
    _relax(cuts, cost, fixed, simplex, scratch, counters, np.inf)
    return _exact_bound(cuts, weight, fixed, simplex, np.empty(len(weight), np.int64), unit)


@kernel(f"{_PROBLEM}, i1[:, ::1], f8[:, ::1], f8[:, :, ::1], i8[::1], i8, b1, i8")
def search(
    cuts: Any,
    count: int,
    weight: Any,
    cost: Any,
    unit: float,
    simplex: Any,
    stack: Any,
    origins: Any,
    gains: Any,
    counters: Any,
    most: int,
    split_cover: bool,
    until: int,
) -> int:
    """Go on, depth first, among the covers that weigh at most `most`, until the work is `until`.

    A node on the `stack` fixes each station on (0) or off (1), or leaves it free (-1). `cost` is
    about `weight / unit`. At a `COVER`, which is the simplex's `off`, the node stays on the stack:
    add a cut, lower `most`, or pass `split_cover`. `counters[FLOOR]` is the least bound of the
    nodes that were closed.
    """
    n, off = len(weight), simplex[2]
    scratch, left = (np.empty(n), np.empty(count, np.float32)), np.empty(n, np.int64)
    enough = most / unit + _LEAST_PIVOT
    while counters[DEPTH] and counters[WORK_DONE] < until:
        top = counters[DEPTH] - 1
        fixed = stack[top]
        total = _relax(cuts, cost, fixed, simplex, scratch, counters, enough)
        bound = _exact_bound(cuts, weight, fixed, simplex, left, unit)
        if bound <= most and total >= enough:  # only rounding made it seem to be enough
            total = _relax(cuts, cost, fixed, simplex, scratch, counters, np.inf)
            bound = _exact_bound(cuts, weight, fixed, simplex, left, unit)
        counters[WORK_DONE] += 100 * n
        parent, moved, before = np.int64(origins[top, 0]), origins[top, 1], origins[top, 2]
        if moved > 0:
            gains[parent, fixed[parent], 0] += max(total - before, _LEAST_PIVOT) / moved
            gains[parent, fixed[parent], 1] += 1
            origins[top, 1] = 0
        if bound <= most and _impossible(cuts, fixed, scratch, counters[IN_USE]):
            bound = NEVER
        if bound > most:
            counters[FLOOR] = min(counters[FLOOR], bound)
            counters[DEPTH] -= 1
            continue
        free, changed = -1, False
        for s in range(n):
            if fixed[s] < 0 and bound + abs(left[s]) > most:
                counters[FLOOR] = min(counters[FLOOR], bound + abs(left[s]))
                fixed[s] = left[s] < 0
                changed |= abs(fixed[s] - off[s]) > _TOLERANCE
            elif fixed[s] < 0 and (free < 0 or cost[s] > cost[free]):
                free = s
        if changed:
            continue
        station = _branching_station(fixed, off, gains)
        if station < 0 and free < 0:  # one choice is left, so weigh it without the simplex
            bound = NEVER if _impossible(cuts, fixed, scratch, count) else 0
            for s in range(n):
                bound += weight[s] * fixed[s]
                if abs(off[s] - fixed[s]) > _TOLERANCE:
                    off[s], counters[AGE] = fixed[s], NEVER
            if bound > most:
                counters[FLOOR] = min(counters[FLOOR], bound)
                counters[DEPTH] -= 1
                continue
            return COVER
        if station < 0 and not split_cover:
            return COVER
        station, split_cover = free if station < 0 else station, False
        first = _gain(gains, off, station, 0) > _gain(gains, off, station, 1)
        for s in range(n):
            stack[top + 1, s] = fixed[s]
        for place, side in (top, not first), (top + 1, first):
            stack[place, station] = side
            origins[place, 0], origins[place, 1] = station, abs(side - off[station])
            origins[place, 2] = total
        counters[DEPTH] += 1
    return PAUSED if counters[DEPTH] else FINISHED
