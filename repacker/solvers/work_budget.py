"""Sharing out one budget of work among all the checks of an auction."""

import math

from repacker.checker import Limit
from repacker.search.parameters import BUDGET, NARROW_BAND


class WorkBudget:
    """Gives each check a share of the work that is left, which rises with its stake.

    So the work goes where the money is, and a run with many hard checks gives each of them less.
    A small market has few hard checks, and can afford to finish each whatever is at stake. It has a
    larger budget, and each check a larger share. Every band and stage draws on the same budget.
    """

    def __init__(self, limit: Limit, stations: int, extras: int = 0) -> None:
        """Make the budget of a run. Its `extras` are its later stages and its VHF bands."""
        self.limit = limit
        small = BUDGET.small_market
        self._smallness = (small / max(stations, small)) ** BUDGET.size_power
        self._allowance = None
        self._left = math.inf
        if limit.work < math.inf:
            self._allowance = BUDGET.allowances[limit.effort or "standard"]
            self._left = self._allowance.run_work * (1 + BUDGET.for_each_extra * extras)
            self._left += self._allowance.small_market_work * self._smallness

    def work_for(self, stake: float, channels: int, lost_nearby: float) -> float:
        """Return the most work that a check may take, in a band of so many channels.

        `lost_nearby` is the work of the earlier checks that ran out near the station. A city that
        keeps running out gets less and less, unless a check has far more at stake than those had.
        """
        allowance = self._allowance
        if allowance is None:
            return math.inf
        share = allowance.leverage * stake**allowance.stake_power
        share += allowance.small_market_share * self._smallness
        work = self._left * min(share, BUDGET.most_share)
        if lost := allowance.loss_weight * lost_nearby:
            work *= work / (work + lost)
        if channels <= NARROW_BAND:
            return allowance.least_narrow_work + work * allowance.narrow_share
        if stake < BUDGET.slight_stake:
            return (allowance.least_work + work) * allowance.slight_share
        return allowance.least_work + work

    def charge(self, work: int) -> None:
        """Take what a check spent from what is left."""
        self._left = max(self._left - work, 0)
