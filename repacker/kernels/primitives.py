"""Small steps that several kernels share: reading the graph, bit tricks and random numbers."""

from typing import Any

import numpy as np
from numba import int64
from numba.core import cgutils
from numba.extending import intrinsic

from repacker.bands import REACH
from repacker.kernels.arrays import Graph
from repacker.kernels.jit import inlined

# An unsigned index spares numba's test for a negative one, which shows in the hottest loops.
unsigned: Any = np.uint64

RULE_BITS = 2 * REACH + 1
TWO_APART = 0b10001  # the bits of a rule for the channels two below and two above, which are rare

# Knuth's linear congruential generator, from MMIX.
_RANDOM_MULTIPLIER = 6364136223846793005
_RANDOM_INCREMENT = 1442695040888963407


@inlined
def links_of(graph: Graph, row: int) -> range:
    """Return the numbers of a row's links."""
    return range(unsigned(graph.start[row]), unsigned(graph.start[row + 1]))


@inlined
def has_bit(word: int, place: int) -> bool:
    return (word >> place) & 1 != 0


@inlined
def rules_out(graph: Graph, link: int, peer_column: int, column: int) -> bool:
    """Return whether the link's peer, in its column or off the air, rules out this column."""
    if peer_column < 0 or abs(column - peer_column) > REACH:
        return False
    return (graph.rule[link, peer_column] >> (column - peer_column + REACH)) & 1 != 0  # type: ignore[no-any-return]


@intrinsic  # type: ignore[untyped-decorator]
def popcount(typing_context: Any, word: Any) -> Any:
    """Count the bits that are set, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return int64(word), generate


@intrinsic  # type: ignore[untyped-decorator]
def lowest_bit(typing_context: Any, word: Any) -> Any:
    """Return the place of the lowest bit that is set, or 64 if none is, in one instruction."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return int64(word), generate


@inlined
def next_random(state: int) -> Any:
    """Return the generator's next state, which is 64 random bits. The highest are the best."""
    return state * unsigned(_RANDOM_MULTIPLIER) + unsigned(_RANDOM_INCREMENT)


@inlined
def random_below(state: int, limit: int) -> Any:
    """Return a whole number below the limit, from the highest 32 bits of a random state."""
    return ((state >> unsigned(32)) * unsigned(limit)) >> unsigned(32)


@inlined
def second_random_below(state: int, limit: int) -> Any:
    """Return another such number, from the next 16 bits of the same state."""
    bits = (state >> unsigned(16)) & unsigned(0xFFFF)
    return np.int64((bits * unsigned(limit)) >> unsigned(16))


@inlined
def choice_key(cost: int, state: int, column: int) -> Any:
    """Pack a column's cost, 8 random bits and the column into one number.

    The least key is then the cheapest column, with ties broken at random, and `min` finds it
    without a branch.
    """
    tie_break = state >> unsigned(56)
    return (cost << 16) | np.int64((tie_break << unsigned(8)) | column)


@inlined
def column_in(key: int) -> int:
    return key & 0xFF
