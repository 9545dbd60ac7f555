"""The FCC's public results: who took part, and what each station's bids reveal of its values."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from auction.market import options
from auction.market.market import Options
from auction.scoring import base_clock
from repacker import Band, InputError
from repacker.errors import quoted
from repacker.files.source import File
from repacker.files.stations import MAX_VOLUME
from repacker.files.table import Record, Table, plain

_DROP = "dropoutofbidding"
_BID = ("stage", "round", "round_held_option", "bid_option", "bid_option_price")
_FALLBACK = ("fallback_option", "fallback_option_price", "benchmark_overprice")
_OPENING = {
    Band.OFF_AIR: "off_air_opening_price",
    Band.LOW_VHF: "lvhf_opening_price",
    Band.HIGH_VHF: "hvhf_opening_price",
}


@dataclass
class Participant:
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

    def __init__(self, folder: Path, notices: list[str]) -> None:
        if not folder.is_dir():
            raise InputError("is not a folder of the FCC's results", folder)
        self.folder, self._notices, self.files = folder, notices, dict[str, File]()
        self._clock = {(1, number): price for number, price in enumerate(base_clock())}
        self.participants = self._read_participants()
        self._read_commitments()
        bids = defaultdict(list)
        for file in self._find("bids", every=True):
            names = {name: (name,) for name in (*_BID, *_FALLBACK)}
            for record in Table(file, names, _BID, notices).records:
                self._participant(record)
                bids[record.station].append(record)
        for station, own in bids.items():
            self._follow(self.participants[station], sorted(own, key=_when))
        names = {name: (name,) for name in ("winning_bid_option", "compensation")}
        for record in (
            Table(self._find("winning_bids")[0], names, list(names), notices).by_station().values()
        ):
            option = _option(record, "winning_bid_option")
            self._participant(record).accept(option, record.count("compensation"))

    def _find(self, kind: str, *, every: bool = False) -> list[File]:
        """`reverse-KIND`, in any of the forms that a table may be saved in."""
        wanted = plain(f"reverse {kind}")
        stems = {path: plain(path.name.partition(".")[0]) for path in sorted(self.folder.iterdir())}
        found = [
            File(p)
            for p, stem in stems.items()
            if stem == wanted or (every and stem == f"{wanted}stage")
        ]
        if not found:
            raise InputError(f"has no reverse-{kind}{'-stage1' * every}.csv", self.folder)
        if len(found) > 1 and not every:
            raise InputError(
                f"ambiguous: both {found[0].name} and {found[1].name} are here", self.folder
            )
        self.files |= {
            f"{kind}-{n}" if every else f"{kind}-record": f for n, f in enumerate(found, 1)
        }
        return found

    def _participant(self, record: Record) -> Participant:
        if record.station not in self.participants:
            raise record.error(f"station {record.station} is not among the participants")
        return self.participants[record.station]

    def _read_participants(self) -> dict[int, Participant]:
        needed = ("volume", "pre_auction_band", "off_air_option")
        names = {
            name: (name,) for name in (*needed, "bidder", *_OPENING.values())
        } | options.COLUMNS
        records = Table(self._find("stations")[0], names, needed, self._notices).by_station()
        return {
            station: Participant(
                record.text("bidder"),
                record.count("volume", MAX_VOLUME, low=1),
                plain(record.text("pre_auction_band")) == "uhf",
                own := options.permitted(record) or (),
                {o: record.count(_OPENING[o]) for o in own if record.has(_OPENING[o])},
            )
            for station, record in records.items()
        }

    def _read_commitments(self) -> None:
        """They rank the options. They also list applicants for whom the FCC found no room."""
        table = Table(
            self._find("initial_commitments")[0], options.COLUMNS, ["off_air_option"], self._notices
        )
        for station, record in table.by_station().items():
            if p := self.participants.get(station):
                ranked = [
                    option for option in options.permitted(record) or () if option in p.options
                ]
                p.options = tuple(dict.fromkeys([*ranked, *p.options]))

    def _follow(self, p: Participant, bids: list[Record]) -> None:
        for before, bid in zip([None, *bids], bids, strict=False):
            held, p.last_bid = _option(bid, "round_held_option"), _when(bid)
            if plain(bid.text("bid_option")) != _DROP:
                p.accept(_option(bid, "bid_option"), bid.count("bid_option_price"))
            if _DROP in (plain(bid.text("bid_option")), plain(bid.text("fallback_option"))):
                if (offer := self._refused_offer(p, held, before, bid)) is not None:
                    p.refused[held] = offer
            elif bid.has("fallback_option_price"):
                p.accept(_option(bid, "fallback_option"), bid.count("fallback_option_price"))

    def _refused_offer(
        self, p: Participant, held: Band, before: Record | None, bid: Record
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


def _when(bid: Record) -> tuple[int, int]:
    return bid.count("stage"), bid.count("round")


def _option(record: Record, column: str) -> Band:
    if (option := options.NAMES.get(plain(record.text(column)))) is None:
        raise record.error(f"{column} is {quoted(record.text(column))}, which is no option")
    return option
