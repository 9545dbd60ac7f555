"""Why a problem is infeasible, in a broadcast engineer's words."""

import math
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from repacker.checker import Limit, Verdict
from repacker.constraints import CO, Constraints
from repacker.files.stations import Station, station_table
from repacker.solvers.checkers import make_checker
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.errors import printable


@dataclass(frozen=True, eq=False, repr=False)
class Explanation(Summarised):
    """A few stations that provably cannot all be on the air.

    Attributes:
        constraints: Those stations, and the constraints among them.
        minimal: Whether the rest were shown to fit without any one of them.
    """

    constraints: Constraints
    minimal: bool

    def _facts(self) -> Facts:
        return {
            "stations": len(self.stations),
            "channels": spans(self.channels),
            "minimal": self.minimal,
        }

    @property
    def stations(self) -> tuple[int, ...]:
        """The stations' ids, in order."""
        return self.constraints.stations

    @property
    def channels(self) -> list[int]:
        """The channels that any of them may use, in order."""
        return self.constraints.all_channels

    def text(self, facts: Mapping[int, Station] | None = None) -> str:
        """Say why the stations cannot coexist.

        Args:
            facts: A `Station` by id, such as a `Dataset`'s `stations`, for call signs and cities.

        Returns:
            A few lines of text, with each station's channels.

        Raises:
            InputError: If `facts` is not such a table.
        """
        facts = {} if facts is None else station_table(facts)
        names = {station: _name(station, facts.get(station)) for station in self.stations}
        if len(names) == 1:
            return f"Station {names[self.stations[0]]} has no channel that it may use."
        channels = "channel" if len(self.channels) == 1 else "channels"
        lines = [
            f"These {len(names)} stations cannot all be on the air. They compete for "
            f"{len(self.channels)} {channels}: {spans(self.channels)}.",
            self._how_they_interfere(),
        ]
        width = max(map(len, names.values()))
        for station, name in names.items():
            lines.append(f"  {name:<{width}}  may use {spans(self.constraints.channels(station))}")
        if self.minimal:
            lines.append("Without any one of them, the others in this list fit.")
        else:
            lines.append("A smaller set may exist; a higher limit would look further.")
        return "\n".join(lines)

    def _how_they_interfere(self) -> str:
        """Return a sentence that counts the pairs which interfere. Each pair has two links."""
        constraints = self.constraints
        pairs = math.comb(len(self.stations), 2)
        on_same = int((constraints.rule & CO).any(axis=1).sum()) // 2
        on_adjacent = int((constraints.rule & (0xFF - CO)).any(axis=1).sum()) // 2
        if constraints.exclusive.sum() == 2 * pairs:
            sentence = "No two of them can share a channel"
        else:
            sentence = f"Of their {pairs} pairs, {on_same} would interfere on the same channel"
        if on_adjacent:
            sentence += f", and {on_adjacent} of the pairs would interfere on adjacent channels"
        return sentence + "."


def explain(
    constraints: Constraints, core: Collection[int], limit: Limit | None = None
) -> Explanation:
    """Shrink stations that cannot coexist to a few that still cannot.

    It tries to drop each station in turn, starting with those that have the fewest neighbors.

    Args:
        constraints: The constraints that the check was made on.
        core: The `core` of its infeasible `Result`.
        limit: The effort of each try. A timeout covers all the tries together.

    Returns:
        An `Explanation`, which is not `minimal` if the limit ran out.

    Raises:
        InputError: If a station is not in the constraints, or an argument has the wrong type.
    """
    arguments.instance(constraints, "constraints", Constraints)
    limit = Limit() if limit is None else arguments.instance(limit, "limit", Limit)
    core = set(arguments.wholes(core, "core"))
    checker = make_checker(constraints.only(core), limit=limit)
    deadline = time.monotonic() + (limit.timeout or math.inf)

    def neighbours_in_core(station: int) -> int:
        return len(core.intersection(constraints.neighbours(station)))

    kept = sorted(core)
    minimal = True
    for station in sorted(kept, key=neighbours_in_core):
        if time.monotonic() > deadline:
            return Explanation(constraints.only(kept), minimal=False)
        if station not in kept:
            continue
        result = checker.check({}, [other for other in kept if other != station])
        if result.verdict is Verdict.INFEASIBLE:
            kept = list(result.core)
        elif result.verdict is Verdict.TIMEOUT:
            minimal = False
    return Explanation(constraints.only(kept), minimal)


def spans(channels: Iterable[int]) -> str:
    """Write sorted channels as '14-17, 20'."""
    runs: list[list[int]] = []
    for channel in channels:
        if runs and channel == runs[-1][-1] + 1:
            runs[-1].append(channel)
        else:
            runs.append([channel])
    return (
        ", ".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs) or "none"
    )


def _name(station: int, facts: Station | None) -> str:
    known = ", ".join(filter(None, (facts.call_sign, facts.city))) if facts else ""
    return printable(f"{station} ({known})" if known else str(station))
