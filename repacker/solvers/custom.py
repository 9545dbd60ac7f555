"""A user's own checker, as an auction holds it."""

from collections.abc import Mapping, Sequence
from typing import Any

from repacker.checker import Checker, Result, Verdict
from repacker.constraints import Constraints
from repacker.support import arguments
from repacker.support.errors import InputError
from repacker.support.users_errors import guarded


class CustomChecker:
    """Verifies each plan of a custom checker, and makes its answers plain. `name` is its code's."""

    def __init__(self, inner: Checker, constraints: Constraints, name: str) -> None:
        # Imported late, so that a command that only reads files does not import numba.
        from repacker.kernels import loading
        from repacker.search.plan_arrays import PlanArrays

        loading.load(loading.FOR_FREE_CHANNELS)
        self._check = guarded(inner.check, f"the checker {name}")
        self._arrays = PlanArrays(constraints)
        self._name = name

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        """Ask the user's checker. Raises `InputError` for a result that cannot be right."""
        answer = self._check(plan, newcomers)
        try:
            result = _plain(answer)
            if result.feasible:
                self._verify(plan, newcomers, result.moves)
        except InputError as error:
            raise InputError(str(error), self._name) from None
        return result

    def _verify(
        self, plan: Mapping[int, int], newcomers: Sequence[int], moves: Mapping[int, int]
    ) -> None:
        for station in newcomers:
            if station not in moves:
                raise InputError(f"it called station {station} feasible but gave no channel")
        for station in moves:
            if station not in plan and station not in newcomers:
                raise InputError(f"its plan has station {station}, which it was not asked about")
        self._arrays.follow(plan)
        if self._arrays.columns_after(moves) is None:
            fault = self._arrays.constraints.faults({**plan, **moves})[0]
            raise InputError(f"its plan is not lawful: {fault}")


def _plain(answer: Any) -> Result:
    """A result in built-in types, whatever number types the checker works in."""
    if not hasattr(answer, "verdict"):
        raise arguments.refused(answer, "the answer to a check", "a Result")
    verdict = Verdict(arguments.choice(answer.verdict, "a verdict", Verdict))
    moves = arguments.mapped(answer.moves, "a checker's moves", arguments.whole)
    core = tuple(arguments.wholes(answer.core, "a core"))
    return Result(verdict, moves, answer.method, arguments.plain(answer.work), core)
