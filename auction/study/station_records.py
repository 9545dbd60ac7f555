"""How each station fared over a study's seeds: its wins, its payments, and who froze it."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from auction.results.columns import StationRow

PERCENTILES: Mapping[str, int] = {"payment_p10": 10, "payment_median": 50, "payment_p90": 90}
STATION_COLUMNS = (
    "treatment",
    "facility_id",
    "call_sign",
    "runs",
    "wins",
    "payment_mean",
    *PERCENTILES,
)


@dataclass(slots=True)
class _Record:
    """One station's results so far, in one treatment."""

    call_sign: str | None
    runs: int = 0
    payments: list[int] = field(default_factory=list)
    wins_on_timeouts: int = 0
    frozen_by: list[int] = field(default_factory=list)  # in the wins where a rival did


class StationRecords:
    """Gathers the stations' rows, run by run, so that no run need be kept."""

    def __init__(self) -> None:
        self._by_treatment: dict[str, dict[int, _Record]] = {}

    def add(self, treatment: str, stations: Iterable[StationRow]) -> None:
        """Count one more run of a treatment."""
        records = self._by_treatment.setdefault(treatment, {})
        for row in stations:
            station = row["facility_id"]
            if station not in records:
                records[station] = _Record(row["call_sign"])
            record = records[station]
            record.runs += 1
            if row["outcome"] == "winner":
                record.payments.append(row["payment"])
                record.wins_on_timeouts += row["timeout_payment"] > 0
                if row["frozen_by"] is not None:
                    record.frozen_by.append(row["frozen_by"])

    def rows(self) -> list[dict[str, Any]]:
        """The rows of `stations.csv`, each also with its `wins_on_timeouts` and its `rivals`."""
        return [
            {"treatment": treatment, "facility_id": station, **_cells(records[station])}
            for treatment, records in self._by_treatment.items()
            for station in sorted(records)
        ]


def _cells(record: _Record) -> dict[str, Any]:
    return {
        "call_sign": record.call_sign,
        "runs": record.runs,
        "wins": len(record.payments),
        **_spread(record.payments),
        "wins_on_timeouts": record.wins_on_timeouts,
        "rivals": by_frequency(record.frozen_by),
    }


def by_frequency(rivals: list[int]) -> dict[int, int]:
    """How often each rival is listed, the most often first, and then in order of id."""
    return dict(Counter(sorted(rivals)).most_common()) if rivals else {}


def _spread(payments: list[int]) -> dict[str, int | None]:
    """The mean and the percentiles, in whole dollars. A percentile lies between two payments."""
    if not payments:
        return dict.fromkeys(("payment_mean", *PERCENTILES))
    percentiles = np.percentile(payments, list(PERCENTILES.values())).tolist()
    return {
        "payment_mean": round(Fraction(sum(payments), len(payments))),
        **dict(zip(PERCENTILES, map(round, percentiles), strict=True)),
    }
