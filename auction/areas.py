"""A run's results by area. An area is a Designated Market Area: a city and those who watch it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple

from auction.columns import Row


class RealWinner(NamedTuple):
    """A winner of the real auction: its area, which may be empty, and its payment in dollars."""

    area: str
    payment: int


def area_rows(stations: Iterable[Row], real_winners: Collection[RealWinner] | None) -> list[Row]:
    """Return the rows of `areas.csv`, the dearest area first.

    Stations without an area share a row, so that each column adds up to the run's total.

    Args:
        stations: The rows of `stations.csv`.
        real_winners: Those of the real auction, if they are to stand beside the run's. One in an
            area where the run has no station is left out.
    """
    stations_in: dict[str, list[Row]] = defaultdict(list)
    for station in stations:
        stations_in[station["area"] or ""].append(station)
    rows: list[Row] = []
    for area, its_stations in stations_in.items():
        row = {"area": area or None, **_sums(its_stations)}
        if real_winners is not None:
            real_payments = [winner.payment for winner in real_winners if winner.area == area]
            row["real_winners"] = len(real_payments)
            row["real_payments"] = sum(real_payments)
        rows.append(row)
    return sorted(rows, key=lambda row: (-row["payments"], row["area"] or ""))


def _sums(stations: Sequence[Row]) -> dict[str, Any]:
    """The counts and the dollars of some rows of `stations.csv`."""
    bidders = [row for row in stations if row["status"] != "did_not_bid"]
    winners = [row for row in stations if row["outcome"] == "winner"]
    return {
        "stations": len(stations),
        "bidders": len(bidders),
        "winners": len(winners),
        "payments": sum(row["payment"] or 0 for row in winners),
        "value_lost": sum(row["value_lost"] or 0 for row in winners),
        "timeout_payments": sum(row["timeout_payment"] or 0 for row in winners),
    }
