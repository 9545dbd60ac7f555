"""What a run folder says. The audit trusts none of it until the replay confirms it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from auction.results.columns import CheckRow, Tables
from auction.results.evidence import Evidence, ProofEntry, Search
from auction.results.summary import Summary

# The parts of a folder that not every format has.
FolderPart = Literal[
    "evidence",
    "plans",
    "station facts",
    "truthful run",
    "all timeouts",
    "stage timeouts",
    "real winners here",
    "value bounds",
    "frozen by",
    "ledger",
]


class LoggedCheck(NamedTuple):
    """A row of `checks.csv`, with its evidence.

    Attributes:
        row: The row.
        after: How many rows of `paths.csv` came before it.
        without_visitors: Whether it assumed that bidders from higher bands had left this one.
        moves: If it is feasible, the changes to the plan: a station, its channel, and so on.
        proof: If it is infeasible, its proof, where the folder has one.
    """

    row: CheckRow
    after: int
    without_visitors: bool = False
    moves: Sequence[int] = ()
    proof: ProofEntry | None = None


@dataclass(frozen=True)
class ClaimedRun:
    """The contents of a run's files, in the same form whatever their format.

    Attributes:
        summary: Its summary.
        rows: Its tables.
        evidence: Its evidence, or what stands in for that.
        search: VCG's search, if it has one.
        checks: The checks that the replay is to follow.
        lacks: The parts that its format did not keep.
    """

    summary: Summary
    rows: Tables
    evidence: Evidence
    search: Search | None
    checks: Sequence[LoggedCheck]
    lacks: Collection[FolderPart]

    def has(self, part: FolderPart) -> bool:
        return part not in self.lacks

    @property
    def payments(self) -> dict[int, int]:
        winners = [row for row in self.rows["stations"] if row["outcome"] == "winner"]
        return {row["facility_id"]: row["payment"] for row in winners}

    @property
    def plan(self) -> dict[int, int]:
        return {
            row["facility_id"]: row["channel"] for row in self.rows["stations"] if row["channel"]
        }
