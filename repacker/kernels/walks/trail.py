"""A *trail* lists a walk's changes to its plan in order, so that they can be undone."""

from typing import Protocol

from repacker.kernels.arrays import Ints
from repacker.kernels.jit import inlined


class WalkWithTrail(Protocol):
    """A walk's plan, the row of each change to it, and the column that the row had before."""

    @property
    def columns(self) -> Ints: ...

    @property
    def trail_row(self) -> Ints: ...

    @property
    def trail_column(self) -> Ints: ...


@inlined
def place_on_trail(walk: WalkWithTrail, row: int, column: int, trail_length: int) -> int:
    """Give the row a column, or `OFF_AIR`, so that it can be undone. Returns the trail's length."""
    walk.trail_row[trail_length] = row
    walk.trail_column[trail_length] = walk.columns[row]
    walk.columns[row] = column
    return trail_length + 1
