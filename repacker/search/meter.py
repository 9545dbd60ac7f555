"""Counting work and time against a limit."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Exhausted(Exception):
    """A search has run out of work or time."""


class WorkMeter:
    """Counts the work and the time that a search has used.

    A unit of work is a SAT propagation, or what takes about as long: see `WorkParameters`. Work is
    counted and not timed, so a search that it limits ends at the same point on any machine.

    Attributes:
        spent: The work so far. Add to it to record work without stopping, or else call `spend`.
    """

    def __init__(self, work: float = math.inf, seconds: float = math.inf) -> None:
        self.spent = 0
        self._work = work
        self._deadline = time.monotonic() + seconds

    @property
    def work_left(self) -> float:
        return self._work - self.spent

    @property
    def seconds_left(self) -> float:
        return self._deadline - time.monotonic()

    def is_out_of_time(self) -> bool:
        return self.seconds_left <= 0

    def is_exhausted(self) -> bool:
        return self.work_left <= 0 or self.is_out_of_time()

    def timer(self) -> "WorkMeter":
        """Return a meter for any work in the time that is left, which can be canceled alone."""
        return WorkMeter(seconds=self.seconds_left)

    def cancel(self) -> None:
        """End the time now. Any thread may call this."""
        self._deadline = -math.inf

    @contextmanager
    def paused(self) -> Iterator[None]:
        """Keep the time that a block takes off the clock."""
        seconds_left = self.seconds_left
        yield
        self._deadline = time.monotonic() + seconds_left

    def spend(self, work: int = 0) -> None:
        """Record work, and raise `Exhausted` if nothing is left for more."""
        self.spent += work
        if self.is_exhausted():
            raise Exhausted
