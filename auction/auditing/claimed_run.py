"""What a run folder says. Nothing in it is trusted until the replay has reached it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

EVIDENCE = "evidence.json"
SEARCH = "search.json"

Row = Mapping[str, Any]


@dataclass(frozen=True)
class ClaimedRun:
    """The contents of a run's files, as they were read."""

    summary: Row
    rows: Mapping[str, Sequence[Row]]  # by table
    evidence: Row | None
    search: Row | None = None

    @property
    def format(self) -> int:
        return int(self.summary["format_version"])

    @property
    def payments(self) -> dict[int, int]:
        winners = [row for row in self.rows["stations"] if row["outcome"] == "winner"]
        return {row["facility_id"]: row["payment"] or 0 for row in winners}

    @property
    def plan(self) -> dict[int, int]:
        on_air = [row for row in self.rows["stations"] if row.get("channel")]
        return {row["facility_id"]: row["channel"] for row in on_air}
