"""Long search: walks in the whole plan, which carry the gap far from the station."""

import math

from repacker.kernels import local_search, search
from repacker.kernels.jit import Ints
from repacker.parameters import PORTFOLIO, WALK
from repacker.search.answer import Answer
from repacker.search.station_check import StationCheck


class LongSearch:
    """A walk in legs, which starts again now and then: by turns from the hint and from the plan."""

    def __init__(self, check: StationCheck) -> None:
        self.check, self._legs = check, 0

    def advance(self, work: float) -> Answer | None:
        """Walk on for about this much work, or less if it is long between looks at the meter."""
        check, graph = self.check, self.check.arrays.graph
        check.meter.spend()
        walks, leg = divmod(self._legs, PORTFOLIO.legs)
        legs = min(
            math.ceil(work / PORTFOLIO.leg_steps), PORTFOLIO.legs - leg, PORTFOLIO.legs_at_a_time
        )
        self._legs += legs
        if leg == 0 and check.hint is not None and walks % 2 == 0:
            self._column, rows = check.hint[0].copy(), check.hint[1]
            self._waiting: Ints = search.eject(*graph, self._column, rows)
        elif leg == 0:
            self._column, self._waiting = check.column.copy(), check.newcomer
        limits = (legs, PORTFOLIO.leg_steps, check.next_seed(), tuple(WALK))
        self._waiting, taken = local_search.walk_legs(*graph, self._column, self._waiting, *limits)
        check.meter.spent += taken
        return None if len(self._waiting) else Answer("long search", self._column)
