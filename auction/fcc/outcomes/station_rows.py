"""The rows of `stations.csv`, for either mechanism."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from auction.market.market import Market
from auction.results.columns import StationOutcome, StationRow, StationStatus
from repacker import Band
from repacker.support.limits import MAX_NUMBER


class Purchase(NamedTuple):
    """What the auction buys from a winner: the option that it takes, for a payment in dollars."""

    option: Band
    payment: int


class LastChange(NamedTuple):
    """A station's last status, and why and when it came. Under VCG, also its price's bounds."""

    status: StationStatus
    reason: str
    stage: int | None = None
    round: int | None = None
    base_price: float | None = None
    payment_low: int | None = None
    payment_high: int | None = None


def station_rows(
    market: Market,
    max_channel: int,
    plan: Mapping[int, int] | None,
    purchases: Mapping[int, Purchase],
    last_changes: Mapping[int, LastChange],
) -> list[StationRow]:
    """Return the rows of `stations.csv`, without yet what rests on a timeout or who froze whom.

    Args:
        market: The market on which the auction ran.
        max_channel: The final clearing target.
        plan: The final channel of each station on the air, or None if the auction was canceled.
        purchases: Each winner's option and payment.
        last_changes: Those of the stations that bid.

    Raises:
        ValueError: If the plan is not lawful.
    """
    _verify_plan(market, max_channel, plan or {})
    rows = []
    for facility_id, station in market.stations.items():
        licence = market.licences.get(facility_id)
        option, payment = purchases.get(facility_id, Purchase(station.home_band, 0))
        last_change = last_changes.get(facility_id)
        if last_change is None:
            last_change = LastChange("did_not_bid", _reason_for_not_bidding(market, facility_id))
        row = StationRow(
            facility_id=facility_id,
            call_sign=station.call_sign,
            home_band=station.home_band.label,
            volume=market.volumes.get(facility_id, station.volume),
            value=licence.value if licence else None,
            outcome=_station_outcome(facility_id, purchases, plan),
            channel=plan.get(facility_id) if plan else None,
            payment=payment,
            value_lost=licence.value_lost(option) if licence else 0,
            option=option.label,
            status=last_change.status,
            reason=last_change.reason,
            stage=last_change.stage,
            round=last_change.round,
            base_price=last_change.base_price,
            payment_low=last_change.payment_low,
            payment_high=last_change.payment_high,
            country=station.country,
            home_channel=station.channel,
            latitude=station.latitude,
            longitude=station.longitude,
            timeout_payment=0,
            area=station.dma or None,
            city=station.city or None,
            state=station.state or None,
            population=station.population,
            owner=market.owners.get(facility_id),
            frozen_by=None,
        )
        if market.real_auction:
            low, high = market.value_bounds.get(facility_id, (None, None))
            row["value_low"] = low
            row["value_high"] = None if high == MAX_NUMBER else high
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


def _station_outcome(
    station: int, winners: Collection[int], on_air: Collection[int] | None
) -> StationOutcome:
    if on_air is None:
        return "unchanged"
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
