"""A whole repacking problem: stations, their channels, and perhaps a plan to start from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

from repacker import arguments
from repacker.checker import AuctionChecker, Limit, Result
from repacker.constraints import Constraints
from repacker.parameters import PORTFOLIO
from repacker.solvers.checkers import make_checker


@dataclass(frozen=True, eq=False)
class Problem:
    """Do all the stations of `constraints` fit? `previous` is only a hint, and may be unlawful."""

    constraints: Constraints
    previous: Mapping[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        arguments.instance(self.constraints, "constraints", Constraints)
        previous = arguments.mapped(self.previous, "previous", arguments.whole)
        object.__setattr__(self, "previous", previous)

    @property
    def start(self) -> dict[int, int]:
        """A lawful part of the previous plan."""
        constraints = self.constraints
        plan = {
            station: channel
            for station, channel in self.previous.items()
            if station in constraints.index and channel in constraints.channels(station)
        }
        for a, b in constraints.clashes(plan):
            if a in plan:
                plan.pop(b, None)
        return plan

    def solve(
        self, checker: str = "portfolio", limit: Limit | None = None, seed: int = 0
    ) -> Result:
        """Ask the named checker. A feasible `Result` has a plan for everyone as its `moves`."""
        start = self.start
        newcomers = [station for station in self.constraints.stations if station not in start]
        solver = cast(AuctionChecker, make_checker(self.constraints, checker, limit, seed))
        # A problem is posed once, and not by the thousand, so it gets the most work of any check.
        result = solver.check_at_stake(start, newcomers, PORTFOLIO.largest_stake)
        if not result.feasible:
            return result
        plan = dict(sorted({**start, **result.moves}.items()))
        if len(plan) != len(self.constraints.ids) or self.constraints.faults(plan):
            raise AssertionError("the checker returned an unlawful plan")
        return replace(result, moves=plan)
