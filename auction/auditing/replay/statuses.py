"""The bidders and their statuses. Each change is compared with `paths.csv` as it is made."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, Findings, compare
from auction.auditing.replay.bands_and_values import ReplayLicence
from auction.auditing.replay.on_air import LoggedVerdict, ReplayAirwaves
from auction.auditing.replay.own_rules import AuctionView
from auction.auditing.replay.value_draws import uniform
from auction.auditing.replay.who_bids import ReplayMarket
from auction.results.columns import Row
from repacker import Band

Score = Fraction | float
BIDDING = "bidding"
WAITING = "currently_infeasible"
PENDING = "pending_catch_up"
FROZEN = "provisional_winner"
EXITED = "exited"
NOT_NEEDED = "not_needed"
IN_PLAY = (BIDDING, WAITING)
ACTIVE = (*IN_PLAY, PENDING)
ACCEPTED = "accepted the reserve"  # this and the next are reasons
DECLINED = "declined the reserve"


class Abandoned(Exception):
    """With early stopping, the frozen payments have become too high for the stage to close."""


@dataclass(eq=False)
class BiddingStation:
    """A station that takes part."""

    station: int
    home: Band
    licence: ReplayLicence
    volume: int
    option: Band  # that it holds, or its home band once it has left
    price: int  # the last that it accepted
    accepted_score: float  # that price per unit of volume, before rounding
    catch_up_point: Score
    benchmarks: dict[Band, float]
    status: str = BIDDING
    reason: str = ""
    reserve: int | None = None  # the last that it accepted


class ReplayState:
    """The state of the auction that is being replayed."""

    def __init__(self, run: ClaimedRun, market: ReplayMarket, findings: Findings) -> None:
        self.run = run
        self.market = market
        self.findings = findings
        self.settings = market.settings
        self.airwaves = ReplayAirwaves(run, market, findings)
        self.bidders: list[BiddingStation] = []
        self.gone: dict[int, int] = {}  # the bids of those who have exited or were not needed
        self.on_leaving: Callable[[BiddingStation], None] | None = None  # by an exit or a freeze
        self.unpacked: list[int] = []  # those who do not bid, or no longer do, and have no channel
        self.clock: Score = 0
        self.max_channel = 0
        self.most_affordable: int | None = None  # with early stopping
        self.may_be_cut: Callable[[BiddingStation], bool] = lambda _: False  # by a reserve
        self.tallies: list[dict[str, Any]] = []  # the rows that `rounds.csv` must have

    def having(self, *statuses: str) -> list[BiddingStation]:
        return [bidder for bidder in self.bidders if bidder.status in statuses]

    def cost(self) -> int:
        return sum(winner.price for winner in self.having(FROZEN))

    def by_lot(self, bidders: list[BiddingStation], *when: int) -> list[BiddingStation]:
        seed = self.settings["seed"]
        return sorted(bidders, key=lambda bidder: uniform(seed, "order", *when, bidder.station))

    def is_final(self, answer: LoggedVerdict) -> bool:
        """Say whether the station failed this check, and will not get another in this stage."""
        if self.settings["on_timeout"] == "retry":
            return answer.verdict == "infeasible"
        return not answer.fits

    def prospects(
        self, bidders: list[BiddingStation]
    ) -> Iterator[tuple[BiddingStation, LoggedVerdict, LoggedVerdict]]:
        """Yield whether each fits at home now, and whether it would without the band's visitors."""
        for band in reversed(self.market.bands):  # visitors are bidders from the higher bands
            visitors = [each.station for each in self.having(*ACTIVE) if each.option is band]
            for bidder in (each for each in bidders if each.home is band):
                now = at_best = self.airwaves.ask(bidder.station, band)
                if visitors and not now.fits:
                    at_best = self.airwaves.ask(bidder.station, band, visitors)
                yield bidder, now, at_best

    def freeze(self, bidder: BiddingStation, refusal: LoggedVerdict) -> None:
        """Make a provisional winner, at the last price that it accepted."""
        bidder.catch_up_point = min(bidder.catch_up_point, self.clock)
        self.mark(bidder, FROZEN, refusal.verdict)
        self.abandon_if_unaffordable()

    def turn_away(self, bidder: BiddingStation, refusal: LoggedVerdict) -> None:
        """Freeze a station that does not fit in its turn, or let it wait for a retry."""
        if self.is_final(refusal):
            self.freeze(bidder, refusal)
        else:
            bidder.catch_up_point = min(bidder.catch_up_point, self.clock)
            self.mark(bidder, WAITING, refusal.verdict)

    def abandon_if_unaffordable(self) -> None:
        if self.most_affordable is None:
            return
        sure = [winner.price for winner in self.having(FROZEN) if not self.may_be_cut(winner)]
        if sum(sure) > self.most_affordable:
            raise Abandoned

    def accepts(self, winner: BiddingStation, offer: int) -> bool:
        """Say whether a winner keeps its option at a lower price."""
        if own_bidder := self.market.own_bidder:
            return own_bidder.accepts(winner.station, winner.option, offer)
        return offer >= winner.licence.value_lost(winner.option)

    def view(self) -> AuctionView:
        """Return what a user's code is shown of this moment."""
        now = self.airwaves
        active = dict.fromkeys(bidder.station for bidder in self.having(*ACTIVE))
        frozen = {winner.station: winner.price for winner in self.having(FROZEN)}
        plan = dict(now.bands[Band.UHF].plan.channels)
        return AuctionView(now.stage, now.round, active.keys(), frozen, plan)

    def exit(self, bidder: BiddingStation, status: str = EXITED, bid: int | None = None) -> None:
        """Repack a station in its home band, for good. By default its bid is its last price."""
        self.gone[bidder.station] = bidder.price if bid is None else bid
        reason = "declined the offer" if status == EXITED else "not needed"
        self.move(bidder, bidder.home, 0, status, reason)
        if self.on_leaving:
            self.on_leaving(bidder)

    def move(
        self, bidder: BiddingStation, band: Band, price: int, status: str, reason: str
    ) -> None:
        old_band = bidder.option
        bidder.option = band
        bidder.price = price
        self.mark(bidder, status, reason)
        self.airwaves.move(bidder.station, old_band, band)

    def mark(self, bidder: BiddingStation, status: str, reason: str) -> None:
        """Give a station a status, which must be the next row of `paths.csv`."""
        bidder.status = status
        bidder.reason = reason
        now = self.airwaves
        due = {"facility_id": bidder.station, "stage": now.stage, "round": now.round}
        due_too = {"status": status, "reason": reason, "option": bidder.option.label}
        given = self.next_row()
        if any(given.get(column) != cell for column, cell in due.items()):
            raise self._other_row(given, _told(due | due_too))
        place = f"station {bidder.station} in stage {now.stage}, round {now.round}"
        prices = {"price": bidder.price, "base_price": float(self.clock)}
        compare(f"paths.csv:{now.changes + 2}: {place}", due_too | prices, given)
        now.changes += 1
        if self.on_leaving and status == FROZEN:
            self.on_leaving(bidder)

    def next_row(self) -> Row:
        """Return the first row of `paths.csv` that the replay has not reached, or an empty one."""
        paths = self.run.rows["paths"]
        return paths[self.airwaves.changes] if self.airwaves.changes < len(paths) else {}

    def tally(self) -> None:
        now = self.airwaves
        counts = Counter(bidder.status for bidder in self.bidders)
        row = {"stage": now.stage, "round": now.round, "base_price": float(self.clock)}
        row |= {status: counts[status] for status in (*ACTIVE, FROZEN, EXITED, NOT_NEEDED)}
        total_offers = sum(bidder.price for bidder in self.bidders)
        self.tallies.append(row | {"cost": self.cost(), "total_offers": total_offers})

    def expect_no_row_before(self, stage: float, round_: int) -> None:
        given = self.next_row()
        if given and (given["stage"], given["round"]) < (stage, round_):
            raise self._other_row(given, "there is no such change")

    def _other_row(self, given: Row, due: str) -> Fault:
        said = _told(given) if given else "the file ends"
        return Fault(f"paths.csv:{self.airwaves.changes + 2}: {said}, but by the rules {due}")


def _told(row: Row) -> str:
    when = f"in stage {row['stage']}, round {row['round']}"
    return f"station {row['facility_id']} becomes {row['status']} ({row['reason']}) {when}"
