"""Whether two runs bought the same thing. Only then does a lower cost mean a cheaper design."""

import hashlib
from collections.abc import Iterable, Sequence, Set
from enum import Enum
from typing import NamedTuple, Self

from auction.results.columns import Row, StationRow
from auction.results.summary import Summary
from repacker import Band

CLEARANCE_COLUMNS = ("impairing_ids", "market")
_HASH_CHARACTERS = 12


class Clearance(NamedTuple):
    """What a run bought.

    Attributes:
        is_canceled: Whether it bought nothing.
        max_channel: The target at which it closed.
        impairing: The stations that it left without a channel and unpaid.
        market: A hash of the UHF stations that it had to fit in or buy.
    """

    is_canceled: bool
    max_channel: int
    impairing: frozenset[object]
    market: str | None

    @classmethod
    def of_run(cls, summary: Summary, stations: Sequence[StationRow]) -> Self:
        """From a run's summary and the rows of its `stations.csv`."""
        return cls.of_row({**summary, **clearance_cells(stations)})

    @classmethod
    def of_row(cls, row: Row) -> Self:
        """From a row of `results.csv`. Without ids, only the impairing stations' number counts."""
        ids = row.get("impairing_ids")
        impairing = range(row["impairing"]) if not ids else ids.split()
        return cls(row["cancelled"], row["max_channel"], frozenset(impairing), row.get("market"))


def clearance_cells(stations: Sequence[StationRow]) -> dict[str, str]:
    """What a run's `stations.csv` adds to its summary's account of what it bought."""
    impairing = [row for row in stations if row["outcome"] == "impairing"]
    in_uhf = [row for row in stations if row["home_band"] == Band.UHF.label]
    market = hashlib.sha256(_ids(in_uhf).encode()).hexdigest()
    # The letter keeps a spreadsheet from reading the hash as a number.
    return {"impairing_ids": _ids(impairing), "market": f"m{market[:_HASH_CHARACTERS]}"}


def _ids(stations: Iterable[StationRow]) -> str:
    return " ".join(map(str, sorted(row["facility_id"] for row in stations)))


class Difference(Enum):
    """A way in which a run bought something other than its baseline. The value marks it."""

    CANCELED = "canceled"
    BASELINE_CANCELED = "baseline canceled"
    OTHER_MARKET = "other market"
    OTHER_CHANNEL = "other channel"
    OTHER_IMPAIRING = "other impairing"
    FEWER_IMPAIRING = "fewer impairing"  # it found room for some of the baseline's, and no less


# What follows "differs in", for each difference but a cancellation.
RESPECTS = {
    Difference.OTHER_IMPAIRING: "impairing stations",
    Difference.FEWER_IMPAIRING: "impairing stations",
    Difference.OTHER_CHANNEL: "the closing channel",
    Difference.OTHER_MARKET: "the market's stations",
}


def _differences(run: Clearance, baseline: Clearance) -> set[Difference]:
    if run.is_canceled and baseline.is_canceled:
        return set()
    if run.is_canceled:
        return {Difference.CANCELED}
    if baseline.is_canceled:
        return {Difference.BASELINE_CANCELED}
    differences = set()
    if run.market != baseline.market:
        differences.add(Difference.OTHER_MARKET)
    if run.max_channel != baseline.max_channel:
        differences.add(Difference.OTHER_CHANNEL)
    if run.impairing - baseline.impairing:
        differences.add(Difference.OTHER_IMPAIRING)
    elif run.impairing != baseline.impairing:
        differences.add(Difference.FEWER_IMPAIRING)
    return differences


class Likeness:
    """How what a design bought stands to what its baseline did, seed by seed.

    Args:
        runs: What the design bought.
        baseline_runs: What the baseline did, on the same seeds.
        priced: The differences that do not count, as the figure that is compared has their price.

    Attributes:
        differences: Those that any seed shows.
        pairs: How many seeds there are.
        canceled: On how many of them the design was canceled.
        baseline_canceled: The same for the baseline.
    """

    def __init__(
        self,
        runs: Sequence[Clearance],
        baseline_runs: Sequence[Clearance],
        priced: Set[Difference] = frozenset(),
    ) -> None:
        self.differences: set[Difference] = set()
        for run, baseline in zip(runs, baseline_runs, strict=True):
            self.differences |= _differences(run, baseline) - priced
        self.pairs = len(runs)
        self.canceled = self.baseline_canceled = 0
        if Difference.CANCELED not in priced:
            self.canceled = sum(run.is_canceled for run in runs)
            self.baseline_canceled = sum(run.is_canceled for run in baseline_runs)

    @property
    def is_comparable(self) -> bool:
        """Whether the design bought something, and on every seed all that the baseline did."""
        return self.canceled < self.pairs and self.differences <= {Difference.FEWER_IMPAIRING}

    @property
    def mark(self) -> str:
        """A few words to stand beside the design's figures. Empty if they need none."""
        marked = self.differences - {Difference.FEWER_IMPAIRING}
        if self.canceled:
            marked.add(Difference.CANCELED)
        return ", ".join(difference.value for difference in Difference if difference in marked)

    def caveat(self, baseline: str, more_respects: Sequence[str] = ()) -> str:
        """All of it in words, to follow "It", given what to call the baseline. It may be empty."""
        parts = []
        if self.canceled or self.baseline_canceled:
            parts.append(self.cancellations(baseline))
        own = [words for difference, words in RESPECTS.items() if difference in self.differences]
        if respects := [*dict.fromkeys(own), *more_respects]:
            parts.append(f"differs from {baseline} in {' and '.join(respects)}")
        return "; it ".join(parts)

    def cancellations(self, baseline: str) -> str:
        """How often each side was canceled, in words that follow the design's name."""
        if self.pairs > 1:
            own = f"was canceled on {self.canceled:,} of {self.pairs:,} seeds"
            return f"{own}, and {baseline} on {self.baseline_canceled:,}"
        if not self.canceled:
            return f"closed, but {baseline} was canceled"
        return f"was canceled, and {baseline} was {'too' if self.baseline_canceled else 'not'}"
