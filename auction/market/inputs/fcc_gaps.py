"""Checking the FCC's results against each other, since a file cut at a row's end looks whole."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from auction.market.inputs.fcc_folder import FccFolder
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.support.display import money
from repacker.support.errors import InputError, counted
from repacker.support.notices import Notices

# The FCC's published counts for its reverse auction. One file that has its count vouches for the
# folder being the whole auction's, even where the FCC's round-by-round files are not in it.
_APPLICANTS = 1_051
_PARTICIPANTS = 1_030
_WINNERS = 175
_STAGE_1_BIDS = 25_239


class RealRound(NamedTuple):
    """A round of the real auction. The earlier sorts first."""

    stage: int
    round: int

    @classmethod
    def of(cls, record: Record) -> "RealRound":
        """The round that a row of the FCC's files is about."""
        return cls(record.count("stage"), record.count("round"))

    def previous(self) -> "RealRound":
        return RealRound(self.stage, self.round - 1)

    def following(self) -> "RealRound":
        return RealRound(self.stage, self.round + 1)


class LastBid(NamedTuple):
    """The last bid on file of a station that never dropped out."""

    when: RealRound
    prices: list[int]  # those that it accepts: for its option, and for its fallback


class FccContents(NamedTuple):
    """What the four files of a folder hold.

    Attributes:
        participants: The stations that took part.
        applicants: Those with an initial commitment.
        bid_counts: How many bids there are in each round.
        still_in: The last bid of each station that never dropped out.
        payments: Each winner's payment.
    """

    participants: Collection[int]
    applicants: Collection[int]
    bid_counts: Mapping[RealRound, int]
    still_in: Mapping[int, LastBid]
    payments: Mapping[int, int]


def warn_of_missing_rows(folder: FccFolder, contents: FccContents, notices: Notices) -> None:
    """Give a warning for each sign that a file lacks rows."""
    signs = [
        *_below_the_published_counts(contents),
        *_fewer_bids_than_the_statistics(folder, contents),
        *_other_cost_than_the_summary(folder, contents),
        *_participants_without_commitments(contents),
        *_unfinished_bidding(contents),
    ]
    for sign in signs:
        notices.warn(f"--bids: {sign}; is a file cut short?")


def _below_the_published_counts(contents: FccContents) -> Iterator[str]:
    """Yield a sign for each count in which a folder of the whole auction falls short."""
    is_whole_auction = (
        len(contents.participants) == _PARTICIPANTS or len(contents.applicants) == _APPLICANTS
    )
    if not is_whole_auction:
        return
    stage_1_bids = sum(count for when, count in contents.bid_counts.items() if when.stage == 1)
    for noun, on_file, published in (
        ("participants", len(contents.participants), _PARTICIPANTS),
        ("winning bids", len(contents.payments), _WINNERS),
        ("bids of stage 1", stage_1_bids, _STAGE_1_BIDS),
    ):
        if on_file < published:
            yield f"the folder has {on_file:,} of the real auction's {published:,} {noun}"


def _fewer_bids_than_the_statistics(folder: FccFolder, contents: FccContents) -> Iterator[str]:
    """Yield a sign if stage 1 lacks bids that `reverse-statistics` counts, where that is there.

    Each station that is bidding after one round makes a bid in the next.
    """
    still_bidding = _by_round(folder.optional_file("statistics"), "bidding_count")
    lacking = Counter[RealRound]()
    for when, expected in still_bidding.items():
        on_file = contents.bid_counts.get(when.following(), 0)
        if when.stage == 1 and on_file < expected:
            lacking[when.following()] = expected - on_file
    if lacking:
        yield (
            f"by the FCC's statistics the bids of stage 1 lack {lacking.total():,}, "
            f"the first in round {min(lacking).round}"
        )


def _other_cost_than_the_summary(folder: FccFolder, contents: FccContents) -> Iterator[str]:
    """Yield a sign if the payments miss the last total of `reverse-auction_summary`, if there."""
    costs = _by_round(folder.optional_file("auction_summary"), "pw_compensation")
    if not costs:
        return
    final_cost = costs[max(costs)]
    paid = sum(contents.payments.values())
    if paid != final_cost:
        yield (
            f"the {len(contents.payments):,} winning bids add up to {money(paid)}, "
            f"not the {money(final_cost)} of the auction's summary"
        )


def _participants_without_commitments(contents: FccContents) -> Iterator[str]:
    """Yield a sign if a participant has no initial commitment."""
    applicants = contents.applicants
    if uncommitted := [station for station in contents.participants if station not in applicants]:
        yield f"the initial commitments lack {counted(uncommitted, 'participant')}"


def _unfinished_bidding(contents: FccContents) -> Iterator[str]:
    """Yield a sign if a station's bids stop in the last two rounds on file, at no winning price.

    A stage ends when nobody bids, so those who accept its last offers must win at them.
    """
    last_round = max(contents.bid_counts)
    unexplained = []
    for station, bid in contents.still_in.items():
        bid_to_the_end = bid.when >= last_round.previous()
        if bid_to_the_end and contents.payments.get(station) not in bid.prices:
            unexplained.append(station)
    if unexplained:
        yield (
            f"the bids stop in round {last_round.round} of stage {last_round.stage}, and lack the "
            f"later ones of {counted(unexplained)} that had neither dropped out nor won at that "
            "price"
        )


def _by_round(file: File | None, column: str) -> dict[RealRound, int]:
    """A column's filled cells. The auction needs no such file, so a bad one is only no help."""
    if file is None:
        return {}
    names = {name: (name,) for name in ("stage", "round", column)}
    try:
        records = Table(file, names, list(names), Notices(), by_station=False).records
        filled = [record for record in records if record.has(column)]
        return {RealRound.of(record): record.count(column) for record in filled}
    except InputError:
        return {}
