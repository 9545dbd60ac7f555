"""Why a problem is infeasible, in a broadcast engineer's words."""

import math
import time
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import groupby

from repacker import arguments
from repacker.checker import Limit, Verdict
from repacker.constraints import CO, Constraints
from repacker.errors import printable
from repacker.files.stations import Station, station_table
from repacker.solvers.checkers import make_checker


@dataclass(frozen=True, eq=False)
class Explanation:
    """Stations that provably cannot coexist. If `minimal`, they fit without any one of them."""

    constraints: Constraints
    minimal: bool

    @property
    def stations(self) -> tuple[int, ...]:
        return self.constraints.stations

    @property
    def channels(self) -> list[int]:
        return self.constraints.all_channels

    def text(self, facts: Mapping[int, Station] | None = None) -> str:
        constraints, count = self.constraints, len(self.stations)
        facts = {} if facts is None else station_table(facts)
        names = [_name(station, facts.get(station)) for station in self.stations]
        if count == 1:
            return f"Station {names[0]} has no channel that it may use."
        width, channels = max(map(len, names)), self.channels
        pairs = count * (count - 1) // 2
        co = int((constraints.rule & CO).any(axis=1).sum()) // 2
        adjacent = int((constraints.rule & (255 - CO)).any(axis=1).sum()) // 2
        if constraints.exclusive.sum() == 2 * pairs:
            why = "No two of them can share a channel"
        else:
            why = f"Of their {pairs} pairs, {co} would interfere on the same channel"
        if adjacent:
            why += f", and {adjacent} of the pairs would interfere on adjacent channels"
        lines = [
            f"These {count} stations cannot all be on the air. They compete for {len(channels)} "
            f"channel{'s' * (len(channels) != 1)}: {spans(channels)}.",
            why + ".",
            *(
                f"  {name:<{width}}  may use {spans(constraints.channels(station))}"
                for name, station in zip(names, self.stations, strict=True)
            ),
            "Without any one of them, the others in this list fit."
            if self.minimal
            else "A smaller set may exist; a higher limit would look further.",
        ]
        return "\n".join(lines)


def explain(
    constraints: Constraints, core: Collection[int], limit: Limit | None = None
) -> Explanation:
    """Shrink the `core` of an infeasible result. A timeout in `limit` covers all the work.

    Returns an `Explanation`. Raises `InputError` for a station that is not in the constraints.
    """
    arguments.instance(constraints, "constraints", Constraints)
    limit = Limit() if limit is None else arguments.instance(limit, "limit", Limit)
    core = set(arguments.wholes(core, "core"))
    deadline = time.monotonic() + (limit.timeout or math.inf)
    checker = make_checker(constraints.only(core), limit=limit)
    kept, minimal = sorted(core), True
    for station in sorted(kept, key=lambda s: len(core.intersection(constraints.neighbours(s)))):
        if time.monotonic() > deadline:
            return Explanation(constraints.only(kept), False)
        if station in kept:
            result = checker.check({}, [other for other in kept if other != station])
            if result.verdict is Verdict.INFEASIBLE:
                kept = list(result.core)
            minimal &= result.verdict is not Verdict.TIMEOUT
    return Explanation(constraints.only(kept), minimal)


def spans(channels: Iterable[int]) -> str:
    """Sorted channels as '14-17, 20'."""
    runs = [[c for _, c in run] for _, run in groupby(enumerate(channels), lambda x: x[1] - x[0])]
    return ", ".join(f"{r[0]}-{r[-1]}" if len(r) > 1 else str(r[0]) for r in runs) or "none"


def _name(station: int, facts: Station | None) -> str:
    known = ", ".join(filter(None, (facts.call_sign, facts.city))) if facts else ""
    return printable(f"{station} ({known})" if known else str(station))
