"""A quick guess at the lightest set of stations to leave out, given cuts."""

import numpy as np
from numpy.typing import NDArray

from repacker.kernels.jit import FLAGS, INTS, Flags, Ints, kernel


@kernel(f"{INTS}, {INTS}, {INTS}, {INTS}, {INTS}, f8[::1], {FLAGS}, i8, i8")
def light_cover(
    cut_start: Ints,
    members: Ints,
    row_start: Ints,
    cuts_of: Ints,
    need: Ints,
    weight: NDArray[np.float64],
    first: Flags,
    steps: int,
    seed: int,
) -> Flags:
    """Rows that hit each cut `need` times. Local search from `first`, weighting unmet cuts.

    The cuts are given both by cut (`cut_start`, `members`) and by row (`row_start`, `cuts_of`).
    """
    n = len(weight)
    off, best, short = first.copy(), np.ones(n, np.bool_), need.copy()
    urgency, moved = np.ones(len(need), np.int64), np.full(n, -9, np.int64)
    stake = np.zeros(n, np.int64)  # the urgency that flipping a row would meet, or leave unmet
    for s in range(n):
        for p in range(row_start[s], row_start[s + 1]):
            short[cuts_of[p]] -= off[s]
    unmet = np.empty(len(need), np.int32)
    for k in range(len(need)):
        for p in range(cut_start[k], cut_start[k + 1]):
            stake[members[p]] += short[k] + off[members[p]] > 0
    total, record, state = 0.0, np.inf, np.uint64(seed)
    for s in range(n):
        total += weight[s] * off[s]
    step = 0
    while step < steps or record == np.inf:
        step += 1
        count = 0
        for k in range(len(need)):
            unmet[count] = k
            count += short[k] > 0
        if count == 0 and total < record:
            record = total
            for s in range(n):
                best[s] = off[s]
        flip, top = -1, -np.inf
        if count == 0 or total >= record:
            for s in range(n):
                merit = -stake[s] / weight[s] - 1e9 * (step - moved[s] < 2)
                if off[s] and merit > top:
                    flip, top = s, merit
        else:
            state = state * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
            k = unmet[np.int64(state >> np.uint64(40)) % count]
            for p in range(cut_start[k], cut_start[k + 1]):
                s = members[p]
                merit = stake[s] / weight[s] - 1e9 * (step - moved[s] < 4 or weight[s] >= record)
                if not off[s] and merit > top:
                    flip, top = s, merit
            for i in range(count):
                urgency[unmet[i]] += 1
                for p in range(cut_start[unmet[i]], cut_start[unmet[i] + 1]):
                    stake[members[p]] += 1
        if flip < 0:
            break
        change = -1 if off[flip] else 1
        off[flip], moved[flip] = not off[flip], step
        total += change * weight[flip]
        for q in range(row_start[flip], row_start[flip + 1]):
            k = cuts_of[q]
            low = min(short[k], short[k] - change)  # at 0 the rows on are affected, at -1 those off
            short[k] -= change
            if low == 0 or low == -1:
                for p in range(cut_start[k], cut_start[k + 1]):
                    if members[p] != flip and off[members[p]] == (low < 0):
                        stake[members[p]] -= change * urgency[k]
    return best
