"""What a method of deciding a check comes back with."""

from typing import NamedTuple

from repacker.kernels.arrays import Ints


class Answer(NamedTuple):
    """A plan, or stations that cannot all be on the air. With neither, it is a timeout.

    Attributes:
        method: The name under which a run's `checks.csv` lists it.
        columns: The plan. Whoever passes it on to a user verifies it first.
        core: The rows that provably cannot all be on the air.
        weights: The proof's weights, as in a `Proof`.
        first_method: For a proof that is being reused, the method that found it.
        namers: The rows that named the classes, as in a `Proof`.
    """

    method: str
    columns: Ints | None = None
    core: Ints | None = None
    weights: tuple[int, ...] = ()
    first_method: str = ""
    namers: tuple[int, ...] = ()
