"""The checkers of one auction: a built-in one, a user's own, or an outside solver."""

import inspect
from collections.abc import Callable
from functools import cached_property
from typing import Any

from auction.market.market import Market
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import UserCode
from auction.settings.declared import Settings
from auction.settings.derived import solver_command_of
from repacker import Checker, Constraints, InputError, Limit
from repacker.checker import AuctionChecker
from repacker.solvers.checkers import checker_on_budget
from repacker.solvers.custom import CustomChecker
from repacker.solvers.work_budget import WorkBudget
from repacker.support.users_errors import guarded


class RunCheckers:
    """Makes a checker for each band and stage. The built-in ones share one budget of work.

    Attributes:
        limit: When a check gives up.
    """

    def __init__(self, market: Market, settings: Settings, threads: int) -> None:
        self.limit = Limit(settings["effort"], settings["timeout"])
        self._market = market
        self._settings = settings
        self._threads = threads
        extras = len(market.targets) - 1 + (2 if market.vhf else 0)  # later stages, and VHF bands
        self._budget = WorkBudget(self.limit, len(market.stations), extras)

    def new(self, constraints: Constraints, max_channel: int) -> Checker:
        """Make the checker for one band's constraints, in a stage with this target."""
        if command := solver_command_of(self._settings):
            from repacker.solvers.outside import OutsideChecker  # late, as it imports numba

            return OutsideChecker(constraints, self.limit, command)
        choice = self._settings["checker"]
        if isinstance(choice, str):
            seed = self._settings["seed"]
            return checker_on_budget(constraints, choice, self._budget, seed, self._threads)
        assert isinstance(choice, UserCode)
        market = PublicMarket(
            self._market.stations, self._market.volumes, max_channel, lambda _: constraints
        )
        checker = self._users_maker(constraints, market=market, timeout=self.limit.timeout)
        if inspect.isclass(checker) or (callable(checker) and not hasattr(checker, "check")):
            checker = guarded(checker, str(choice))(constraints)
        if isinstance(checker, AuctionChecker):
            return checker
        if not callable(getattr(checker, "check", None)):
            raise InputError("does not make a checker, which has a method check", choice.name)
        return CustomChecker(checker, constraints, choice.name)

    @cached_property
    def _users_maker(self) -> Callable[..., Any]:
        code = self._settings["checker"]
        assert isinstance(code, UserCode)
        return code.maker(self._settings["options"], self._settings["seed"])
