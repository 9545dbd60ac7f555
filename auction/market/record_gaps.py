"""Checking the FCC's results against each other, since a file cut at a row's end looks whole."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from auction.market.record_files import RecordFolder
from repacker.errors import InputError, counted
from repacker.files.reading.source import File
from repacker.files.reading.table import Table

# The FCC's published counts for its reverse auction. One file that has its count vouches for the
# folder being the whole auction's, even where the FCC's round-by-round files are not in it.
_APPLICANTS, _PARTICIPANTS, _WINNERS, _STAGE_1_BIDS = 1_051, 1_030, 175, 25_239


class When(NamedTuple):
    stage: int
    round: int


class Contents(NamedTuple):
    """What the four files hold."""

    participants: Collection[int]
    applicants: Collection[int]  # those with an initial commitment
    bids: Mapping[When, int]  # how many there are in each round
    still_in: Mapping[int, tuple[When, list[int]]]  # each that never left: its last bid's prices
    payments: Mapping[int, int]


def missing_rows(folder: RecordFolder, contents: Contents) -> list[str]:
    """A warning for each sign that a file lacks rows."""
    signs = [*_against_the_published_counts(contents), *_against_the_fccs_totals(folder, contents)]
    if uncommitted := [s for s in contents.participants if s not in contents.applicants]:
        signs.append(f"the initial commitments lack {counted(uncommitted, 'participant')}")
    signs += _unfinished_bidding(contents)
    return [f"warning: --bids: {sign}; is a file cut short?" for sign in signs]


def _unfinished_bidding(contents: Contents) -> Iterator[str]:
    """A stage ends when nobody bids, so those who accept its last offers must win at them."""
    last = max(contents.bids)
    unexplained = [
        station
        for station, (when, prices) in contents.still_in.items()
        if when >= (last.stage, last.round - 1) and contents.payments.get(station) not in prices
    ]
    if unexplained:
        yield (
            f"the bids stop in round {last.round} of stage {last.stage}, and lack the later ones "
            f"of {counted(unexplained)} that had neither dropped out nor won at that price"
        )


def _against_the_published_counts(contents: Contents) -> Iterator[str]:
    if len(contents.participants) != _PARTICIPANTS and len(contents.applicants) != _APPLICANTS:
        return
    first_stage = sum(count for when, count in contents.bids.items() if when.stage == 1)
    for what, found, published in (
        ("participants", len(contents.participants), _PARTICIPANTS),
        ("winning bids", len(contents.payments), _WINNERS),
        ("bids of stage 1", first_stage, _STAGE_1_BIDS),
    ):
        if found < published:
            yield f"the folder has {found:,} of the real auction's {published:,} {what}"


def _against_the_fccs_totals(folder: RecordFolder, contents: Contents) -> Iterator[str]:
    """Against `reverse-statistics` and `reverse-auction_summary`, where they are there."""
    lacking = Counter[When]()
    for when, bidding in _by_round(folder.optional("statistics"), "bidding_count").items():
        following = When(when.stage, when.round + 1)
        if when.stage == 1 and contents.bids.get(following, 0) < bidding:
            lacking[following] = bidding - contents.bids.get(following, 0)
    if lacking:
        yield (
            f"by the FCC's statistics the bids of stage 1 lack {lacking.total():,}, "
            f"the first in round {min(lacking).round}"
        )
    costs = _by_round(folder.optional("auction_summary"), "pw_compensation")
    paid = sum(contents.payments.values())
    if costs and paid != costs[max(costs)]:
        yield (
            f"the {len(contents.payments):,} winning bids add up to ${paid:,}, "
            f"not the ${costs[max(costs)]:,} of the auction's summary"
        )


def _by_round(file: File | None, column: str) -> dict[When, int]:
    """A column's filled cells. The auction needs no such file, so a bad one is only no help."""
    if file is None:
        return {}
    names = {name: (name,) for name in ("stage", "round", column)}
    try:
        rows = Table(file, names, list(names), [], by_station=False).records
        filled = [row for row in rows if row.has(column)]
        return {When(row.count("stage"), row.count("round")): row.count(column) for row in filled}
    except InputError:
        return {}
