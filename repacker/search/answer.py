"""What a method finds."""

from typing import NamedTuple

from repacker.bands import Placement
from repacker.kernels.jit import Ints


class Answer(NamedTuple):
    """A method's answer: a plan for everyone, or rows that cannot all be on the air."""

    method: str
    column: Ints | None = None
    core: Ints | None = None
    weights: tuple[int, ...] = ()  # as in a `Proof`
    cliques: tuple[tuple[Placement, ...], ...] = ()
    first_method: str = ""  # of a proof that is being reused
