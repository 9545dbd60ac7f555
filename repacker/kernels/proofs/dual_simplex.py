"""The dual simplex method for the cover tree's linear relaxation.

The LP chooses how far each station is off the air, from 0 to 1, so as to meet every cut at the
least cost. It works in floats, so it only proposes multipliers, and `exact_bound` makes a proof of
them in whole numbers. A library's solver has to start again for each new cut, which takes a
thousand times as long as a node here.

With `n` stations, the simplex holds `n` constraints at equality, each in a *slot*. A constraint is
a station's own bound, numbered as the station is, or a cut, numbered from `n` on.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from repacker.kernels.arrays import ByteGrid, FloatGrid, Floats, Longs
from repacker.kernels.jit import hot_loop, inlined
from repacker.kernels.primitives import unsigned

Singles = Annotated[NDArray[np.float32], numba.float32[::1]]
# For each station, what a node of the tree has decided: `FREE`, 0 for on the air, or 1 for off.
Fixed = NDArray[np.int8]
FREE = -1

# The places in `Simplex.counters`.
WORK_DONE = 0  # in multiplications, roughly
AGE = 1  # pivots since the simplex last started from scratch
IN_USE = 2  # cuts that have been broken so far. They come first, and are looked at more often
COUNTERS = 3

TOLERANCE = 1e-4  # of a cut, whose sums are in single precision
LEAST_PIVOT = 1e-7
_NO_SLOT = -1
_PIVOTS_PER_STATION = 30  # after which rounding has added up, and the simplex starts from scratch
_SAFE_SUM = 2.0**61
_WORK_PER_PIVOT = 20  # for each station, besides the rows that the pivot changes
_CUTS_PER_WORK = 8  # the cuts' sums are vectorized


class Covering(NamedTuple):
    """The problem: the lightest set to take off the air, with `off @ share >= need` for each cut.

    Attributes:
        weight: Each station's weight, in whole numbers.
        cost: About `weight / unit`, so that the simplex works with numbers near 1.
        unit: The weight that a cost of 1 stands for.
        cuts: The number of cuts. The arrays below may have room for more.
        share: By station and cut, what taking the station off the air gives toward the cut.
        need: What each cut needs.
        scale: For each cut, one over the length of its shares, to compare shortfalls by.
    """

    weight: Longs
    cost: Floats
    unit: float
    cuts: int
    share: ByteGrid
    need: Longs
    scale: Singles


class Simplex(NamedTuple):
    """The state of the simplex, which each node takes over from the one before.

    Attributes:
        off: How far each station is off the air.
        holder: The constraint in each slot.
        slot: The slot that each station's own bound is in, or `_NO_SLOT`.
        multiplier: For each slot, by how much the cost rises as its constraint is let go.
        slope: `slope[station, slot]` is how a station without a slot moves as that one is let go.
        counters: See `WORK_DONE`, `AGE` and `IN_USE`.
    """

    off: Floats
    holder: Longs
    slot: Longs
    multiplier: Floats
    slope: FloatGrid
    counters: Longs


class Scratch(NamedTuple):
    """Working memory.

    Attributes:
        row: A number for each slot or station, such as the slopes of a broken constraint.
        shortfall: For each cut, how much of its need is not met.
        weight_left: What `exact_bound` leaves of each weight, once the cuts are paid for.
    """

    row: Floats
    shortfall: Singles
    weight_left: Longs


def first_simplex(cost: Floats) -> Simplex:
    """Return the simplex with everyone on the air, and each station's bound in its own slot."""
    stations = len(cost)
    return Simplex(
        off=np.zeros(stations),
        holder=np.arange(stations),
        slot=np.arange(stations),
        multiplier=cost.copy(),
        slope=np.zeros((stations, stations)),
        counters=np.zeros(COUNTERS, np.int64),
    )


@inlined
def _start_afresh(problem: Covering, simplex: Simplex) -> None:
    """Go back to `first_simplex`, which drops the rounding errors that have added up."""
    simplex.counters[AGE] = 0
    for station in range(len(problem.cost)):
        simplex.off[station] = 0.0
        simplex.holder[station] = station
        simplex.slot[station] = station
        simplex.multiplier[station] = problem.cost[station]


@inlined
def _apply_bounds(simplex: Simplex, fixed: Fixed) -> None:
    """Put each station that has a slot at the bound that keeps the multipliers feasible."""
    off = simplex.off
    for station in range(len(off)):
        slot = simplex.slot[station]
        if slot == _NO_SLOT:
            continue
        if fixed[station] != FREE:
            bound = float(fixed[station])
        elif simplex.multiplier[slot] == 0:
            bound = off[station]
        else:
            bound = 1.0 if simplex.multiplier[slot] < 0 else 0.0
        if bound != off[station]:
            for other in range(len(off)):
                if simplex.slot[other] == _NO_SLOT:
                    off[other] += simplex.slope[other, slot] * (bound - off[station])
            off[station] = bound


@hot_loop
def _worst_cut(problem: Covering, off: Floats, shortfall: Singles, first: int, end: int) -> int:
    """Return the cut from `first` up to `end` that `off` breaks most, or -1 if it breaks none."""
    for cut in range(first, end):
        shortfall[cut] = problem.need[cut]
    for station in range(len(off)):
        if abs(off[station]) > LEAST_PIVOT:
            part_off = np.float32(off[station])
            shares = problem.share[station]
            for cut in range(first, end):
                shortfall[cut] -= part_off * np.float32(shares[cut])
    worst = -1
    greatest = TOLERANCE
    for cut in range(first, end):
        if shortfall[cut] * problem.scale[cut] > greatest:
            worst = int(np.int64(cut))
            greatest = shortfall[cut] * problem.scale[cut]
    return worst


@inlined
def _swap_cuts(problem: Covering, one: int, other: int) -> None:
    """Let two cuts change places."""
    need = problem.need
    scale = problem.scale
    share = problem.share
    need[one], need[other] = need[other], need[one]
    scale[one], scale[other] = scale[other], scale[one]
    for station in range(len(share)):
        share[station, one], share[station, other] = share[station, other], share[station, one]


@inlined
def _broken_cut(problem: Covering, simplex: Simplex, shortfall: Singles) -> int:
    """Return the worst cut in use, or else bring the worst of the rest into use, or return -1."""
    in_use = simplex.counters[IN_USE]
    cut = _worst_cut(problem, simplex.off, shortfall, unsigned(0), unsigned(in_use))
    if cut >= 0:
        return cut
    simplex.counters[WORK_DONE] += len(simplex.off) * (problem.cuts // _CUTS_PER_WORK)
    cut = _worst_cut(problem, simplex.off, shortfall, unsigned(in_use), unsigned(problem.cuts))
    if cut < 0:
        return cut
    _swap_cuts(problem, cut, in_use)
    simplex.counters[IN_USE] += 1
    return int(in_use)


@inlined
def _slopes_of_cut(problem: Covering, simplex: Simplex, cut: int, row: Floats) -> float:
    """Set `row` to how the cut's sum moves as each slot is let go, and return its shortfall."""
    for slot in range(len(row)):
        row[slot] = 0
    shortfall = float(problem.need[cut])
    for station in range(len(row)):
        share = problem.share[station, cut]
        shortfall -= share * simplex.off[station]
        if share == 0:
            continue
        if simplex.slot[station] != _NO_SLOT:
            row[simplex.slot[station]] += share
        else:
            for slot in range(len(row)):
                row[slot] += share * simplex.slope[station, slot]
    return shortfall


@hot_loop
def _slot_to_let_go(simplex: Simplex, fixed: Fixed, row: Floats, rise: float) -> int:
    """Return the slot that moves a constraint toward `rise` most cheaply, or -1: the ratio test."""
    stations = len(row)
    best_slot = -1
    least_ratio = np.inf
    for slot in range(stations):
        progress = row[slot] if rise > 0 else -row[slot]
        holder = simplex.holder[slot]
        if holder < stations:
            if fixed[holder] != FREE:
                continue
            progress *= 1 - 2 * simplex.off[holder]  # it can only go up from 0, or down from 1
        price = abs(simplex.multiplier[slot]) + LEAST_PIVOT**2
        if progress > LEAST_PIVOT and price < least_ratio * progress:
            best_slot = slot
            least_ratio = price / progress
    return best_slot


@hot_loop
def _pivot(simplex: Simplex, constraint: int, row: Floats, rise: float, slot: int) -> None:
    """Move the constraint, whose slopes are `row`, by `rise`, and give it the slot."""
    stations = len(row)
    released = simplex.holder[slot]
    if released < stations:
        simplex.slot[released] = _NO_SLOT
        for other_slot in range(stations):
            simplex.slope[released, other_slot] = 0
        simplex.slope[released, slot] = 1
    for station in range(stations):
        if simplex.slot[station] == _NO_SLOT and simplex.slope[station, slot] != 0:
            slopes = simplex.slope[station]
            factor = slopes[slot] / row[slot]
            simplex.off[station] += factor * rise
            for other_slot in range(stations):
                slopes[other_slot] -= factor * row[other_slot]
            slopes[slot] = factor
    factor = simplex.multiplier[slot] / row[slot]
    for other_slot in range(stations):
        simplex.multiplier[other_slot] -= factor * row[other_slot]
    simplex.multiplier[slot] = factor
    simplex.holder[slot] = constraint
    if constraint < stations:
        simplex.slot[constraint] = slot
        simplex.off[constraint] = 1.0 if simplex.off[constraint] > 0.5 else 0.0


@inlined
def _worst_station(simplex: Simplex, fixed: Fixed) -> tuple[int, float, int]:
    """Return the station that is furthest outside its bounds, or -1, and how far it must rise.

    The third result is the number of stations without a slot, by which a pivot's work is counted.
    """
    worst = -1
    rise = LEAST_PIVOT
    without_slot = 0
    for station in range(len(fixed)):
        if simplex.slot[station] != _NO_SLOT:
            continue
        without_slot += 1
        off = simplex.off[station]
        nearest = min(max(off, 0.0), 1.0) if fixed[station] == FREE else float(fixed[station])
        if abs(nearest - off) > abs(rise):
            worst = station
            rise = nearest - off
    return worst, rise, without_slot


@hot_loop
def relax(
    problem: Covering, simplex: Simplex, fixed: Fixed, scratch: Scratch, enough: float
) -> float:
    """Pivot until a node's relaxation is solved, or costs `enough`. Returns that cost."""
    stations = len(fixed)
    counters = simplex.counters
    if counters[AGE] > _PIVOTS_PER_STATION * stations:
        _start_afresh(problem, simplex)
    _apply_bounds(simplex, fixed)
    total = 0.0
    for _ in range(_PIVOTS_PER_STATION * stations + 1):
        total = 0.0
        for station in range(stations):
            total += problem.cost[station] * simplex.off[station]
        if total >= enough:
            break
        broken, rise, without_slot = _worst_station(simplex, fixed)
        counters[AGE] += 1
        rows_touched = without_slot + _WORK_PER_PIVOT + counters[IN_USE] // _CUTS_PER_WORK
        counters[WORK_DONE] += stations * rows_touched
        if broken >= 0:
            for slot in range(stations):
                scratch.row[slot] = simplex.slope[broken, slot]
        else:
            cut = _broken_cut(problem, simplex, scratch.shortfall)
            if cut < 0:
                break
            broken = stations + cut
            rise = _slopes_of_cut(problem, simplex, cut, scratch.row)
        slot = _slot_to_let_go(simplex, fixed, scratch.row, rise)
        if slot < 0:
            break
        _pivot(simplex, broken, scratch.row, rise, slot)
    return total


@hot_loop
def exact_bound(problem: Covering, simplex: Simplex, fixed: Fixed, weight_left: Longs) -> int:
    """Return what any cover within a node weighs at least, whatever multipliers the simplex holds.

    This is the Lagrangian bound, in whole numbers. Each cut is paid for at its multiplier, and
    `weight_left` is set to what then remains of each weight.
    """
    stations = len(fixed)
    for station in range(stations):
        weight_left[station] = problem.weight[station]
    bound = 0
    room = _SAFE_SUM  # a cut that could make a sum overflow is left out, which is always sound
    for slot in range(stations):
        cut = simplex.holder[slot] - stations
        price = simplex.multiplier[slot] * problem.unit
        if cut < 0 or not price >= 1:
            continue
        size = problem.need[cut]
        for station in range(stations):
            size += problem.share[station, cut]
        if price * size < room:
            room -= price * size
            bound += np.int64(price) * problem.need[cut]
            for station in range(stations):
                weight_left[station] -= np.int64(price) * np.int64(problem.share[station, cut])
    for station in range(stations):
        if fixed[station] == 1 or (fixed[station] == FREE and weight_left[station] < 0):
            bound += weight_left[station]
    return bound


@hot_loop
def has_no_cover(problem: Covering, fixed: Fixed, scratch: Scratch, cuts: int) -> bool:
    """Return whether one of the first cuts is unmet even with everyone off the air who may be.

    These sums are whole, and so exact.
    """
    for station in range(len(fixed)):
        scratch.row[station] = 0.0 if fixed[station] == 0 else 1.0
    return _worst_cut(problem, scratch.row, scratch.shortfall, unsigned(0), unsigned(cuts)) >= 0
