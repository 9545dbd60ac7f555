"""The state of a clock auction, and the few ways in which it can change.

Throughout the engine, a checker's `Result` has one of two names once its verdict is known. `room`
is a feasible result, whose moves make room for the station. `refusal` is an infeasible result or a
timeout.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from auction.engine.airwaves import Airwaves
from auction.rules.bidders import Bidder, Licence
from auction.rules.draws import uniform
from auction.rules.scoring import Score
from repacker import Band, Result, Verdict


class Status(StrEnum):
    """Where a station stands in the auction, in the FCC's words."""

    BIDDING = "bidding"  # it fits in its home band
    CURRENTLY_INFEASIBLE = "currently_infeasible"  # it does not fit now, but may later
    PROVISIONAL_WINNER = "provisional_winner"  # its price is frozen for this stage
    PENDING_CATCH_UP = "pending_catch_up"  # it waits for the clock to pass its catch-up point
    EXITED = "exited"  # it declined an offer, and is repacked
    NOT_NEEDED = "not_needed"  # it is repacked without having declined


IN_PLAY = (Status.BIDDING, Status.CURRENTLY_INFEASIBLE)  # the clock has reached their prices
ACTIVE = (*IN_PLAY, Status.PENDING_CATCH_UP)  # they may still bid in this stage
GONE = (Status.EXITED, Status.NOT_NEEDED)  # they are back in their home bands for good

# A check's stake, from 0 to 1, decides how much work it gets. It rises with the station's price
# relative to the frozen payments, and is one half when those are this many times the price. It
# levels off above that, because a check is no harder for being about a more expensive station.
_FROZEN_FOR_HALF_STAKE = 12
# When a stage opens, most winners bid again and the frozen payments fall to almost nothing. Every
# stake would then be near 1, and a cheap last stage would take as much work as all the others. So
# the frozen payments always count as at least this share of the highest that they have been.
_SHARE_OF_HIGHEST = 0.5
# The stake is divided by this when another stage is sure to follow, since that stage checks the
# station again. Some stake remains, because a station that stays frozen keeps its frozen price.
_LATER_STAGE_DISCOUNT = 6
# The stake is divided by this for a station that waits after a timeout, since it is checked again
# in every round.
_RETRY_DISCOUNT = 10


class StageAbandoned(Exception):
    """The frozen payments have passed what the stage's revenue can cover."""


class StatusChange(NamedTuple):
    """A change in a station's status or option: when it came, and how it left the station."""

    station: int
    stage: int
    round: int
    clock: Score
    status: Status
    option: Band
    price: int
    reason: str


class Tally(NamedTuple):
    """How things stand after a round."""

    stage: int
    round: int
    clock: Score
    counts: Counter[Status]  # of the stations with each status
    frozen_cost: int  # the sum of the provisional winners' prices
    total_cost: int  # the sum of everyone's prices


@dataclass(eq=False)
class Participant:
    """A station that takes part in the auction.

    Attributes:
        licence: The station as its owner knows it.
        price: The last price that it accepted, for the option that it holds.
        catch_up_point: The lowest base price at which it has been in play. If it freezes, it bids
            in the next stage only once the clock falls below this.
        option: The option that it holds, or its home band once it has exited.
        status: Where it stands.
        reason: Why it has that status, in the words of the run's tables.
        station: Its id.
        home: Its home band.
        accepted_score: `price` per unit of volume, before rounding.
    """

    licence: Licence
    price: int
    catch_up_point: Score
    option: Band = Band.OFF_AIR
    status: Status = Status.BIDDING
    reason: str = ""

    def __post_init__(self) -> None:
        self.station = self.licence.station
        self.home = self.licence.home
        self.accepted_score = float(self.catch_up_point)


@dataclass
class State:
    """A clock auction under way, with the record of what has happened in it.

    Attributes:
        participants: Everyone who takes part, whatever their status.
        airwaves: Who is on the air, the checkers, and the present stage and round.
        bidder: The strategy that bids for every station.
        seed: The seed of the random order that breaks ties.
        clock: The clock's present reading. In the FCC's auction it is the base price.
        watch: Called with each tally.
        rejected: The bid of each station that has exited, in the order of the exits.
        status_changes: Every station's path, in order of time.
        tallies: How things stood after each round.
        durations: How long each check took, when first to finish goes by seconds and not by work.
        frozen_cost: The frozen payments, which are the sum of the provisional winners' prices.
        highest_frozen_cost: The highest that `frozen_cost` has been, in any stage.
        abandons_above: With early stopping, the stage is abandoned if `frozen_cost` passes this.
        reopens_above: If `frozen_cost` passes this, the stage cannot close the auction.
        will_reopen: Whether that has happened, so that another stage is sure to follow.
        retries_timeouts: Whether a station whose check times out is checked again, or else wins.
    """

    participants: list[Participant]
    airwaves: Airwaves
    bidder: Bidder
    seed: int
    clock: Score
    watch: Callable[[Tally], None] = lambda _: None
    rejected: dict[int, int] = field(default_factory=dict)
    status_changes: list[StatusChange] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    durations: list[float] = field(default_factory=list)
    frozen_cost: int = 0
    highest_frozen_cost: int = 0
    abandons_above: int | None = None
    reopens_above: int | None = None
    will_reopen: bool = False
    retries_timeouts: bool = False

    def having(self, *statuses: Status) -> Iterator[Participant]:
        """Yield the participants that have any of these statuses."""
        return (participant for participant in self.participants if participant.status in statuses)

    def cost(self, *statuses: Status) -> int:
        """Return the sum of the prices of the participants that have any of these statuses."""
        return sum(participant.price for participant in self.having(*statuses))

    def lot(self, participant: Participant, *when: int) -> float:
        """Return the station's place in a seeded random order. Each `when` has its own order."""
        return uniform(self.seed, "order", *when, participant.station)

    def check_at_home(self, participant: Participant) -> Result:
        """Ask whether the station fits in its home band, with its price at stake."""
        stake = self.stake(participant.price)
        # This is `waits_for_retry`, written out since it runs for each station in each round.
        if self.retries_timeouts and participant.status is not Status.BIDDING:
            stake /= _RETRY_DISCOUNT
        return self.airwaves.ask(participant.station, participant.home, stake)

    def stake(self, dollars: int) -> float:
        """Return the stake of a check, from 0 to 1, where failing it would cost these dollars.

        The dollars are compared with the frozen payments, which are the run's cost so far. That way
        the checks of a small market get as much work as those of the whole nation.
        """
        scaled = _FROZEN_FOR_HALF_STAKE * max(dollars, 1)
        frozen = max(self.frozen_cost, _SHARE_OF_HIGHEST * self.highest_frozen_cost)
        stake = scaled / (scaled + frozen)
        if self.will_reopen:
            return stake / _LATER_STAGE_DISCOUNT
        return stake

    def waits_for_retry(self, participant: Participant) -> bool:
        """Say whether timeouts are retried and the station is kept from bidding meanwhile."""
        return self.retries_timeouts and participant.status is not Status.BIDDING

    def is_final(self, result: Result) -> bool:
        """Say whether the station failed this check, and will not get another in this stage."""
        will_be_retried = self.retries_timeouts and result.verdict is Verdict.TIMEOUT
        return not result.feasible and not will_be_retried

    def mark(self, participant: Participant, status: Status, reason: str) -> None:
        """Set the station's status, and add the change to its path."""
        changes_winners = Status.PROVISIONAL_WINNER in (participant.status, status)
        participant.status = status
        if changes_winners:
            self.frozen_cost = self.cost(Status.PROVISIONAL_WINNER)
            self.highest_frozen_cost = max(self.highest_frozen_cost, self.frozen_cost)
        participant.reason = reason
        change = StatusChange(
            station=participant.station,
            stage=self.airwaves.stage,
            round=self.airwaves.round,
            clock=self.clock,
            status=status,
            option=participant.option,
            price=participant.price,
            reason=reason,
        )
        self.status_changes.append(change)
        self.airwaves.status_changes += 1

    def refuse(self, participant: Participant, status: Status, refusal: Result) -> None:
        """Set the status that follows from a failed check, with the verdict as its reason."""
        self.mark(participant, status, refusal.verdict.value)

    def turn_away(self, participant: Participant, refusal: Result) -> None:
        """Freeze a station that failed its check, or let it wait if the check will be retried."""
        if self.is_final(refusal):
            self.freeze(participant, refusal)
        else:
            participant.catch_up_point = min(participant.catch_up_point, self.clock)
            self.refuse(participant, Status.CURRENTLY_INFEASIBLE, refusal)

    def freeze(self, participant: Participant, refusal: Result) -> None:
        """Make a provisional winner, whether or not its bid of this round was processed.

        Raises:
            StageAbandoned: If this takes the frozen payments past `abandons_above`.
        """
        participant.catch_up_point = min(participant.catch_up_point, self.clock)
        self.refuse(participant, Status.PROVISIONAL_WINNER, refusal)
        self.stop_if_hopeless()

    def stop_if_hopeless(self) -> None:
        """Note whether the frozen payments are already too high for this stage to close.

        Raises:
            StageAbandoned: If they are, and the auction stops such a stage early.
        """
        if self.reopens_above is not None and not self.will_reopen:
            self.will_reopen = self.frozen_cost > self.reopens_above
        if self.abandons_above is None:
            return
        if self.frozen_cost > self.abandons_above:
            raise StageAbandoned

    def move(self, participant: Participant, option: Band, room: Result, price: int) -> None:
        """Take the station out of the option that it holds, and put it in another at this price."""
        self.airwaves.leave(participant.station, participant.option)
        self.airwaves.enter(participant.station, option, room)
        participant.option = option
        participant.price = price

    def exit(
        self, participant: Participant, room: Result, bid: int, status: Status = Status.EXITED
    ) -> None:
        """Repack the station in its home band. `bid` is the value that its exit reveals."""
        self.rejected[participant.station] = bid
        self.move(participant, participant.home, room, price=0)
        reason = "declined the offer" if status is Status.EXITED else "not needed"
        self.mark(participant, status, reason)

    def tally(self) -> None:
        """Record how things stand after a round, and pass that to `watch`."""
        tally = Tally(
            stage=self.airwaves.stage,
            round=self.airwaves.round,
            clock=self.clock,
            counts=Counter(participant.status for participant in self.participants),
            frozen_cost=self.cost(Status.PROVISIONAL_WINNER),
            total_cost=sum(participant.price for participant in self.participants),
        )
        self.tallies.append(tally)
        self.watch(tally)
