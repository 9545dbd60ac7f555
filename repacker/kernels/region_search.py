"""Local search within a region, on bitsets. A step is several times as quick as `walk`'s.

A region's stations are numbered from 0, 64 to a word. `blocks[s, w, d, c]` holds the stations of
word `w` that would rule out column `c` for `s` if they were in column `c + d - reach`. `held[w]`
holds the stations in each column, after `reach` empty ones.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from repacker.kernels.jit import (
    FLAGS,
    GRAPH,
    INTS,
    Flags,
    Ints,
    Rules,
    hot_loop,
    inlined,
    kernel,
    lowest_bit,
)

MOST_COLUMNS = 64  # the columns worth a look are the bits of one word
_LANES = 4  # columns that are handled at once
_SHUT = 1 << 20  # the count of blockers that a column outside the domain starts from
_FEW = 2  # columns with more blockers are looked at only if there is no other
_BARRED = 1 << 20
_u: Any = np.uint64


@intrinsic  # type: ignore[untyped-decorator]
def _find_blockers(
    _: Any, blocks: Any, held: Any, found: Any, so_far: Any, count: Any, c: Any
) -> Any:
    """For `_LANES` columns from `c`: set `found` to the blockers within one word, and `count` to
    their number plus `so_far`. Returns a bit for each column that has `_FEW`.

    It is written as vectors because the compiler does not find them in loops this short.
    """

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(64)
        lanes = ir.VectorType(word, _LANES)
        arrays = [
            context.make_array(t)(context, builder, a)
            for t, a in zip(signature.args[:5], args, strict=False)
        ]
        planes, columns = cgutils.unpack_tuple(builder, arrays[0].shape)

        def at(array: int, offset: Any) -> Any:
            place = builder.gep(arrays[array].data, [builder.add(args[5], offset)])
            return builder.bitcast(place, lanes.as_pointer())

        def gather(reach: int) -> None:
            union = lanes(None)
            for d in range(2 * reach + 1):
                mask = builder.load(at(0, builder.mul(columns, word(d))), align=8)
                there = builder.load(at(1, word(d)), align=8)
                union = builder.or_(union, builder.and_(mask, there))
            builder.store(union, at(2, word(0)), align=8)

        with builder.if_else(builder.icmp_signed("==", planes, word(3))) as (near, far):
            with near:
                gather(1)
            with far:
                gather(2)
        name = f"llvm.ctpop.v{_LANES}i64"
        ctpop = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(lanes, [lanes]), name
        )
        number = builder.call(ctpop, [builder.load(at(2, word(0)), align=8)])
        total = builder.add(builder.load(at(3, word(0)), align=8), number)
        builder.store(total, at(4, word(0)), align=8)
        few = builder.icmp_signed("<=", total, lanes([_FEW] * _LANES))
        return builder.zext(builder.bitcast(few, ir.IntType(_LANES)), word)

    return types.uint64(blocks, held, found, so_far, count, c), generate


@kernel(f"{GRAPH}, {INTS}, i8")
def as_bitsets(
    start: Ints, peer: Ints, rule: Rules, domain: Flags, rows: Ints, reach: int
) -> tuple[Any, Any]:
    """The region's `blocks`, and a large count for each placement outside a domain."""
    n, width = len(rows), domain.shape[1]
    columns = -(-width // _LANES) * _LANES
    blocks = np.zeros((n, (n + 63) // 64, 2 * reach + 1, columns), np.uint64)
    shut, local = np.full((n, columns), _SHUT, np.int64), np.full(len(domain), -1, np.int32)
    for s in range(n):
        local[rows[s]] = s
    for t in range(n):
        for c in range(width):
            shut[t, c] *= not domain[rows[t], c]
        word, place = _u(t >> 6), _u(t & 63)
        for p in range(start[rows[t]], start[rows[t] + 1]):
            s = local[peer[p]]
            for d in range((2 * reach + 1) * (s >= 0)):
                for c in range(_u(width)):
                    bit = _u(rule[_u(p), c] >> (d + 2 - reach)) & _u(1)
                    blocks[_u(s), word, _u(d), c] |= bit << place
    return blocks, shut


@inlined
def _candidates(blocks: Any, shut: Any, held: Any, blockers: Any, count: Any) -> Any:
    """Find one station's blockers in each column. Returns a bit for each column worth a look."""
    few = _u(0)
    for w in range(_u(len(held))):
        few, so_far = _u(0), count if w else shut
        for c in range(_u(0), _u(len(count)), _u(_LANES)):
            few |= _find_blockers(blocks[w], held[w], blockers[w], so_far, count, c) << c
    if not few:
        least = _SHUT - 1
        for c in range(len(count)):
            least = min(least, count[c])
        for c in range(_u(len(count))):
            few |= _u(count[c] == least) << c
    return few


@inlined
def _weight_of(blockers: Any, c: Any, weight: Ints) -> int:
    """The first two of a word are weighed without a branch, which would be mispredicted."""
    total = 0
    for w in range(_u(len(blockers))):
        first, base = blockers[w, c], w * _u(64)
        second = first & (first - _u(1))
        total += weight[base + _u(lowest_bit(first))] * (first != 0)
        total += weight[base + _u(lowest_bit(second))] * (second != 0)
        rest = second & (second - _u(1))
        while rest:
            total += weight[base + _u(lowest_bit(rest))]
            rest &= rest - _u(1)
    return total


@inlined
def _lay_out(column: Ints, reach: int, held: Any, unplaced: Ints) -> int:
    """Fill `held` and `unplaced` from the columns, and count the unplaced."""
    count = 0
    for w in range(len(held)):
        for c in range(held.shape[1]):
            held[w, c] = 0
    for s in range(_u(len(column))):
        if column[s] < 0:
            unplaced[count] = s
            count += 1
        else:
            held[s >> _u(6), _u(column[s] + reach)] |= _u(1) << (s & _u(63))
    return count


@hot_loop
def _leg(
    blocks: Any, shut: Any, column: Ints, weight: Ints, scratch: Any, state: Any, parameters: Any
) -> tuple[int, int]:
    """One leg of the search, with an empty history. Returns the number unplaced, and the steps."""
    held, blockers, count, history, unplaced, best, critical = scratch
    _, _, steps, patience, repeat_cost, tabu = parameters
    reach = blocks.shape[2] // 2
    left = record = _lay_out(column, reach, held, unplaced)
    step = best_step = 0
    while left and (step < steps or left > record):
        step += 1
        if left <= record:
            record, best_step = left, step
        elif step - best_step > patience:  # go back to the last plan that was as good as any
            for s in range(_u(len(column))):
                column[s] = best[s]
            left = _lay_out(column, reach, held, unplaced)
            continue
        # Choose a station, and the channel where it ejects least.
        state = state * _u(6364136223846793005) + _u(1442695040888963407)  # Knuth's generator
        at = (state >> _u(32)) * _u(left) >> _u(32)
        s, least, dice = _u(unplaced[at]), 1 << 62, state
        few = _candidates(blocks[s], shut[s], held, blockers, count)
        while few:
            c = _u(lowest_bit(few))
            few &= few - _u(1)
            dice = dice * _u(6364136223846793005) + _u(1)
            cost = _weight_of(blockers, c, weight)
            cost += (cost > 0) * (history[s, c, 0] + (history[s, c, 1] > step) * _BARRED)
            least = min(least, cost << 16 | np.int64(dice >> _u(56) << _u(8) | c))
        weight[s] += 1
        critical[s] |= left == 1
        if least >> 16 >= _BARRED:
            continue
        c = _u(least & 0xFF)
        if left == record and count[c] > 1:
            for t in range(_u(len(column))):
                best[t] = column[t]
        # Place it, and eject those in its way.
        left -= 1
        unplaced[at], column[s] = unplaced[left], c
        history[s, c, 0] += repeat_cost
        until = step + tabu + np.int64((state >> _u(16) & _u(0xFFFF)) * _u(tabu) >> _u(16))
        for w in range(_u(len(held))):
            ejected = blockers[w, c]
            while ejected:
                t = w * _u(64) + _u(lowest_bit(ejected))
                ejected &= ejected - _u(1)
                held[w, _u(column[t] + reach)] ^= _u(1) << (t & _u(63))
                history[t, _u(column[t]), 1] = until
                column[t], unplaced[left] = -1, t
                left += 1
        held[s >> _u(6), c + _u(reach)] |= _u(1) << (s & _u(63))
    return left, step


@kernel(f"u8[:, :, :, ::1], i8[:, ::1], {INTS}, i8[::1], {FLAGS}, i8, i8, UniTuple(i8, 6)")
def walk_region(
    blocks: Any,
    shut: Any,
    column: Ints,
    trouble: Any,
    critical: Flags,
    steps: int,
    seed: int,
    parameters: Any,
) -> tuple[bool, int]:
    """Complete the lawful partial plan in `column`. Returns whether it did, and the steps taken.

    It moves as `walk` does, but weights only fade between legs, so it learns who is hard to
    place, and adds that to `trouble`. A station is flagged as `critical` once all the others have
    been seen to fit without it. `parameters` are the `RegionWalkParameters`.
    """
    start_weight, kept_percent = parameters[:2]
    n, words, planes, columns = blocks.shape
    weight = np.full(64 * words + 1, start_weight, np.int32)  # an empty word reads the last
    held, blockers = (
        np.zeros((words, columns + planes), np.uint64),
        np.zeros((words, columns), np.uint64),
    )
    count, unplaced, best = (
        np.zeros(columns, np.int64),
        np.zeros(n, np.int32),
        np.zeros(n, np.int32),
    )
    left, taken = 1, 0
    while left and taken < steps:
        history = np.zeros((n, columns, 2), np.int32)  # by placement: cost, and barred until when
        scratch = (held, blockers, count, history, unplaced, best, critical)
        left, more = _leg(blocks, shut, column, weight, scratch, _u(seed + taken), parameters)
        taken += more
        for s in range(n):
            trouble[s] += weight[s] - start_weight
            weight[s] = start_weight + (weight[s] - start_weight) * kept_percent // 100
    return left == 0, taken
