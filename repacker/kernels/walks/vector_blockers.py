"""The innermost step of the walk on bitsets, written as vector instructions in LLVM's language.

The compiler does not find the vectors by itself in loops this short.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 4  # columns that are handled at once
FEW = 2  # blockers; a column with more is looked at only if there is no other

_WORD = ir.IntType(64)
_VECTOR = ir.VectorType(_WORD, LANES)


class _Vectors:
    """Emits loads and stores of `LANES` neighbouring cells of arrays, from one column on."""

    def __init__(self, builder: Any, first_column: Any) -> None:
        self._builder = builder
        self._first_column = first_column

    def load(self, array: Any, offset: Any = None) -> Any:
        return self._builder.load(self._address(array, offset), align=8)

    def store(self, vector: Any, array: Any) -> None:
        self._builder.store(vector, self._address(array, None), align=8)

    def _address(self, array: Any, offset: Any) -> Any:
        cell = self._first_column
        if offset is not None:
            cell = self._builder.add(cell, offset)
        return self._builder.bitcast(self._builder.gep(array.data, [cell]), _VECTOR.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def find_blockers(
    typing_context: Any,
    blocks: Any,
    occupants: Any,
    blockers: Any,
    count_before: Any,
    count: Any,
    first_column: Any,
) -> Any:
    """Find a station's blockers within one word of stations, for `LANES` columns at once.

    For each column from `first_column` on, it does what this would:

        blockers[column] = 0
        for plane in range(len(blocks)):
            blockers[column] |= blocks[plane, column] & occupants[column + plane]
        count[column] = count_before[column] + popcount(blockers[column])

    Returns a bit for each of those columns whose count is at most `FEW`.
    """
    return types.uint64(blocks, occupants, blockers, count_before, count, first_column), _generate


def _generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Emit the instructions of `find_blockers`."""
    *arrays, first_column = arguments
    blocks, occupants, blockers, count_before, count = (
        context.make_array(array_type)(context, builder, array)
        for array_type, array in zip(signature.args[:-1], arrays, strict=True)
    )
    vectors = _Vectors(builder, first_column)
    planes, width = cgutils.unpack_tuple(builder, blocks.shape)

    def gather_blockers(planes_in_use: int) -> None:
        """Emit the loop over the planes, unrolled."""
        union = _VECTOR(None)
        for plane in range(planes_in_use):
            would_block = vectors.load(blocks, builder.mul(width, _WORD(plane)))
            are_there = vectors.load(occupants, _WORD(plane))
            union = builder.or_(union, builder.and_(would_block, are_there))
        vectors.store(union, blockers)

    # There are three planes if constraints reach one channel either way, and otherwise five.
    with builder.if_else(builder.icmp_signed("==", planes, _WORD(3))) as (if_three, otherwise):
        with if_three:
            gather_blockers(3)
        with otherwise:
            gather_blockers(5)

    popcount_type = ir.FunctionType(_VECTOR, [_VECTOR])
    popcount = cgutils.get_or_insert_function(
        builder.module, popcount_type, f"llvm.ctpop.v{LANES}i64"
    )
    in_this_word = builder.call(popcount, [vectors.load(blockers)])
    total = builder.add(vectors.load(count_before), in_this_word)
    vectors.store(total, count)
    has_few = builder.icmp_signed("<=", total, _VECTOR([FEW] * LANES))
    return builder.zext(builder.bitcast(has_few, ir.IntType(LANES)), _WORD)
