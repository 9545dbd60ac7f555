"""The arrays that kernels take.

A station is a *row*, and a channel is a *column*, counted from the first channel of the
constraints. A plan is an array called `columns`, with each row's column, or `OFF_AIR`. A set of
stations is an array of `rows`, or of flags called `member`.

Each type below tells mypy the numpy type, and tells numba the same with the dimensions.
"""

from typing import Annotated, NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

OFF_AIR = -1

Flags = Annotated[NDArray[np.bool_], numba.boolean[::1]]
Bytes = Annotated[NDArray[np.uint8], numba.uint8[::1]]
Ints = Annotated[NDArray[np.int32], numba.int32[::1]]
Longs = Annotated[NDArray[np.int64], numba.int64[::1]]
Floats = Annotated[NDArray[np.float64], numba.float64[::1]]
Words = Annotated[NDArray[np.uint64], numba.uint64[::1]]  # of 64 bits, each a set or a random state

FlagGrid = Annotated[NDArray[np.bool_], numba.boolean[:, ::1]]
ByteGrid = Annotated[NDArray[np.uint8], numba.uint8[:, ::1]]
IntGrid = Annotated[NDArray[np.int32], numba.int32[:, ::1]]
LongGrid = Annotated[NDArray[np.int64], numba.int64[:, ::1]]
FloatGrid = Annotated[NDArray[np.float64], numba.float64[:, ::1]]


class Graph(NamedTuple):
    """The interference graph: the arrays of `Constraints` that kernels need.

    Attributes:
        start: The links of a row are numbered from `start[row]` up to `start[row + 1]`.
        peer: For each link, the row at its other end.
        rule: `rule[link, column]` has five bits, for the columns from `column - 2` to `column + 2`.
            Those that are set are ruled out for the link's row while its peer is in `column`.
        domain: `domain[row, column]` is whether the station may use the channel.
    """

    start: Ints
    peer: Ints
    rule: ByteGrid
    domain: FlagGrid
