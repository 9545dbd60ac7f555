"""The built-in checkers, by name."""

from collections.abc import Sequence

from repacker.checker import CHECKERS, Checker, Limit
from repacker.constraints import Constraints
from repacker.solvers.work_budget import WorkBudget
from repacker.support import arguments


def make_checker(
    constraints: Constraints,
    name: str = "portfolio",
    limit: Limit | None = None,
    seed: int = 0,
    threads: int = 2,
) -> Checker:
    """Make one of the built-in checkers, which decide whether more stations fit beside a plan.

    The first one that is made after an install compiles its loops, before any check is timed.

    Args:
        constraints: The stations, each of which may use any channel of its domain.
        name: `portfolio` tries all our methods, `sat` is SATFC's published recipe, and `greedy`
            only looks for a free channel.
        limit: When each check gives up. The default is the `standard` effort.
        seed: Steers the portfolio's searches.
        threads: With 2 or more, the portfolio uses a second thread. That changes no result.

    Returns:
        A `Checker`.

    Raises:
        InputError: If the name is unknown, or an argument has the wrong type.
    """
    # Imported late, so that a command that only reads files does not import numba.
    from repacker.solvers.greedy import GreedyChecker
    from repacker.solvers.portfolio import Portfolio
    from repacker.solvers.textbook import TextbookChecker

    arguments.instance(constraints, "constraints", Constraints)
    limit = Limit() if limit is None else arguments.instance(limit, "limit", Limit)
    seed = arguments.whole(seed, "seed")
    threads = arguments.whole(threads, "threads")
    name = arguments.choice(name, "checker", CHECKERS)
    if name == "portfolio":
        return Portfolio(constraints, limit, seed, threads)
    if name == "sat":
        return TextbookChecker(constraints, limit)
    return GreedyChecker(constraints, limit)


def checker_on_budget(
    constraints: Constraints, name: str, budget: WorkBudget, seed: int, threads: int
) -> Checker:
    """Make a built-in checker that shares a budget with the other checkers of an auction."""
    from repacker.solvers.portfolio import Portfolio

    checker = make_checker(constraints, name, budget.limit, seed, threads)
    if isinstance(checker, Portfolio):  # the others give every check the same work
        checker.budget = budget
    return checker


def kernels_of_checker(name: str) -> Sequence[str]:
    """Return the modules of kernels that a built-in checker loads when it is made."""
    from repacker.solvers.greedy import GreedyChecker
    from repacker.solvers.portfolio import Portfolio
    from repacker.solvers.textbook import TextbookChecker

    checkers: dict[str, type[GreedyChecker]] = {
        "portfolio": Portfolio,
        "sat": TextbookChecker,
        "greedy": GreedyChecker,
    }
    return checkers[name].kernels
