"""The long search: walks in the whole plan, which can carry the gap far from the station."""

import math

from repacker.kernels import placing
from repacker.search.answer import Answer
from repacker.search.parameters import PORTFOLIO
from repacker.search.station_check import StationCheck


class LongSearch:
    """A walk in legs, which starts again now and then: by turns from the hint and from the plan."""

    def __init__(self, check: StationCheck) -> None:
        self._check = check
        self._legs_walked = 0
        self._columns = check.columns  # the walk's plan and its unplaced rows, from `_restart` on
        self._waiting = check.newcomer

    def advance(self, work: float) -> Answer | None:
        """Walk on for about this much work, or less if that is long between looks at the meter."""
        self._check.meter.spend()
        walks_done, leg = divmod(self._legs_walked, PORTFOLIO.legs)
        if leg == 0:
            self._restart(from_hint=walks_done % 2 == 0)
        legs = math.ceil(work / PORTFOLIO.leg_steps)
        legs = min(legs, PORTFOLIO.legs - leg, PORTFOLIO.legs_at_a_time)
        self._legs_walked += legs
        self._waiting = self._check.walk_legs(
            self._columns, self._waiting, legs, PORTFOLIO.leg_steps
        )
        if len(self._waiting) > 0:
            return None
        return Answer("long search", self._columns)

    def _restart(self, *, from_hint: bool) -> None:
        """Go back to the check's hint, if asked to and if it has one, or else to its plan."""
        check = self._check
        if from_hint and check.hint is not None:
            self._columns = check.hint.columns.copy()
            self._waiting = placing.eject(check.arrays.graph, self._columns, check.hint.rows)
        else:
            self._columns = check.columns.copy()
            self._waiting = check.newcomer
