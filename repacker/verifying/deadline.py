"""The time that is left for the claims that need a solver."""

import time


class Deadline:
    """A moment at which every solver stops, in whatever thread it runs."""

    def __init__(self, seconds: float, outer: "Deadline | None" = None) -> None:
        self._end = time.monotonic() + seconds
        self._outer = outer

    @property
    def seconds_left(self) -> float:
        seconds = max(self._end - time.monotonic(), 0)
        if self._outer is None:
            return seconds
        return min(seconds, self._outer.seconds_left)

    def within(self, seconds: float) -> "Deadline":
        """Return the deadline of one step, which has these seconds at most."""
        return Deadline(seconds, self)

    def extend(self, seconds: float) -> None:
        """Leave out of the count the time that something else took."""
        self._end += seconds
        if self._outer is not None:
            self._outer.extend(seconds)

    def has_passed(self) -> bool:
        return self.seconds_left == 0

    def end_now(self) -> None:
        self._end = time.monotonic()
