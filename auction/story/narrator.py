"""One station's auction in plain words, from the run folder alone."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from auction.results.columns import PathRow, StationRow
from auction.results.evidence import ProofEntry
from auction.results.outcome import Outcome, known_evidence
from auction.results.timeouts import Timeout, timeouts_behind_declines, timeouts_behind_prices
from auction.rules.reserves import DECLINED_RESERVE
from auction.story import sentences
from auction.story.blockers import Blockers
from auction.story.timeline import FROZEN, Moment, Timeline
from repacker import Constraints
from repacker.support.display import Facts, Summarised, money

# How a method of the checker shows that stations cannot coexist. Any other is a SAT solver.
_ARGUMENTS = {
    "clique": "no two can share a channel, and they outnumber their channels",
    "path lp": "a weighted count of the channels",
    "clique lp": "a weighted count of the channels",
    "subsets": "a list of every way to fill the channels",
    "arc consistency": "they leave one of them no channel",
}


@dataclass(frozen=True, repr=False)
class Story(Summarised):
    """What happened to a station in a run, as facts and as lines of text.

    Attributes:
        facility_id: The station's id.
        call_sign: Its call sign, or "" if it has none.
        outcome: `winner`, `repacked` or `impairing`, or `unchanged` in a canceled auction.
        reason: The reason for its last change of status, as in `stations.csv`.
        opening_offer: Its first offer in dollars, or None if it never bid against a clock.
        payment: What it was paid, in dollars.
        channel: Its channel in the final plan, or None if it has none.
        stage: The stage of its last change, or None if it never bid against a clock.
        round: The round of that change, likewise.
        path: Its rows of `paths.csv`: every change of its status or option.
        frozen_by: The last rival to take a channel in its home band before a check froze it, or
            None. Its rivals are its `core`, or without one the stations that it interferes with.
        core: The stations beside which it provably cannot fit. Empty without such a proof.
        blockers: For each of its channels, those who rule it out in the final plan. Empty unless it
            is a winner or impairing.
        lines: The story in words, a line at a time. The first is the outcome.
        recheck: A new verdict on the timeout at its last price: `feasible`, `infeasible` or
            `timeout`. None if there was none to check again.
        rests_on_timeout: Whether it is a winner from which a timeout kept a lower offer.
    """

    facility_id: int
    call_sign: str
    outcome: str
    reason: str
    opening_offer: int | None
    payment: int
    channel: int | None
    stage: int | None
    round: int | None
    path: tuple[dict[str, Any], ...]
    frozen_by: int | None
    core: tuple[int, ...]
    blockers: dict[int, list[int]]
    lines: tuple[str, ...]
    recheck: str | None = None
    rests_on_timeout: bool = False

    def _facts(self) -> Facts:
        return {
            "station": f"{self.facility_id} {self.call_sign}".strip(),
            "outcome": self.outcome,
            "payment": money(self.payment),
            "rests on a timeout": self.rests_on_timeout,
        }

    @property
    def text(self) -> str:
        """The `lines` as one text, which is what `auction explain` prints."""
        return "\n".join(self.lines)


class Narrator:
    """Tells the story of any station of one run.

    Attributes:
        run: The run.
        timeline: Its `Timeline`.
    """

    def __init__(self, run: Outcome) -> None:
        self.run = run
        self._evidence = known_evidence(run)
        self.timeline = Timeline(run)

    @cached_property
    def timeouts(self) -> dict[int, Timeout]:
        """For each frozen station whose price rests on a timeout, the first such timeout."""
        return timeouts_behind_prices(self.run.rows, self.run.summary["settings"])

    @cached_property
    def timeouts_before_declining(self) -> dict[int, Timeout]:
        """The same for the stations that declined a reserve, and are still impairing."""
        timeouts = timeouts_behind_declines(self.run.rows, self.run.summary["settings"])
        impairing = self.timeline.impairing[len(self.timeline.stages)]
        return {station: timeout for station, timeout in timeouts.items() if station in impairing}

    def name(self, station: int) -> str:
        return sentences.station_name(station, self.timeline.stations[station]["call_sign"])

    def names(self, stations: Iterable[int]) -> str:
        return ", ".join(self.name(station) for station in stations)

    def kept_blockers(self, station: int) -> Blockers:
        """A station's blockers as the run's evidence keeps them, or none if it does not."""
        entry = self._evidence.get("blockers", {}).get(str(station), {})
        return {int(channel): list(stations) for channel, stations in entry.items()}

    def story(self, station: int, blockers: Blockers, neighbours: Collection[int] = ()) -> Story:
        """A station's story.

        Where no proof names its rivals, they are its `blockers` and its `neighbours`, the stations
        with which it shares a constraint.
        """
        timeline = self.timeline
        row = timeline.stations[station]
        path = timeline.path(station)
        freeze = self._freeze_of(station)
        proof = self._proof_of(freeze)
        core = _core_of(proof, station)
        timeout = self.timeouts.get(station) if row["outcome"] == "winner" else None

        summary = self.run.summary
        opening = sentences.outcome(row, self.name(station), summary["mechanism"])
        if timeout is not None:
            opening += " That rests on a timeout."
        elif row["outcome"] == "impairing" and station in self.timeouts_before_declining:
            opening += " That came after a timeout, so it may have fit."
        lines = [opening, sentences.introduction(row, summary["settings"])]
        for step in path:
            when = self._when(step["stage"], step["round"])
            lines.append(sentences.step_taken(row, step, when, self._reserve_at(step)))
        if row["status"] == "did_not_bid":
            lines.append(sentences.why_it_did_not_bid(row))
        lines += self._stages_left_out(row)
        arrival = None
        if freeze is not None:
            rivals = core or set(neighbours).union(*blockers.values())
            arrival = self._last_arrival(row, rivals)
            if arrival is not None:
                lines.append(self._who_froze_it(arrival, is_proved=proof is not None))
            elif core:
                lines.append(
                    "No exit froze it: the stations that did not bid already left it no room."
                )
            lines.append(self._why_it_did_not_fit(freeze, proof, core))
        if timeout is not None and (freeze is None or freeze["reason"] != "timeout"):
            when = self._when(timeout.stage, timeout.round)
            lines.append(sentences.earlier_timeout(row, timeout, when))

        return Story(
            facility_id=station,
            call_sign=row["call_sign"] or "",
            outcome=row["outcome"],
            reason=row["reason"],
            opening_offer=path[0]["price"] if path else None,
            payment=row["payment"],
            channel=row["channel"],
            stage=row["stage"],
            round=row["round"],
            path=tuple(map(dict, path)),
            frozen_by=None if arrival is None else arrival["facility_id"],
            core=core,
            blockers={channel: list(stations) for channel, stations in blockers.items()},
            lines=tuple(lines),
            rests_on_timeout=timeout is not None,
        )

    def frozen_by(self, station: int, constraints: Constraints) -> int | None:
        """A story's `frozen_by`, without the rest of the story."""
        freeze = self._freeze_of(station)
        if freeze is None:
            return None
        rivals = _core_of(self._proof_of(freeze), station) or constraints.neighbours(station)
        arrival = self._last_arrival(self.timeline.stations[station], rivals)
        return None if arrival is None else arrival["facility_id"]

    def _freeze_of(self, station: int) -> PathRow | None:
        """The step in which a verdict froze a station, if that ended its bidding."""
        place = self.timeline.last_place_in_bidding(station)
        if place is None:
            return None
        step = self.timeline.steps[place]
        is_frozen = step["status"] == FROZEN and step["reason"] in ("infeasible", "timeout")
        return step if is_frozen else None

    def _proof_of(self, freeze: PathRow | None) -> ProofEntry | None:
        """The proof that froze a station, if one did."""
        if freeze is None or freeze["reason"] != "infeasible":
            return None
        return self.timeline.last_proof(freeze["facility_id"])

    def _reserve_at(self, step: PathRow) -> int | None:
        """The reserve that a station declined in a step, if it did."""
        by_stage = self._evidence.get("reserves")
        if step["reason"] != DECLINED_RESERVE or not by_stage:
            return None
        return by_stage[step["stage"] - 1].get(str(step["facility_id"]))

    def _stages_left_out(self, row: StationRow) -> list[str]:
        """A sentence on the stages in which a station was impairing, if its outcome hides them."""
        by_stage = self._evidence["impairing"]
        stages = [stage for stage, ids in enumerate(by_stage, 1) if row["facility_id"] in ids]
        if not stages or (row["outcome"] == "impairing" and len(by_stage) == 1):
            return []
        return [sentences.impairing_in(stages)]

    def _last_arrival(self, row: StationRow, rivals: Iterable[int]) -> PathRow | None:
        """The step of the last rival to come into a station's band before the station froze."""
        steps = self.timeline.steps
        frozen_place = self.timeline.last_place_in_bidding(row["facility_id"]) or 0
        moment = Moment(steps[frozen_place]["stage"], frozen_place)
        arrivals = []
        for rival in rivals:
            place = self.timeline.last_place_in_bidding(rival, moment)
            if place is not None and steps[place]["option"] == row["home_band"]:
                arrivals.append(place)
        return steps[max(arrivals)] if arrivals else None

    def _when(self, stage: int, round_number: int) -> str:
        """The opening words of a sentence about a round. They name its stage if there are more."""
        words = f"In round {round_number}" if round_number else "Before round 1"
        if len(self.timeline.stages) > 1:
            words += f" of stage {stage}"
        return words

    def _who_froze_it(self, arrival: PathRow, *, is_proved: bool) -> str:
        """The sentence on the last rival to arrive. Only with a proof is that called the cause."""
        rival = arrival["facility_id"]
        went_home = arrival["option"] == self.timeline.stations[rival]["home_band"]
        action = "exit" if went_home else "move"
        when = self._when(arrival["stage"], arrival["round"]).lower()
        event = f"the {action} of {self.name(rival)}, {when}"
        if is_proved:
            return f"It was frozen by {event}."
        return f"The last rival to take a channel before that: {event}."

    def _why_it_did_not_fit(
        self, freeze: PathRow, proof: ProofEntry | None, core: Sequence[int]
    ) -> str:
        """The sentence on the evidence for a station's freeze."""
        if freeze["reason"] == "timeout":
            words = "That was a timeout, not a proof: it may have fit"
            is_paid = self.timeline.stations[freeze["facility_id"]]["status"] == FROZEN
            return f"{words}, and so may be overpaid." if is_paid else f"{words}."
        if proof is None:
            return "The run keeps no evidence for that."
        if not core:
            return "It has no channel at or below the target."
        argument = _ARGUMENTS.get(proof["method"], "a SAT solver's proof")
        others = f"these {len(core)} stations" if len(core) > 1 else "this station"
        return f"It cannot be on the air beside {others} ({argument}): {self.names(core)}."


def _core_of(proof: ProofEntry | None, station: int) -> tuple[int, ...]:
    """The other stations in the proof that a station does not fit, in order of id."""
    if proof is None:
        return ()
    return tuple(sorted(other for other in proof["stations"] if other != station))
