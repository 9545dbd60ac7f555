"""Who was on the air at each moment of a run, from its folder alone.

A moment is a stage, and a number of rows of `paths.csv` that had been written by then.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any, NamedTuple

from auction.outcome import Outcome, Row

ACTIVE = ("bidding", "currently_infeasible", "pending_catch_up")
GONE = ("exited", "not_needed")
FROZEN = "provisional_winner"


class Moment(NamedTuple):
    stage: int
    after: int


class Timeline:
    def __init__(self, run: Outcome) -> None:
        self.stations = {row["facility_id"]: row for row in run.rows["stations"]}
        self.steps, self.stages = run.rows["paths"], run.rows["stages"]
        self.places = defaultdict[int, list[int]](list)  # each station's rows among the steps
        for at, step in enumerate(self.steps):
            self.places[step["facility_id"]].append(at)
        evidence = run.evidence or {}
        at_end = [s for s, row in self.stations.items() if row["outcome"] == "impairing"]
        listed = evidence.get("impairing", [at_end] * len(self.stages))
        self.impairing = dict(enumerate(map(set, listed), 1))
        self.proofs = defaultdict[int, list[Mapping[str, Any]]](list)
        for proof in evidence.get("proofs", ()):
            self.proofs[proof["station"]].append(proof)

    def max_channel(self, stage: int) -> int:
        return int(self.stages[stage - 1]["max_channel"])

    def last_place(self, station: int, moment: Moment) -> int | None:
        own = self.places.get(station, ())
        count = bisect_left(own, moment.after)
        return own[count - 1] if count else None

    def is_on_air(self, station: int, band: str, moment: Moment, *, for_good: bool) -> bool:
        """`for_good` leaves out an active station that is only visiting the band."""
        if station not in self.places:
            row = self.stations.get(station)
            packed = station not in self.impairing[moment.stage]
            return row is not None and row["home_band"] == band and packed
        if (at := self.last_place(station, moment)) is None:
            return False
        step: Row = self.steps[at]
        return step["option"] == band and not (for_good and step["status"] in ACTIVE)

    def timeouts_at_last_price(self, station: int) -> list[Moment]:
        """When its path shows a timeout at its last price, and when a new stage let one stand."""
        places = self.places.get(station, [])
        moments = []
        for at, following in zip_longest(places, places[1:]):
            step = self.steps[at]
            if step["reason"] != "timeout" or step["price"] != self.steps[places[-1]]["price"]:
                continue
            moments.append(Moment(step["stage"], at))
            until = len(self.stages) + 1 if following is None else self.steps[following]["stage"]
            for stage in range(step["stage"] + 1, until):
                opening = bisect_left(self.steps, stage, key=lambda step: step["stage"])
                moments.append(Moment(stage, opening))
        return moments

    def last_proof(self, station: int) -> Mapping[str, Any] | None:
        own = self.proofs.get(station, ())
        return own[-1] if own and own[-1]["stage"] == len(self.stages) else None
