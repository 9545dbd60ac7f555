"""One station's auction in plain words, from the run folder alone."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from auction.outcome import Outcome, Row
from auction.story.timeline import FROZEN, Moment, Timeline
from auction.timeouts import Timeout, timeouts_behind_prices
from repacker.errors import printable

Blockers = Mapping[int, Sequence[int]]
OPTIONS = {"off_air": "off the air", "low_vhf": "low VHF", "high_vhf": "high VHF", "uhf": "UHF"}
_HOW = {
    "clique": "no two can share a channel, and they outnumber their channels",
    "path lp": "a weighted count of the channels",
    "clique lp": "a weighted count of the channels",
    "subsets": "a list of every way to fill the channels",
    "arc consistency": "they leave one of them no channel",
}


@dataclass(frozen=True)
class Story:
    """What happened to a station, as facts and as `lines` of text.

    `core` holds the stations beside which it provably cannot fit. `blockers` has, for each of its
    channels, those who rule it out in the final plan. `rests_on_timeout` says that a timeout kept a
    lower offer from it, and `recheck` is a new verdict on that check.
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
    path: tuple[dict[str, Any], ...] = field(repr=False)
    frozen_by: int | None
    core: tuple[int, ...]
    blockers: dict[int, list[int]] = field(repr=False)
    lines: tuple[str, ...] = field(repr=False)
    recheck: str | None = None
    rests_on_timeout: bool = False

    @property
    def text(self) -> str:
        return "\n".join(self.lines)


class Narrator:
    def __init__(self, run: Outcome) -> None:
        self.run, self.timeline = run, Timeline(run)
        self.timeouts = timeouts_behind_prices(run.rows, run.summary["settings"])

    def name(self, station: int) -> str:
        sign = self.timeline.stations[station]["call_sign"]
        return printable(f"{sign} ({station})" if sign else f"station {station}")

    def names(self, stations: Iterable[int]) -> str:
        return ", ".join(map(self.name, stations))

    def kept_blockers(self, station: int) -> dict[int, list[int]]:
        kept = (self.run.evidence or {}).get("blockers", {}).get(str(station), {})
        return {int(channel): list(peers) for channel, peers in kept.items()}

    def story(self, station: int, blockers: Blockers, neighbours: Collection[int] = ()) -> Story:
        timeline, row = self.timeline, self.timeline.stations[station]
        path = [dict(timeline.steps[at]) for at in timeline.places.get(station, ())]
        proof = timeline.last_proof(station) if row["reason"] == "infeasible" else None
        core = tuple(sorted(s for s in proof["stations"] if s != station)) if proof else ()
        rivals = core or {*neighbours, *(s for peers in blockers.values() for s in peers)}
        frozen = row["status"] == FROZEN and row["reason"] in ("infeasible", "timeout") and path
        cause = self._last_to_arrive(row, rivals) if frozen else None
        lines = [self._introduction(row), *(self._step(step, row) for step in path)]
        lines += [self._never_bid(row)] if row["status"] == "did_not_bid" else []
        lines += self._why(row, proof, core, cause) if frozen else []
        timeout = self.timeouts.get(station) if row["outcome"] == "winner" else None
        if timeout is not None and row["reason"] != "timeout":
            lines.append(self._earlier_timeout(row, timeout))
        lines.append(self._ending(row))
        return Story(
            facility_id=station,
            call_sign=row["call_sign"] or "",
            **{key: row.get(key) for key in ("channel", "stage", "round")},
            outcome=row["outcome"],
            reason=row["reason"],
            opening_offer=path[0]["price"] if path else None,
            payment=row["payment"],
            path=tuple(path),
            frozen_by=cause,
            core=core,
            blockers={channel: list(peers) for channel, peers in blockers.items()},
            lines=tuple(lines),
            rests_on_timeout=timeout is not None,
        )

    def _last_to_arrive(self, row: Row, rivals: Collection[int]) -> int | None:
        """Of its rivals, the last to take a place in its band before it froze."""
        timeline, at = self.timeline, self.timeline.places[row["facility_id"]][-1]
        moment = Moment(timeline.steps[at]["stage"], at)
        arrived = {
            place: s
            for s in rivals
            if (place := timeline.last_place(s, moment)) is not None
            and timeline.steps[place]["option"] == row["home_band"]
        }
        return arrived[max(arrived)] if arrived else None

    def _introduction(self, row: Row) -> str:
        worth = (
            "" if row["value"] is None else f", and its licence was worth ${row['value']:,} to it"
        )
        return f"{self.name(row['facility_id'])} was on channel {row['home_channel']}{worth}."

    def _never_bid(self, row: Row) -> str:
        return (
            "It was not eligible to bid."
            if row["reason"] == "not eligible"
            else "It stayed out of the auction."
        )

    def _when(self, step: Row) -> str:
        stage = f" of stage {step['stage']}" * (len(self.timeline.stages) > 1)
        return f"In round {step['round']}{stage}" if step["round"] else f"Before round 1{stage}"

    def _step(self, step: Row, row: Row) -> str:
        price, option, home = (
            f"${step['price']:,}",
            OPTIONS[step["option"]],
            OPTIONS[row["home_band"]],
        )
        if step["reason"] == "opening offer":
            verb = "go" if step["option"] == "off_air" else "move to"
            return f"Its opening offer was {price}, to {verb} {option}."
        unfit = (
            f"the checker ran out of work on whether it fitted in {home}"
            if step["reason"] == "timeout"
            else f"it did not fit in {home}"
        )
        events = {
            "moved": f"it moved to {option}, for {price}",
            "declined the offer": f"it exited, at a base price of {step['base_price']:,.2f}",
            "not needed": "the auction no longer needed it, and it exited",
            "new stage": "it fitted again, and waited for the clock to reach it",
            "caught up": "the clock reached it again",
            "fits again": "it could bid again",
            "asked again": "it was asked again, and fitted",
            "the clock ran out": f"the clock ran out, with its price at {price}",
        }
        waiting = (
            f"{unfit}, and its price {'froze' if step['status'] == FROZEN else 'stood'} at {price}"
        )
        return f"{self._when(step)}, {events.get(step['reason'], waiting)}."

    def _why(
        self, row: Row, proof: Mapping[str, Any] | None, core: Sequence[int], cause: int | None
    ) -> Iterator[str]:
        if cause is not None:
            last = self.timeline.last_place(
                cause, Moment(0, self.timeline.places[row["facility_id"]][-1])
            )
            step = self.timeline.steps[last or 0]
            move = (
                "exit" if step["option"] == self.timeline.stations[cause]["home_band"] else "move"
            )
            event = f"the {move} of {self.name(cause)}, {self._when(step).lower()}"
            yield (
                f"It was frozen by {event}."
                if proof
                else f"The last rival to take a channel before that: {event}."
            )
        elif proof and core:
            yield "No exit froze it: the stations that did not bid already left it no room."
        if row["reason"] == "timeout":
            yield "That was a timeout, not a proof: it may have fitted, and so may be overpaid."
        elif proof is None:
            yield "The run keeps no evidence for that."
        elif core:
            how = _HOW.get(proof["method"], "a SAT solver's proof")
            beside = f"these {len(core)} stations" if len(core) > 1 else "this station"
            yield f"It cannot be on the air beside {beside} ({how}): {self.names(core)}."
        else:
            yield "It has no channel at or below the target."

    def _earlier_timeout(self, row: Row, timeout: Timeout) -> str:
        kept = "a lower offer" if timeout.band == row["home_band"] else "a move that pays less"
        return (
            f"Its payment still rests on a timeout. {self._when(timeout._asdict())}, the checker "
            f"ran out on whether it fitted in {OPTIONS[timeout.band]}, which kept {kept} from it, "
            "so it may be overpaid."
        )

    def _ending(self, row: Row) -> str:
        if row["outcome"] == "unchanged":
            return "The auction was cancelled, so it kept its channel and was paid nothing."
        if row["outcome"] == "impairing":
            return (
                "No channel was found for it, so it impairs the cleared band. It was paid nothing."
            )
        if row["outcome"] == "repacked":
            verb = "stayed on" if row["channel"] == row["home_channel"] else "was moved to"
            return f"It {verb} channel {row['channel']}, and was paid nothing."
        went = f"moved to channel {row['channel']}" if row.get("channel") else "went off the air"
        if row["reason"] == "unproved":
            ends = f"${row['payment_low']:,} to ${row['payment_high']:,}"
            return f"It {went}. Its Vickrey price is from {ends}."
        how = ", its Vickrey price" * (self.run.summary["mechanism"] == "vcg")
        return f"It {went}, and was paid ${row['payment']:,}{how}."
