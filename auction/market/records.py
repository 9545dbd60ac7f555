"""The FCC's public results: who took part, and what each station's bids reveal of its values."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from auction.market import options
from auction.market.market import Options
from auction.market.record_files import RecordFolder
from auction.market.record_gaps import Contents, When, missing_rows
from auction.scoring import base_clock
from repacker import Band
from repacker.errors import counted, quoted
from repacker.files.reading.in_memory import TableSet
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table, plain
from repacker.files.stations import MAX_VOLUME

_DROP = "dropoutofbidding"
_VHF_BANDS = ("highvhf", "lowvhf", "hvhf", "lvhf", "uvhf", "vhfhigh", "vhflow", "vhf")
_BID = ("stage", "round", "round_held_option", "bid_option", "bid_option_price")
_FALLBACK = ("fallback_option", "fallback_option_price", "benchmark_overprice")
_OPENING = {
    Band.OFF_AIR: "off_air_opening_price",
    Band.LOW_VHF: "lvhf_opening_price",
    Band.HIGH_VHF: "hvhf_opening_price",
}


@dataclass
class RealBidder:
    """What an option costs it is above the offer `refused`, and at most the lowest `accepted`."""

    owner: str
    volume: int
    is_uhf: bool
    options: Options
    opening: Mapping[Band, int]  # the offers for the options that it permitted
    refused: dict[Band, int] = field(default_factory=dict)
    last_bid: tuple[int, int] = (1, 0)  # stage and round

    def __post_init__(self) -> None:
        self.accepted = dict(self.opening)

    def accept(self, option: Band, price: int) -> None:
        self.accepted[option] = min(self.accepted.get(option, price), price)


class Records:
    """A folder of the reverse auction's results. `files` are those read, by role."""

    def __init__(self, source: Path | TableSet, notices: list[str]) -> None:
        self._folder = RecordFolder(source, notices)
        self._notices = notices
        self._clock = {(1, number): price for number, price in enumerate(base_clock())}
        self.files: dict[str, File] = {}
        self.participants = self._read_participants()
        applicants = self._read_commitments()
        bids = self._read_bids()
        still_in = {}
        for station, by_round in bids.items():
            self._follow(self.participants[station], [by_round[when] for when in sorted(by_round)])
            last = by_round[max(by_round)]
            if not _drops_out(last):
                still_in[station] = (_when(last), _prices(last))
        payments = self._read_winning_bids()
        counts = Counter(when for by_round in bids.values() for when in by_round)
        contents = Contents(self.participants, applicants, counts, still_in, payments)
        notices += missing_rows(self._folder, contents)

    def _table(self, kind: str, names: Mapping[str, Sequence[str]], needed: Sequence[str]) -> Table:
        file = self.files[f"{kind}-record"] = self._folder.one(kind)
        return Table(file, names, needed, self._notices)

    def _read_bids(self) -> dict[int, dict[When, Record]]:
        """Each station's bid in each round. One that is given twice is read once."""
        names = {name: (name,) for name in (*_BID, *_FALLBACK)}
        bids = defaultdict[int, dict[When, Record]](dict)
        for number, file in enumerate(self._folder.bids(), 1):
            self.files[f"bids-{number}"] = file
            repeated = []
            for record in Table(file, names, _BID, self._notices).records:
                self._participant(record)
                first = bids[record.station].setdefault(_when(record), record)
                if first is not record:
                    _refuse_if_different(record, first)
                    repeated.append(record.line)
            if repeated:
                lines = counted(repeated, "line")
                self._notices.append(f"{file.name}: read once the repeated bids of {lines}")
        return bids

    def _read_winning_bids(self) -> dict[int, int]:
        """Returns each winner's payment."""
        needed = ("winning_bid_option", "compensation")
        table = self._table("winning_bids", {name: (name,) for name in needed}, needed)
        payments = {}
        for station, record in table.by_station().items():
            payments[station] = record.count("compensation")
            option = _option(record, "winning_bid_option")
            self._participant(record).accept(option, payments[station])
        return payments

    def _participant(self, record: Record) -> RealBidder:
        if record.station not in self.participants:
            listed = self.files["stations-record"].name
            raise record.error(
                f"station {record.station} is not among the participants; is {listed} cut short?"
            )
        return self.participants[record.station]

    def _read_participants(self) -> dict[int, RealBidder]:
        needed = ("volume", "pre_auction_band", "off_air_option")
        names = {
            name: (name,) for name in (*needed, "bidder", *_OPENING.values())
        } | options.COLUMNS
        records = self._table("stations", names, needed).by_station()
        return {
            station: RealBidder(
                record.name("bidder"),
                record.count("volume", MAX_VOLUME, low=1),
                _is_uhf(record),
                own := options.permitted(record) or (),
                {o: record.count(_OPENING[o]) for o in own if record.has(_OPENING[o])},
            )
            for station, record in records.items()
        }

    def _read_commitments(self) -> Collection[int]:
        """Rank the options. Returns the applicants, for some of whom the FCC found no room."""
        table = self._table("initial_commitments", options.COLUMNS, ["off_air_option"])
        applicants = table.by_station()
        for station, record in applicants.items():
            if p := self.participants.get(station):
                ranked = [
                    option for option in options.permitted(record) or () if option in p.options
                ]
                p.options = tuple(dict.fromkeys([*ranked, *p.options]))
        return applicants.keys()

    def _follow(self, p: RealBidder, bids: list[Record]) -> None:
        for before, bid in zip([None, *bids], bids, strict=False):
            held, p.last_bid = _option(bid, "round_held_option"), _when(bid)
            if plain(bid.text("bid_option")) != _DROP:
                p.accept(_option(bid, "bid_option"), bid.count("bid_option_price"))
            if _drops_out(bid):
                if (offer := self._refused_offer(p, held, before, bid)) is not None:
                    p.refused[held] = offer
            elif bid.has("fallback_option") or bid.has("fallback_option_price"):
                fallback = _option(bid, "fallback_option")
                if bid.has("fallback_option_price"):
                    p.accept(fallback, bid.count("fallback_option_price"))

    def _refused_offer(
        self, p: RealBidder, held: Band, before: Record | None, bid: Record
    ) -> int | None:
        """The files leave it blank. Off the air in UHF it follows from the clock.

        Otherwise a bid's `benchmark_overprice` is the fall to the next round's offer. After a gap
        the station's own stands in, which is one round's fall, and so no more than it met.
        """
        stage, number = _when(bid)
        if p.is_uhf and held is Band.OFF_AIR and (stage, number) in self._clock:
            return int(p.volume * self._clock[stage, number])
        source = before if before and _when(before) == (stage, number - 1) else bid
        if held not in p.accepted:
            return None
        fall = source.number("benchmark_overprice") if source.has("benchmark_overprice") else 0
        return max(p.accepted[held] - max(math.floor(p.volume * fall), 1), 0)


def _when(bid: Record) -> When:
    return When(bid.count("stage"), bid.count("round"))


def _drops_out(bid: Record) -> bool:
    """Whether the bid, or its fallback, is to leave the auction."""
    return _DROP in (plain(bid.text("bid_option")), plain(bid.text("fallback_option")))


def _prices(bid: Record) -> list[int]:
    """Those that the bid accepts: for its option, and for its fallback."""
    columns = ("bid_option_price", "fallback_option_price")
    return [bid.count(column) for column in columns if bid.has(column)]


def _refuse_if_different(bid: Record, first: Record) -> None:
    if not all(bid.table.same(bid.text(name), first.text(name)) for name in (*_BID, *_FALLBACK)):
        when = _when(bid)
        raise bid.error(
            f"station {bid.station} has another bid in round {when.round} of stage {when.stage} "
            f"on line {first.line} of {first.table.file.name}"
        )


def _is_uhf(record: Record) -> bool:
    band = record.text("pre_auction_band")
    if plain(band) not in ("uhf", *_VHF_BANDS):
        raise record.error(f"pre_auction_band is {quoted(band)}, not UHF, High-VHF or Low-VHF")
    return plain(band) == "uhf"


def _option(record: Record, column: str) -> Band:
    if (option := options.NAMES.get(plain(record.text(column)))) is None:
        raise record.error(f"{column} is {quoted(record.text(column))}, which is no option")
    return option
