"""The long search: walks in the whole plan, which can carry the gap far from the station."""

from itertools import cycle

from repacker.search.answer import Answer
from repacker.search.station_check import Start, StationCheck


class LongSearch:
    """A walk that can be continued. Every `steps` it begins again, from each start in turn."""

    def __init__(self, check: StationCheck, steps: int) -> None:
        self._check = check
        self._starts = cycle([Start(check.columns, check.newcomer), *check.starts])
        self._steps = steps
        self._steps_left = 0

    def advance(self, until: int) -> Answer | None:
        """Walk on until there is a plan, or the meter shows `until`."""
        check = self._check
        while check.meter.spent < until:
            if self._steps_left == 0:
                start = next(self._starts)
                self._steps_left = self._steps
                self._columns = start.columns.copy()
                self._waiting = start.waiting
            steps = min(self._steps_left, until - check.meter.spent)
            self._steps_left -= steps
            self._waiting = check.walker.walk(self._columns, self._waiting, steps)
            if len(self._waiting) == 0:
                return Answer("long search", self._columns)
        return None
