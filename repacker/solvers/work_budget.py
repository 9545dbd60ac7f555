"""Sharing out work among the checks of an auction."""

import math

from repacker.checker import Limit
from repacker.search.parameters import BUDGET


class WorkBudget:
    """Gives a check work in proportion to its stake, and a part of a *reserve* on top.

    A small market has few hard checks, so it can afford to finish each, whatever is at stake. The
    reserve is for that. A larger market has more hard checks and less hope of finishing each, so
    its reserve falls with the square of its size. Once spent, the reserve is not refilled.
    """

    def __init__(self, limit: Limit, stations: int) -> None:
        self._full_stake_work = math.inf
        if limit.work < math.inf:
            self._full_stake_work = BUDGET.full_stake_work[limit.effort or "standard"]
        smallness = BUDGET.small_market / max(stations, BUDGET.small_market)
        self._reserve = self._full_stake_work * BUDGET.reserve * smallness**2

    def work_for(self, stake: float) -> float:
        """Return the most work that a check with this stake may take."""
        return self._earned_by(stake) + self._reserve * BUDGET.reserve_share

    def charge(self, stake: float, work: int) -> None:
        """Take from the reserve whatever a check spent beyond what its stake earned."""
        overdrawn = work - self._earned_by(stake)
        if overdrawn > 0:
            self._reserve = max(self._reserve - overdrawn, 0)

    def _earned_by(self, stake: float) -> float:
        return self._full_stake_work * min(max(stake, BUDGET.least_stake), 1)
