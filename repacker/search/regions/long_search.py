"""The long search: walks in the whole plan, which can carry the gap far from the station."""

from repacker.search.answer import Answer
from repacker.search.parameters import TURNS
from repacker.search.station_check import StationCheck


class LongSearch:
    """A walk that can be continued, and that starts again from the plan now and then."""

    def __init__(self, check: StationCheck) -> None:
        self._check = check
        self._steps_left = 0

    def advance(self, until: int) -> Answer | None:
        """Walk on until there is a plan, or the meter shows `until`."""
        check = self._check
        while check.meter.spent < until:
            if self._steps_left == 0:
                self._steps_left = TURNS.long_walk
                self._columns = check.columns.copy()
                self._waiting = check.newcomer
            steps = min(self._steps_left, until - check.meter.spent)
            self._steps_left -= steps
            self._waiting = check.walker.walk(self._columns, self._waiting, steps)
            if len(self._waiting) == 0:
                return Answer("long search", self._columns)
        return None
