"""A whole repacking problem: stations, their channels, and perhaps a plan to start from."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import cast

from repacker.checker import AuctionChecker, Limit, Result
from repacker.constraints import Constraints
from repacker.solvers.checkers import make_checker
from repacker.support import arguments
from repacker.support.display import Facts, Summarised


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Summarised):
    """The question whether all of some stations fit on the air together.

    Attributes:
        constraints: The stations, their channels, and the constraints among them.
        previous: A channel for some of them, to start from. It is a hint, and may be unlawful.

    Raises:
        InputError: If an argument has the wrong type.
    """

    constraints: Constraints
    previous: Mapping[int, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        arguments.instance(self.constraints, "constraints", Constraints)
        previous = arguments.mapped(self.previous, "previous", arguments.whole)
        object.__setattr__(self, "previous", previous)

    def _facts(self) -> Facts:
        return {**self.constraints._facts(), "in the previous plan": len(self.previous)}

    @property
    def start(self) -> dict[int, int]:
        """A lawful part of the previous plan, as a channel for each of its stations."""
        constraints = self.constraints
        plan = {
            station: channel
            for station, channel in self.previous.items()
            if station in constraints.index and channel in constraints.channels(station)
        }
        for first, second in constraints.clashes(plan):
            if first in plan:
                plan.pop(second, None)
        return plan

    def solve(
        self, checker: str = "portfolio", limit: Limit | None = None, seed: int = 0
    ) -> Result:
        """Decide whether the stations fit.

        Args:
            checker: The name of a built-in checker, as for `make_checker`.
            limit: When to give up. The default is the `standard` effort.
            seed: Steers the search.

        Returns:
            A `Result`. If it is feasible, its `moves` are a verified plan for everyone.

        Raises:
            InputError: If the checker's name is unknown, or an argument has the wrong type.
        """
        solver = cast(AuctionChecker, make_checker(self.constraints, checker, limit, seed))
        return solve_with(solver, self)


def solve_with(solver: AuctionChecker, problem: Problem) -> Result:
    """Do as `Problem.solve` does, with a checker that has been made for its constraints."""
    start = problem.start
    newcomers = [station for station in problem.constraints.stations if station not in start]
    # A problem is posed once, and not by the thousand, so it gets the most work of any check.
    result = solver.check_at_stake(start, newcomers, stake=1)
    if not result.feasible:
        return result
    plan = dict(sorted({**start, **result.moves}.items()))
    if len(plan) != len(problem.constraints.ids) or problem.constraints.faults(plan):
        raise AssertionError("the checker returned an unlawful plan")
    return replace(result, moves=plan)
