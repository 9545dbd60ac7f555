"""The state of a clock auction, and the few ways in which it can change."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from auction.bidders import Bidder, Licence
from auction.engine.airwaves import Airwaves
from auction.engine.draws import uniform
from auction.scoring import Score
from repacker import Band, Result, Verdict
from repacker.checker import Proof


class Status(StrEnum):
    BIDDING = "bidding"
    CURRENTLY_INFEASIBLE = "currently_infeasible"
    PROVISIONAL_WINNER = "provisional_winner"
    PENDING_CATCH_UP = "pending_catch_up"
    EXITED = "exited"
    NOT_NEEDED = "not_needed"


IN_PLAY = (Status.BIDDING, Status.CURRENTLY_INFEASIBLE)
ACTIVE = (*IN_PLAY, Status.PENDING_CATCH_UP)
GONE = (Status.EXITED, Status.NOT_NEEDED)
_LATER_STAGE_DISCOUNT = 20  # not all of the stake, as the freeze still changes who can exit
_RETRY_DISCOUNT = 10  # a station that waits is asked in every round, so each try gets less


class StageAbandoned(Exception):
    """The frozen payments have passed what the stage's revenue can cover."""


class StatusChange(NamedTuple):
    """A change in a station's status or option."""

    station: int
    stage: int
    round: int
    clock: Score
    status: Status
    option: Band
    price: int
    reason: str


class Evidence(NamedTuple):
    """The proof that a station does not fit at home, as things stood after so many steps."""

    station: int
    stage: int
    after: int
    proof: Proof


class Tally(NamedTuple):
    """How things stand after a round."""

    stage: int
    round: int
    clock: Score
    counts: Counter[Status]
    frozen_cost: int
    total_cost: int


@dataclass(eq=False)
class Participant:
    licence: Licence
    price: int  # the last that it accepted, for the option that it holds
    clock: Score  # the lowest base price that it has met in play: its catch-up point if it freezes
    option: Band = Band.OFF_AIR
    status: Status = Status.BIDDING
    reason: str = ""

    def __post_init__(self) -> None:
        self.station, self.home = self.licence.station, self.licence.home
        self.accepted_score = float(self.clock)  # `price` per unit of volume, before rounding


@dataclass
class State:
    participants: list[Participant]
    airwaves: Airwaves
    bidder: Bidder
    seed: int
    clock: Score
    watch: Callable[[Tally], None] = lambda _: None
    rejected: dict[int, int] = field(default_factory=dict)  # what each exit showed of its value
    steps: list[StatusChange] = field(default_factory=list)
    evidence: list[Evidence] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    ceiling: int | None = None  # with early stopping, the most that the frozen payments may reach
    reopens_above: int | None = None  # frozen payments past which another stage is sure to follow
    will_reopen: bool = False
    retries: bool = False  # whether a station whose check ran out waits, and does not win

    def having(self, *statuses: Status) -> Iterator[Participant]:
        return (p for p in self.participants if p.status in statuses)

    def cost(self, *statuses: Status) -> int:
        return sum(p.price for p in self.having(*statuses))

    def fits(self, p: Participant) -> Result:
        again = self.retries and p.status is not Status.BIDDING
        stake = p.price // _RETRY_DISCOUNT + 1 if again else p.price
        return self.airwaves.ask(p.station, p.home, self.stake(stake))

    def is_final(self, refusal: Result) -> bool:
        return not refusal.feasible and not (self.retries and refusal.verdict is Verdict.TIMEOUT)

    def turn_away(self, p: Participant, refusal: Result) -> None:
        """Freeze a station that does not fit or, if it will be asked again, let it wait."""
        if self.is_final(refusal):
            self.freeze(p, refusal)
        else:
            p.clock = min(p.clock, self.clock)
            self.refuse(p, Status.CURRENTLY_INFEASIBLE, refusal)

    def stake(self, dollars: int) -> int:
        """What a no costs. Little, in a stage that cannot close: the next one asks again."""
        return dollars // _LATER_STAGE_DISCOUNT + 1 if self.will_reopen else dollars

    def lot(self, p: Participant, *when: int) -> float:
        """The station's place in a seeded random order."""
        return uniform(self.seed, "order", *when, p.station)

    def mark(self, p: Participant, status: Status, reason: str) -> None:
        """Set the status and add it to the station's path."""
        p.status, p.reason = status, reason
        when = (self.airwaves.stage, self.airwaves.round, self.clock)
        self.steps.append(StatusChange(p.station, *when, status, p.option, p.price, reason))

    def keep_proof(self, p: Participant, refusal: Result) -> None:
        if proof := getattr(refusal, "proof", None):
            self.evidence.append(Evidence(p.station, self.airwaves.stage, len(self.steps), proof))

    def refuse(self, p: Participant, status: Status, refusal: Result) -> None:
        """Set a status that rests on the checker's no."""
        self.keep_proof(p, refusal)
        self.mark(p, status, refusal.verdict.value)

    def freeze(self, p: Participant, refusal: Result) -> None:
        """Make a provisional winner, whether or not its bid of this round was processed."""
        p.clock = min(p.clock, self.clock)
        self.refuse(p, Status.PROVISIONAL_WINNER, refusal)
        self.stop_if_hopeless()

    def stop_if_hopeless(self) -> None:
        if self.reopens_above is not None and not self.will_reopen:
            self.will_reopen = self.cost(Status.PROVISIONAL_WINNER) > self.reopens_above
        if self.ceiling is not None and self.cost(Status.PROVISIONAL_WINNER) > self.ceiling:
            raise StageAbandoned

    def move(self, p: Participant, option: Band, room: Result, price: int) -> None:
        self.airwaves.leave(p.station, p.option)
        self.airwaves.enter(p.station, option, room)
        p.option, p.price = option, price

    def exit(self, p: Participant, room: Result, bid: int, status: Status = Status.EXITED) -> None:
        """Repack the station in its home band."""
        self.rejected[p.station] = bid
        self.move(p, p.home, room, 0)
        self.mark(p, status, "declined the offer" if status is Status.EXITED else "not needed")

    def tally(self) -> None:
        counts = Counter(p.status for p in self.participants)
        costs = self.cost(Status.PROVISIONAL_WINNER), self.cost(*Status)
        tally = Tally(self.airwaves.stage, self.airwaves.round, self.clock, counts, *costs)
        self.tallies.append(tally)
        self.watch(tally)
