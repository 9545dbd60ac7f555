"""The rows and the summary that every mechanism reports."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from auction.market.market import Market
from auction.results.columns import FORMAT_VERSION, Row
from auction.results.outcome import Outcome
from auction.results.summary import versions
from auction.settings.declared import Settings
from auction.settings.derived import recorded_settings
from repacker import Band, Verdict


class Purchase(NamedTuple):
    """What the auction buys from a winner: the option that it takes, for a payment in dollars."""

    option: Band
    payment: int


def station_rows(
    market: Market,
    max_channel: int,
    plan: Mapping[int, int],
    purchases: Mapping[int, Purchase],
    details: Mapping[int, Row],
    *,
    cancelled: bool = False,
    on_timeouts: Collection[int] = (),
) -> list[Row]:
    """Return the rows of `stations.csv`, one for each station in the market.

    Args:
        market: The market on which the auction ran.
        max_channel: The final clearing target.
        plan: The final channel of each station on the air.
        purchases: Each winner's option and payment.
        details: For each station that bid, its status, its reason and any further columns.
        cancelled: Whether the auction was cancelled.
        on_timeouts: The winners whose payments rest on a timeout.

    Raises:
        ValueError: If the plan is not lawful.
    """
    _verify_plan(market, max_channel, plan)
    rows: list[Row] = []
    for facility_id, station in market.stations.items():
        licence = market.licences.get(facility_id)
        option, payment = purchases.get(facility_id, Purchase(station.home_band, 0))
        row = {
            "facility_id": facility_id,
            "call_sign": station.call_sign,
            "home_band": station.home_band.label,
            "volume": market.volumes.get(facility_id, station.volume),
            "value": licence.value if licence else None,
            "outcome": "unchanged" if cancelled else _station_outcome(facility_id, purchases, plan),
            "channel": plan.get(facility_id),
            "payment": payment,
            "value_lost": licence.value_lost(option) if licence else 0,
            "option": option.label,
            "status": "did_not_bid",  # for a bidder, its details replace this and the reason
            "reason": _reason_for_not_bidding(market, facility_id),
            "country": station.country,
            "home_channel": station.channel,
            "latitude": station.latitude,
            "longitude": station.longitude,
            "timeout_payment": payment if facility_id in on_timeouts else 0,
            "area": station.dma or None,
            "city": station.city or None,
            "state": station.state or None,
            "population": station.population,
            "owner": market.owners.get(facility_id),
            **details.get(facility_id, {}),
        }
        rows.append(row)
    return rows


def _verify_plan(market: Market, max_channel: int, plan: Mapping[int, int]) -> None:
    """Verify the final plan against the data as it was read, whatever checker made it."""
    faults = market.dataset.constraints.faults(plan)
    for station, channel in plan.items():
        if channel > max_channel:
            faults.append(f"station {station} is above the target")
    if faults:
        raise ValueError(f"the checker's plan is not lawful: {faults[0]}")


def _station_outcome(station: int, winners: Collection[int], on_air: Collection[int]) -> str:
    """Return what became of a station in an auction that closed."""
    if station in winners:
        return "winner"
    if station in on_air:
        return "repacked"
    return "impairing"


def _reason_for_not_bidding(market: Market, station: int) -> str:
    """Return why the station would not have bid. With the real bidders, all others stayed out."""
    if station in market.uninterested:
        return "did not consider it"
    has_real_bidders = "stations-record" in market.hashes
    if station in market.licences or has_real_bidders:
        return "stayed out"
    return "not eligible"


def summarise(
    market: Market,
    settings: Settings,
    rows: Sequence[Row],
    bidders: Collection[int],
    max_channel: int,
    verdicts: Mapping[Verdict, int],
    impairing_proved: bool,
    on_timeouts: Collection[int] = (),
) -> dict[str, Any]:
    """Return the part of `summary.json` that all mechanisms share.

    Args:
        market: The market on which the auction ran.
        settings: The run's settings.
        rows: The rows of `stations.csv`.
        bidders: The stations that took part.
        max_channel: The final clearing target.
        verdicts: How many checks ended in each verdict.
        impairing_proved: Whether the choice of impairing stations is proved to be the best.
        on_timeouts: The winners whose payments rest on a timeout.
    """
    winners = [row for row in rows if row["outcome"] == "winner"]
    impairing = [row for row in rows if row["outcome"] == "impairing"]
    timeout_payments = [row["payment"] for row in winners if row["facility_id"] in on_timeouts]
    moved = [row["facility_id"] for row in rows if _changed_channel(row)]
    return {
        "format_version": FORMAT_VERSION,
        "mechanism": settings["mechanism"],
        "synthetic": market.dataset.synthetic,
        "layout": market.dataset.layout,
        "cancelled": any(row["outcome"] == "unchanged" for row in rows),
        "max_channel": max_channel,
        "stations": len(rows),
        "bidders": len(bidders),
        "winners": len(winners),
        "cost": sum(row["payment"] for row in winners),
        "value_loss": sum(row["value_lost"] for row in winners),
        "impairing": len(impairing),
        "impairing_proved": impairing_proved,
        "moved_stations": len(moved),
        "moved_population": _total_population(market, moved),
        "checks": {verdict.value: verdicts.get(verdict, 0) for verdict in Verdict},
        "timeout_winners": len(timeout_payments),
        "timeout_payments": sum(timeout_payments),
        "settings": recorded_settings(settings),
        "input_hashes": dict(market.hashes),
        "versions": versions(),
        "notices": list(market.notices),
    }


def _changed_channel(row: Row) -> bool:
    """Say whether the station ends on the air, on another channel than its old one."""
    return row["channel"] not in (None, row["home_channel"])


def _total_population(market: Market, stations: Sequence[int]) -> int | None:
    """Return the sum of the stations' populations, or None if any is not known."""
    total = 0
    for station in stations:
        population = market.stations[station].population
        if population is None:
            return None
        total += population
    return total


@dataclass
class _OwnerTotals:
    """The sums over one owner's stations, which are the columns of `owners.csv`."""

    stations: int = 0
    withheld: int = 0  # how many of them it kept out
    payoff: int = 0
    truthful_payoff: int = 0


def payoffs(
    run: Outcome, truthful: Outcome, withheld: Collection[int], owners: Mapping[int, str]
) -> list[Row]:
    """Return the rows of `owners.csv`: each owner's payments less the value that it gave up.

    The owners who withhold the most stations come first.

    Args:
        run: The run in which some stations were withheld.
        truthful: The same run with everyone truthful.
        withheld: The stations that were kept out.
        owners: Each station's owner. A station that is not listed is an owner by itself.
    """
    totals_by_owner: dict[str, _OwnerTotals] = defaultdict(_OwnerTotals)
    for row, truthful_row in zip(run.rows["stations"], truthful.rows["stations"], strict=True):
        station = row["facility_id"]
        owner = owners.get(station, f"station {station}")
        totals = totals_by_owner[owner]
        totals.stations += 1
        if station in withheld:
            totals.withheld += 1
        totals.payoff += row["payment"] - row["value_lost"]
        totals.truthful_payoff += truthful_row["payment"] - truthful_row["value_lost"]
    rows: list[Row] = [
        {"owner": owner, **asdict(totals)} for owner, totals in totals_by_owner.items()
    ]
    return sorted(rows, key=lambda row: (-row["withheld"], row["owner"]))
