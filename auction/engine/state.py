"""The state of a clock auction, and the few ways in which it can change.

Throughout the engine, a checker's `Result` has one of two names once its verdict is known. `room`
is a feasible result, whose moves make room for the station. `refusal` is an infeasible result or a
timeout.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from auction.engine.airwaves import Airwaves
from auction.rules.bidders import Bidder, Licence
from auction.rules.draws import uniforms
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

# A check's stake is divided by this if a no would not be the last word: another stage is sure to
# follow, or the station waits after a timeout and is checked in every round. Some stake remains,
# because the station keeps its price meanwhile.
_ASKED_AGAIN_DISCOUNT = 100
# A station that has a free channel adds this share of its price to the exposure. Most such stations
# will exit, but some share keeps the first rounds' few checks from taking everything.
_ROOMY_SHARE = 0.05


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
        reserve: The last reserve that it accepted, above which it is offered nothing.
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
    reserve: int | None = None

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
        on_change: If set, it is called with each station whose status has just been marked.
        rejected: The bid of each station that has exited, in the order of the exits.
        status_changes: Every station's path, in order of time.
        tallies: How things stood after each round.
        durations: How long each check took, when first to finish goes by seconds and not by work.
        frozen_cost: The frozen payments, which are the sum of the provisional winners' prices.
        exposure: What the stage looked like costing as the round began. A stake is a share of it.
        may_be_cut: With a reserve, it says whether that may still lower a winner's price.
        abandons_above: With early stopping, the stage is abandoned if its sure cost passes this.
        reopens_above: If its sure cost passes this, the stage cannot close the auction.
        will_reopen: Whether that has happened, so that another stage is sure to follow.
        retries_timeouts: Whether a station whose check times out is checked again, or else wins.
    """

    participants: list[Participant]
    airwaves: Airwaves
    bidder: Bidder
    seed: int
    clock: Score
    watch: Callable[[Tally], None] = lambda _: None
    on_change: Callable[[Participant], None] | None = None
    rejected: dict[int, int] = field(default_factory=dict)
    status_changes: list[StatusChange] = field(default_factory=list)
    tallies: list[Tally] = field(default_factory=list)
    durations: list[float] = field(default_factory=list)
    frozen_cost: int = 0
    exposure: int = 0
    may_be_cut: Callable[[Participant], bool] | None = None
    abandons_above: int | None = None
    reopens_above: int | None = None
    will_reopen: bool = False
    retries_timeouts: bool = False

    def having(self, *statuses: Status) -> list[Participant]:
        """Return the participants that have any of these statuses."""
        wanted = set(statuses)
        return [participant for participant in self.participants if participant.status in wanted]

    def cost(self, *statuses: Status) -> int:
        """Return the sum of the prices of the participants that have any of these statuses."""
        return sum(participant.price for participant in self.having(*statuses))

    def by_lot(self, participants: Sequence[Participant], *when: int) -> list[Participant]:
        """Return the participants in a seeded random order. Each `when` has its own order."""
        stations = [participant.station for participant in participants]
        lots = uniforms(self.seed, ("order", *when), stations)
        order = sorted(range(len(lots)), key=lots.__getitem__)
        return [participants[place] for place in order]

    def check_at_home(self, participant: Participant) -> Result:
        """Ask whether the station fits in its home band, with its price at stake."""
        station = participant.station
        if known := self.airwaves.known(station, participant.home):
            return known
        stake = self.stake(participant.price, participant.home, self.waits_for_retry(participant))
        return self.airwaves.ask(station, participant.home, stake)

    def stake(self, dollars: int, band: Band, is_retry: bool = False) -> float:
        """Return the stake of a check, from 0 to 1, where failing it would cost these dollars.

        It is their share of the exposure, so it does not depend on the scale of the prices.
        """
        dollars = max(dollars, 1)
        stake = dollars / max(self.exposure, dollars)
        gains_channels = self.will_reopen and band is Band.UHF  # VHF is the same in every stage
        if gains_channels or is_retry:
            return stake / _ASKED_AGAIN_DISCOUNT
        return stake

    def appraise(self, unplaced: int = 0) -> None:
        """Set the exposure to the frozen payments plus the prices of those with no free channel.

        The frozen payments alone would be nothing in the first rounds, when prices are highest.
        `unplaced` is the sum of the offers to bidders who are not yet participants.
        """
        active = self.having(*ACTIVE)
        crowded = sum(participant.price for participant in self.without_free_channel(active))
        roomy = sum(participant.price for participant in active) - crowded + unplaced
        self.exposure = self.frozen_cost + crowded + int(roomy * _ROOMY_SHARE)

    def without_free_channel(self, participants: Iterable[Participant]) -> list[Participant]:
        """Return those who are not known to fit at home without anyone's moving."""
        free = {band: self.airwaves.with_free_channel(band) for band in self.airwaves.checkers}
        return [each for each in participants if each.station not in free[each.home]]

    def waits_for_retry(self, participant: Participant) -> bool:
        """Say whether timeouts are retried and the station is kept from bidding meanwhile."""
        return self.retries_timeouts and participant.status is not Status.BIDDING

    def is_final(self, result: Result) -> bool:
        """Say whether the station failed this check, and will not get another in this stage."""
        will_be_retried = self.retries_timeouts and result.verdict is Verdict.TIMEOUT
        return not result.feasible and not will_be_retried

    def mark(self, participant: Participant, status: Status, reason: str) -> None:
        """Set the station's status, and add the change to its path."""
        was_winner = participant.status is Status.PROVISIONAL_WINNER
        participant.status = status
        if was_winner:  # its price may have changed since it froze
            self.frozen_cost = self.cost(Status.PROVISIONAL_WINNER)
        elif status is Status.PROVISIONAL_WINNER:
            self.frozen_cost += participant.price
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
        if self.on_change is not None:
            self.on_change(participant)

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
            self.will_reopen = self._sure_cost() > self.reopens_above
        if self.abandons_above is None:
            return
        if self._sure_cost() > self.abandons_above:
            raise StageAbandoned

    def _sure_cost(self) -> int:
        """Return the frozen payments, without any that a reserve may still change."""
        if self.may_be_cut is None:
            return self.frozen_cost
        winners = self.having(Status.PROVISIONAL_WINNER)
        return sum(winner.price for winner in winners if not self.may_be_cut(winner))

    def accepts(self, participant: Participant, offer: int) -> bool:
        """Ask whether the station keeps its option at this offer, when it can only stay or exit."""
        offers = {participant.option: offer, participant.home: 0}
        bid = self.bidder.bid(participant.licence, participant.option, offers)
        return bid.option == participant.option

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
        self.appraise()
        self.watch(tally)
