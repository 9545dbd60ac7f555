"""Verifying an optimizer's saved search: its ceilings by its plans, and its floors by its cuts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from repacker.constraints import Constraints
from repacker.verifying.bounds import crowded_parts, cuts_give
from repacker.verifying.claimed_cuts import ClaimedCut, Refuted, verified
from repacker.verifying.deadline import Deadline
from repacker.verifying.links import first_fault

Part = Mapping[str, Any]
Goal = int | None  # the station that must be on the air, or None for the best packing of all
_MOST_FOR_A_GOAL = 2  # plans, or bounds; a search saves one of each


class Loss(NamedTuple):
    """Weight left off the air: a floor, the best found, and a ceiling. Any may be infinite."""

    low: float
    found: float
    high: float


class SavedSearch:
    """What a search claims. Its plans are verified at once, and its floors by `unproved_goals`.

    Attributes:
        least_loss: The loss of the best packing.
        extra_loss: For each weighted station, how much more is lost if it must be on the air.
    """

    def __init__(
        self, constraints: Constraints, weights: Mapping[int, int], parts: Sequence[Part]
    ) -> None:
        """Only stations with `weights` may be left out. Raises `Refuted`."""
        self._constraints = constraints
        self._weights = weights
        self._parts = parts
        saved_parts = sorted(sorted(part["stations"]) for part in parts)
        if saved_parts != sorted(map(sorted, crowded_parts(constraints))):
            raise Refuted("its parts are not those that can be searched apart")
        self.extra_loss = dict.fromkeys(weights, Loss(0, 0, 0))
        nowhere = [station for station in weights if not constraints.channels(station)]
        self.extra_loss |= dict.fromkeys(nowhere, Loss(math.inf, math.inf, math.inf))
        low = high = sum(weights[station] for station in nowhere)
        for part in parts:
            most = _MOST_FOR_A_GOAL * (len(part["stations"]) + 1)
            if max(len(part["plans"]), len(part["bounds"])) > most:
                raise Refuted("a part has more plans or bounds than its stations can need")
            ceilings = self._ceilings(part)
            floors = {saved["station"]: _floor(saved) for saved in part["bounds"]}
            floor = floors.get(None, 0)
            loss = ceilings[None]
            if loss == math.inf:
                raise Refuted("a part has no plan")
            low += int(floor)
            high += int(loss)
            for station in weights.keys() & part["stations"]:
                least = max(floors.get(station, 0) - loss, 0)
                ceiling = ceilings[station]
                self.extra_loss[station] = Loss(least, ceiling - loss, ceiling - floor)
        self.least_loss = Loss(low, high, high)

    def unproved_goals(self, deadline: Deadline) -> set[Goal]:
        """Return the goals whose floors were not verified in time. Raises `Refuted`."""
        cuts_by_part = [
            [ClaimedCut.from_saved(self._constraints, cut) for cut in part["cuts"]]
            for part in self._parts
        ]
        sound = set(verified([cut for cuts in cuts_by_part for cut in cuts], deadline))
        unproved = set()
        for part, cuts in zip(self._parts, cuts_by_part, strict=True):
            stations = set(part["stations"])
            if not all(stations.issuperset(cut.stations) for cut in cuts):
                raise Refuted("a cut names a station outside its part")
            usable = [cut for cut in cuts if cut in sound]
            for saved in sorted(part["bounds"], key=lambda saved: saved["station"] is not None):
                goal = saved["station"]
                optional = (self._weights.keys() & stations) - {goal}
                weights = {station: self._weights[station] for station in sorted(optional)}
                follows = cuts_give(saved["bound"], weights, usable, deadline)
                if follows is False and len(usable) == len(cuts):
                    whose = "the allocation" if goal is None else f"station {goal}"
                    raise Refuted(f"{whose} has a bound that its cuts do not give")
                if not follows:
                    unproved.add(goal)
        return unproved

    def _ceilings(self, part: Part) -> dict[Goal, float]:
        """Return the least loss among the part's plans: of all, and of those with each station."""
        stations = part["stations"]
        ceilings: dict[Goal, float] = dict.fromkeys([None, *stations], math.inf)
        for channels in part["plans"]:
            placements = zip(stations, channels, strict=True)
            plan = {station: channel for station, channel in placements if channel}
            left_out = set(stations) - plan.keys()
            fault = first_fault(self._constraints, plan)
            if not left_out <= self._weights.keys():
                fault = fault or "it leaves out a station that must stay"
            if fault:
                raise Refuted(f"a plan is not lawful: {fault}")
            loss = sum(self._weights[station] for station in left_out)
            for goal in (None, *plan):
                ceilings[goal] = min(ceilings[goal], loss)
        return ceilings


def _floor(saved: Mapping[str, Any]) -> float:
    """Read a saved bound, in which None says that there is no plan."""
    return math.inf if saved["bound"] is None else saved["bound"]
