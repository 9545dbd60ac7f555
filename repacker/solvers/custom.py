"""A user's own checker, as an auction holds it."""

from collections.abc import Mapping, Sequence

from repacker.checker import Checker, Result, Verdict
from repacker.support import arguments


class CustomChecker:
    """Makes a custom checker's answers plain, whatever number types it works in."""

    def __init__(self, inner: Checker) -> None:
        self.inner = inner

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Ask the user's checker. Raises `InputError` for a result that cannot be made plain."""
        result = self.inner.check(plan, newcomers)
        verdict = Verdict(arguments.choice(result.verdict, "a verdict", Verdict))
        moves = arguments.mapped(result.moves, "a checker's moves", arguments.whole)
        core = tuple(arguments.wholes(result.core, "a core"))
        return Result(verdict, moves, result.method, arguments.plain(result.work), core)
