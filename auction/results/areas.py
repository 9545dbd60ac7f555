"""A run's results by area. An area is a Designated Market Area: a city and those who watch it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from auction.results.columns import AreaLedger, AreaRow, AreaSums, RealColumns, StationRow
from auction.rules.impairment import Impaired
from repacker import Band

OFF_AIR = Band.OFF_AIR.label


class RealWinner(NamedTuple):
    """A winner of the real auction: its area, which may be empty, and its payment in dollars."""

    area: str
    payment: int


class RealAuction(NamedTuple):
    """The real auction's result, in the areas of a market.

    Attributes:
        winners: Its winners, by facility id.
        unmatched_areas: The areas whose real winners are not all known.
    """

    winners: Mapping[int, RealWinner]
    unmatched_areas: Collection[str]


def area_rows(
    stations: Iterable[StationRow], real_auction: RealAuction | None, impairment_price: float
) -> list[AreaRow]:
    """Return the rows of `areas.csv`, the most expensive area first.

    Stations without an area share a row, so that each column adds up to the run's total.

    Args:
        stations: The rows of `stations.csv`.
        real_auction: Its result, if that is to stand beside the run's. A winner in an area where
            the run has no station is left out.
        impairment_price: What an impairing station costs for each person that it serves.
    """
    rows: list[AreaRow] = []
    for area, its_stations in by_area(stations).items():
        sums = _sums(area, its_stations)
        real = (
            RealColumns() if real_auction is None else _real_sums(area, its_stations, real_auction)
        )
        impairing = [row for row in its_stations if row["outcome"] == "impairing"]
        on_air = sum(row["option"] != OFF_AIR for row in its_stations)
        ledger = area_ledger(sums["payments"], impairing, on_air, impairment_price)
        rows.append({**sums, **real, **ledger})
    return sorted(rows, key=lambda row: (-row["payments"], row["area"] or ""))


def by_area(stations: Iterable[StationRow]) -> dict[str, list[StationRow]]:
    """The stations of each area. Those without one are under the empty name."""
    stations_in = defaultdict(list)
    for station in stations:
        stations_in[station["area"] or ""].append(station)
    return stations_in


def area_ledger(
    payments: int, impairing: Sequence[StationRow], on_air: int, impairment_price: float
) -> AreaLedger:
    """An area's impairment and full cost, given its payments and its impairing stations."""
    impaired = Impaired.of([row["population"] for row in impairing], impairment_price)
    return AreaLedger(
        impairing=len(impairing),
        impaired_population=impaired.population,
        impairment_cost=impaired.cost,
        full_cost=payments + impaired.cost,
        on_air=on_air,
    )


def first_spellings(areas: Iterable[str]) -> dict[str, str]:
    """For each name, the first that differs from it at most in letter case. Those are one area."""
    first: dict[str, str] = {}
    return {area: first.setdefault(area.casefold(), area) for area in areas}


def _real_sums(area: str, stations: Sequence[StationRow], real: RealAuction) -> RealColumns:
    """The real auction's figures for a whole area, and for those of its stations that are here."""
    in_area = [winner.payment for winner in real.winners.values() if winner.area == area]
    ids = {station["facility_id"] for station in stations}
    in_market = [real.winners[station].payment for station in ids & real.winners.keys()]
    is_known = area not in real.unmatched_areas
    return {
        "real_winners": len(in_area) if is_known else None,
        "real_payments": sum(in_area) if is_known else None,
        "real_winners_in_market": len(in_market),
        "real_payments_in_market": sum(in_market),
    }


def _sums(area: str, stations: Sequence[StationRow]) -> AreaSums:
    """The counts and the dollars of some rows of `stations.csv`."""
    bidders = [row for row in stations if row["status"] != "did_not_bid"]
    winners = [row for row in stations if row["outcome"] == "winner"]
    return {
        "area": area or None,
        "stations": len(stations),
        "bidders": len(bidders),
        "winners": len(winners),
        "payments": sum(row["payment"] for row in winners),
        "value_lost": sum(row["value_lost"] for row in winners),
        "timeout_payments": sum(row["timeout_payment"] for row in winners),
    }
