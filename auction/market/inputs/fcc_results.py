"""The FCC's public results: who took part, and what each station's bids reveal of its values."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from auction.market.inputs import options
from auction.market.inputs.fcc_folder import FccFolder
from auction.market.inputs.fcc_gaps import FccContents, LastBid, RealRound, warn_of_missing_rows
from auction.market.inputs.options import Options
from auction.results.areas import RealWinner
from auction.rules.base_clock import FCC_CLOCK
from repacker import Band
from repacker.files.reading.headings import plain
from repacker.files.reading.in_memory import TableSet
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import report_misnamed_columns
from repacker.files.stations import MAX_VOLUME
from repacker.support.errors import counted, quoted
from repacker.support.notices import Notices

# What cells say, without case, spaces or punctuation.
_DROP_OUT = "dropoutofbidding"
_VHF_BANDS = ("highvhf", "lowvhf", "hvhf", "lvhf", "uvhf", "vhfhigh", "vhflow", "vhf")

_NEEDED_BID_COLUMNS = ("stage", "round", "round_held_option", "bid_option", "bid_option_price")
_BID_COLUMNS = (
    *_NEEDED_BID_COLUMNS,
    "fallback_option",
    "fallback_option_price",
    "benchmark_overprice",
)
_OPENING_PRICE_COLUMNS = {
    Band.OFF_AIR: "off_air_opening_price",
    Band.LOW_VHF: "lvhf_opening_price",
    Band.HIGH_VHF: "hvhf_opening_price",
}
_BEFORE_ANY_BID = RealRound(stage=1, round=0)


class RealBid(NamedTuple):
    """One row of the FCC's bids.

    Attributes:
        when: Its round.
        held: The option that the station held.
        prices: Each option that it would take, with the price: its bid, and any fallback.
        drops_out: Whether the bid, or its fallback, is to leave the auction.
        overprice: The fall to the next round's offer, per unit of volume.
    """

    when: RealRound
    held: Band
    prices: list[tuple[Band, int]]
    drops_out: bool
    overprice: Decimal


@dataclass
class RealBidder:
    """A participant in the real auction, and the offers that bound what each option costs it.

    The cost of an option is above the offer `refused`, and at most the lowest `accepted`.

    Attributes:
        owner: The name of its owner, which may be empty.
        volume: The FCC's volume for it.
        is_uhf: Whether its home band is UHF.
        options: The options that it permitted, the preferred one first.
        opening: The opening offers for those options.
        refused: The offer at which it dropped out, for the option that it then held.
        last_bid: The round of its last bid.
        accepted: The lowest price that it accepted for each option.
    """

    owner: str
    volume: int
    is_uhf: bool
    options: Options
    opening: Mapping[Band, int]
    refused: dict[Band, int] = field(default_factory=dict)
    last_bid: RealRound = _BEFORE_ANY_BID

    def __post_init__(self) -> None:
        self.accepted = dict(self.opening)

    def accept(self, option: Band, price: int) -> None:
        """Note that the station would take the option at this price."""
        self.accepted[option] = min(self.accepted.get(option, price), price)


class FccResults:
    """The reverse auction's results, read from a folder.

    Attributes:
        participants: Each station that took part, with what its bids reveal.
        bids: The bids of each that made any, in order.
        sales: For each station that won, the option that it sold and the payment.
        winners: Each station that won, with the area that the records give it.
        areas: The names of the areas that had any participant.
        files: The files that were read, by role.
        notices: The remarks and warnings from reading them.
    """

    def __init__(self, source: Path | TableSet) -> None:
        self.notices = Notices()
        self._folder = FccFolder(source, self.notices)
        self._stage_1_base_prices = {
            RealRound(1, number): base_price for number, base_price in enumerate(FCC_CLOCK.prices())
        }
        self.files: dict[str, File] = {}
        self.participants = self._read_participants()
        applicants = self._read_commitments()
        bid_counts = Counter[RealRound]()
        still_in = {}
        self.bids: dict[int, list[RealBid]] = {}
        self.sales: dict[int, dict[Band, int]] = {}
        for station, by_round in self._read_bids().items():
            bids = [_real_bid(by_round[when], when) for when in sorted(by_round)]
            self.bids[station] = bids
            self._learn_from_bids(self.participants[station], bids)
            bid_counts.update(by_round.keys())
            last_bid = bids[-1]
            if not last_bid.drops_out:
                still_in[station] = LastBid(last_bid.when, [price for _, price in last_bid.prices])
        self.winners = self._read_winning_bids()
        self.areas = {*self._area_of.values(), *(winner.area for winner in self.winners.values())}
        payments = {station: winner.payment for station, winner in self.winners.items()}
        contents = FccContents(self.participants, applicants, bid_counts, still_in, payments)
        warn_of_missing_rows(self._folder, contents, self.notices)

    def _read_participants(self) -> dict[int, RealBidder]:
        """Read `reverse-stations`, which has a row for each station that took part."""
        needed = ("volume", "pre_auction_band", "off_air_option")
        names = _spelt_one_way([*needed, "bidder", "dma", *_OPENING_PRICE_COLUMNS.values()])
        table = self._table("stations", names | options.COLUMNS, needed)
        self._area_of = {record.station: record.name("dma") for record in table.records}
        return {station: _real_bidder(record) for station, record in table.by_station().items()}

    def _read_commitments(self) -> Collection[int]:
        """Put each participant's options in the order of its initial commitment.

        Returns the applicants, for some of whom the FCC found no room.
        """
        table = self._table("initial_commitments", options.COLUMNS, ["off_air_option"])
        applicants = table.by_station()
        for station, record in applicants.items():
            if participant := self.participants.get(station):
                committed = options.permitted(record) or ()
                ranked = [option for option in committed if option in participant.options]
                unranked = [option for option in participant.options if option not in ranked]
                participant.options = (*ranked, *unranked)
        return applicants.keys()

    def _read_bids(self) -> dict[int, dict[RealRound, Record]]:
        """Read each station's bid in each round. One that is given twice is read once."""
        bids = defaultdict[int, dict[RealRound, Record]](dict)
        for number, file in enumerate(self._folder.bid_files(), 1):
            self.files[f"bids-{number}"] = file
            table = Table(file, _spelt_one_way(_BID_COLUMNS), _NEEDED_BID_COLUMNS, self.notices)
            repeated_lines = []
            for bid in table.records:
                self._participant_of(bid)  # which refuses any other station's bid
                first = bids[bid.station].setdefault(RealRound.of(bid), bid)
                if first is not bid:
                    _refuse_if_different(bid, first)
                    repeated_lines.append(bid.line)
            if repeated_lines:
                lines = counted(repeated_lines, "line")
                self.notices.note(f"{file.name}: read once the repeated bids of {lines}")
        return bids

    def _read_winning_bids(self) -> dict[int, RealWinner]:
        """Note that each winner accepted its payment, and return the winners."""
        needed = ("winning_bid_option", "compensation")
        table = self._table("winning_bids", _spelt_one_way([*needed, "dma"]), needed)
        winners = {}
        for station, record in table.by_station().items():
            payment = record.count("compensation")
            option = _option(record, "winning_bid_option")
            self._participant_of(record).accept(option, payment)
            self.sales[station] = {option: payment}
            winners[station] = RealWinner(self._area_of[station] or record.name("dma"), payment)
        return winners

    def _table(self, kind: str, names: Mapping[str, Sequence[str]], needed: Sequence[str]) -> Table:
        """Open the folder's one file of a kind, and list it among the files read."""
        file = self._folder.only_file(kind)
        self.files[f"{kind}-record"] = file
        table = Table(file, names, needed, self.notices)
        report_misnamed_columns(table, self.notices)
        return table

    def _participant_of(self, record: Record) -> RealBidder:
        """The participant that a row is about. A row about any other station is refused."""
        station = record.station
        if station not in self.participants:
            listed = self.files["stations-record"].name
            raise record.error(
                f"station {station} is not among the participants; is {listed} cut short?"
            )
        return self.participants[station]

    def _learn_from_bids(self, participant: RealBidder, bids: list[RealBid]) -> None:
        """Go through a station's bids in order, noting the offers that it accepted and refused."""
        previous_bid = None
        for bid in bids:
            participant.last_bid = bid.when
            for option, price in bid.prices:
                participant.accept(option, price)
            if bid.drops_out:
                offer = self._refused_offer(participant, previous_bid, bid)
                if offer is not None:
                    participant.refused[bid.held] = offer
            previous_bid = bid

    def _refused_offer(
        self, participant: RealBidder, previous_bid: RealBid | None, bid: RealBid
    ) -> int | None:
        """Work out the offer at which a station dropped out, which the files leave blank.

        Off the air in UHF it follows from the clock. Otherwise it is the last price accepted, less
        a fall: a bid's `overprice` is the fall to the next round's offer. After a gap in
        the station's bids that of the last one stands in, which is one round's fall, and so no more
        than it met. It is None if the station never had a price for the option.
        """
        when = bid.when
        held = bid.held
        if participant.is_uhf and held is Band.OFF_AIR and when in self._stage_1_base_prices:
            return int(participant.volume * self._stage_1_base_prices[when])
        if held not in participant.accepted:
            return None
        source = bid
        if previous_bid is not None and previous_bid.when == when.previous():
            source = previous_bid
        fall = max(math.floor(participant.volume * source.overprice), 1)
        return max(participant.accepted[held] - fall, 0)


def _spelt_one_way(columns: Iterable[str]) -> dict[str, tuple[str, ...]]:
    """The spellings, for a `Table`, of columns that have only the FCC's."""
    return {column: (column,) for column in columns}


def _real_bidder(record: Record) -> RealBidder:
    """A participant as its row of `reverse-stations` has it, before any bid."""
    owner = record.name("bidder")
    volume = record.count("volume", MAX_VOLUME, low=1)
    is_uhf = _is_uhf(record)
    permitted = options.permitted(record) or ()
    opening = {}
    for option in permitted:
        column = _OPENING_PRICE_COLUMNS[option]
        if record.has(column):
            opening[option] = record.count(column)
    return RealBidder(owner, volume, is_uhf, permitted, opening)


def _is_uhf(record: Record) -> bool:
    band = record.text("pre_auction_band")
    if plain(band) not in ("uhf", *_VHF_BANDS):
        raise record.error(f"pre_auction_band is {quoted(band)}, not UHF, High-VHF or Low-VHF")
    return plain(band) == "uhf"


def _option(record: Record, column: str) -> Band:
    """The option that a cell names."""
    cell = record.text(column)
    option = options.NAMES.get(plain(cell))
    if option is None:
        raise record.error(f"{column} is {quoted(cell)}, which is not an option")
    return option


def _real_bid(record: Record, when: RealRound) -> RealBid:
    """A bid as its row has it."""
    held = _option(record, "round_held_option")
    leaves_at_once = plain(record.text("bid_option")) == _DROP_OUT
    drops_out = leaves_at_once or plain(record.text("fallback_option")) == _DROP_OUT
    prices = []
    if not leaves_at_once:
        prices.append((_option(record, "bid_option"), record.count("bid_option_price")))
    if not drops_out and (record.has("fallback_option") or record.has("fallback_option_price")):
        fallback = _option(record, "fallback_option")
        if record.has("fallback_option_price"):
            prices.append((fallback, record.count("fallback_option_price")))
    overprice = Decimal(0)
    if record.has("benchmark_overprice"):
        overprice = record.number("benchmark_overprice")
    return RealBid(when, held, prices, drops_out, overprice)


def _refuse_if_different(bid: Record, first: Record) -> None:
    """Refuse a station's second bid in a round, unless it only repeats the first."""
    if all(bid.table.same(bid.text(column), first.text(column)) for column in _BID_COLUMNS):
        return
    when = RealRound.of(bid)
    raise bid.error(
        f"station {bid.station} has another bid in round {when.round} of stage {when.stage} "
        f"on line {first.line} of {first.table.file.name}"
    )
