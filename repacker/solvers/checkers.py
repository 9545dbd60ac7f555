"""The built-in checkers, by name."""

from repacker import arguments
from repacker.checker import CHECKERS, Checker, Limit
from repacker.constraints import Constraints


def make_checker(
    constraints: Constraints,
    name: str = "portfolio",
    limit: Limit | None = None,
    seed: int = 0,
    threads: int = 2,
) -> Checker:
    """One of `CHECKERS`, for stations that may use any channel of their domains.

    The portfolio uses a second thread if `threads` allows. That changes no result. Returns a
    `Checker`, and raises `InputError` for an unknown name.
    """
    # Imported late, so that a command that only reads files does not load the compiled kernels.
    from repacker.solvers.greedy import GreedyChecker
    from repacker.solvers.portfolio import Portfolio
    from repacker.solvers.textbook import TextbookChecker

    arguments.instance(constraints, "constraints", Constraints)
    limit = Limit() if limit is None else arguments.instance(limit, "limit", Limit)
    seed, threads = arguments.whole(seed, "seed"), arguments.whole(threads, "threads")
    if arguments.choice(name, "checker", CHECKERS) == "portfolio":
        return Portfolio(constraints, limit, seed, threads)
    return (TextbookChecker if name == "sat" else GreedyChecker)(constraints, limit)
