"""Who was on the air at each moment of a run, from its folder alone.

A step is a row of `paths.csv`: one change of a station's status or option. A step's place is its
index in that table.
"""

from bisect import bisect_left
from collections import defaultdict
from itertools import zip_longest
from typing import NamedTuple

from auction.results.columns import PathRow
from auction.results.evidence import ProofEntry
from auction.results.outcome import Outcome, known_evidence
from auction.results.timeouts import steps_at_last_price
from auction.rules.reserves import ACCEPTED_RESERVE, ANSWERS_TO_A_RESERVE, DECLINED_RESERVE

# A station's statuses, as a run's tables spell them.
ACTIVE = ("bidding", "currently_infeasible", "pending_catch_up")
GONE = ("exited", "not_needed")
FROZEN = "provisional_winner"


class Moment(NamedTuple):
    """A time in a run.

    Attributes:
        stage: The stage, counted from 1.
        after: How many steps had been taken by then, in all stages.
    """

    stage: int
    after: int


class Timeline:
    """A run's tables and evidence, arranged for asking how things stood at a moment.

    Attributes:
        stations: Each station's row of `stations.csv`, by facility id.
        steps: The rows of `paths.csv`, in the order in which they happened.
        stages: The rows of `stages.csv`.
        places: The places of each station's steps. One that did not bid has no entry.
        impairing: The impairing stations of each stage, by its number.
        proofs: The proofs that a station did not fit, from `evidence.json`, by station.
    """

    def __init__(self, run: Outcome) -> None:
        self.stations = {row["facility_id"]: row for row in run.rows["stations"]}
        self.steps = run.rows["paths"]
        self.stages = run.rows["stages"]

        self.places: defaultdict[int, list[int]] = defaultdict(list)
        for place, step in enumerate(self.steps):
            self.places[step["facility_id"]].append(place)

        evidence = known_evidence(run)
        self.impairing = {stage: set(ids) for stage, ids in enumerate(evidence["impairing"], 1)}
        self.proofs: defaultdict[int, list[ProofEntry]] = defaultdict(list)
        for proof in evidence["proofs"]:
            self.proofs[proof["station"]].append(proof)

    def max_channel(self, stage: int) -> int:
        """The highest UHF channel that a stage's clearing target leaves to TV."""
        return self.stages[stage - 1]["max_channel"]

    def last_place(self, station: int, moment: Moment) -> int | None:
        """The place of the station's last step before the moment, or None if it had taken none."""
        places = self.places.get(station, ())
        steps_taken = bisect_left(places, moment.after)
        return places[steps_taken - 1] if steps_taken else None

    def last_place_in_bidding(self, station: int, moment: Moment | None = None) -> int | None:
        """The same, by default at the end, but passing over the station's answers to a reserve."""
        for place in reversed(self.places.get(station, ())):
            is_before = moment is None or place < moment.after
            if is_before and self.steps[place]["reason"] not in ANSWERS_TO_A_RESERVE:
                return place
        return None

    def path(self, station: int) -> list[PathRow]:
        return [self.steps[place] for place in self.places.get(station, ())]

    def is_on_air(self, station: int, band: str, moment: Moment, *, for_good: bool) -> bool:
        """Whether the station needed a channel in the band at that moment.

        `for_good` leaves out an active station that is only visiting the band.
        """
        if station not in self.places:  # it did not bid, so it is at home unless it is impairing
            row = self.stations.get(station)
            is_packed = station not in self.impairing[moment.stage]
            return row is not None and row["home_band"] == band and is_packed
        place = self.last_place(station, moment)
        if place is None:
            return False
        step = self.steps[place]
        if step["reason"] == DECLINED_RESERVE and station in self.impairing[moment.stage]:
            return False
        if for_good and step["status"] in ACTIVE:
            return False
        return step["option"] == band

    def timeouts_at_last_price(self, station: int) -> list[Moment]:
        """The moments at which a timeout held the station at its last price.

        They are its steps that show such a timeout, and the opening of each later stage that let
        one of them stand.
        """
        places = self.places.get(station, [])
        if not places:
            return []
        at_last_price = steps_at_last_price(self.path(station))
        places = [place for place in places if self.steps[place]["reason"] != ACCEPTED_RESERVE]
        moments = []
        for place, next_place in zip_longest(places, places[1:]):
            step = self.steps[place]
            if step["reason"] != "timeout" or step not in at_last_price:
                continue
            moments.append(Moment(step["stage"], place))
            if next_place is None:
                next_steps_stage = len(self.stages) + 1
            else:
                next_steps_stage = self.steps[next_place]["stage"]
                if self.steps[next_place]["reason"] == DECLINED_RESERVE:  # at that stage's end
                    next_steps_stage += 1
            for stage in range(step["stage"] + 1, next_steps_stage):
                moments.append(self._opening_of(stage))
        return moments

    def last_proof(self, station: int) -> ProofEntry | None:
        """The station's latest proof, or None unless that is from the last stage that it was in."""
        row = self.stations[station]
        last_stage = row["stage"] if row["reason"] == DECLINED_RESERVE else len(self.stages)
        proofs = self.proofs.get(station)
        if proofs and proofs[-1]["stage"] == last_stage:
            return proofs[-1]
        return None

    def _opening_of(self, stage: int) -> Moment:
        """The moment before a stage's first step."""
        earlier_steps = bisect_left(self.steps, stage, key=lambda step: step["stage"])
        return Moment(stage, earlier_steps)
