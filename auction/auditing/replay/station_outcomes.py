"""What `stations.csv` must say: who may bid, and how the auction ends for each station."""

from collections.abc import Collection, Mapping
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import Fault, compare_table
from auction.auditing.replay.bands_and_values import band_named, home_of
from auction.auditing.replay.timeout_winners import winners_on_timeouts
from auction.auditing.replay.who_bids import Commitments, ReplayMarket
from auction.results.columns import Row
from repacker import Band, Station
from repacker.verifying.links import first_fault

_OF_THE_END = ("status", "reason", "stage", "round", "base_price", "payment_low", "payment_high")


def check_who_bids(run: ClaimedRun, market: ReplayMarket, committed: Commitments) -> None:
    """Compare what is known before the clock starts: each station's facts, and whether it bids."""
    rows = run.rows["stations"]
    has_bid = {row["facility_id"] for row in rows if row["status"] != "did_not_bid"}
    for line, row in enumerate(rows, 2):
        station = row["facility_id"]
        place = f"stations.csv:{line}: station {station} in stage 1, round 0"
        if station not in has_bid and Band.OFF_AIR in committed.get(station, ()):
            raise Fault(f"{place} does not bid ({row['reason']}), but by the rules it takes part")
        if station in has_bid and station not in committed:
            raise Fault(f"{place} takes part, but by the rules it does not")
    due = []
    for station, facts in market.stations.items():
        licence = market.licences.get(station)
        due_row = {
            "facility_id": station,
            "home_band": home_of(facts).label,
            "home_channel": facts.channel,
            "country": facts.country,
            "volume": market.volumes.get(station, facts.volume),
            "value": licence.value if licence else None,
        }
        due.append(due_row | _descriptions(run, market, facts) | _value_bounds(run, market, facts))
    compare_table("stations.csv", due, rows)


def _value_bounds(run: ClaimedRun, market: ReplayMarket, facts: Station) -> dict[str, Any]:
    """Return the bounds on a station's value. They are blank without real bids to give them."""
    real_bidders = market.inputs.real_bidders
    low = high = None
    if market.settings["bids"] and facts.facility_id in market.licences:
        if real_bidders is None or not run.has("value bounds"):
            return {}
        low, high = market.value_bounds(real_bidders[facts.facility_id], facts)
    return {"value_low": low, "value_high": high}


def _descriptions(run: ClaimedRun, market: ReplayMarket, facts: Station) -> dict[str, Any]:
    """Return the cells that only repeat the station table, if the run has them."""
    if market.inputs.has_table_from_folder or not run.has("station facts"):
        return {}
    cells: dict[str, Any] = {
        "call_sign": facts.call_sign,
        "latitude": facts.latitude,
        "longitude": facts.longitude,
        "city": facts.city,
        "state": facts.state,
        "population": facts.population,
    }
    if not any(market.settings[name] for name in ("owners", "bids", "withhold")):
        cells["owner"] = facts.owner
    return cells


def check_stations(
    run: ClaimedRun,
    market: ReplayMarket,
    ends: Mapping[int, Row],
    impairing: Collection[int],
    stage: Row,
) -> None:
    """Compare the outcomes after the last `stage`, and verify the final plan.

    `ends` has each bidder's last row of `paths.csv` with its final price, or the like for VCG.
    """
    closed = stage["result"] == "closed"
    on_timeouts = winners_on_timeouts(run.rows, run.summary["settings"])
    plan = run.plan
    due = []
    for station in market.stations:
        row = _outcome(market, station, ends.get(station), closed)
        if closed and station in impairing:
            row["outcome"] = "impairing"
        row["timeout_payment"] = row["payment"] if station in on_timeouts else 0
        due.append(row)
    compare_table("stations.csv", due, run.rows["stations"])
    for row in due:
        station = row["facility_id"]
        channels: list[Any] = [None]
        if row["outcome"] in ("winner", "repacked") and row["option"] != Band.OFF_AIR.label:
            channels = market.channels(station, band_named(row["option"]), stage["max_channel"])
        if plan.get(station) not in channels:
            cause = f"is {row['outcome']} in {row['option']}, but has channel {plan.get(station)}"
            raise Fault(f"stations.csv: station {station} {cause}")
    if fault := first_fault(market.inputs.data.constraints, plan):
        raise Fault(f"stations.csv: {fault}")


def _outcome(market: ReplayMarket, station: int, end: Row | None, closed: bool) -> dict[str, Any]:
    """Return a station's row. A provisional winner is paid only if the auction closed."""
    row: dict[str, Any] = {"facility_id": station, "payment": 0, "value_lost": 0}
    row["option"] = home_of(market.stations[station]).label
    row["outcome"] = "repacked" if closed else "unchanged"
    row |= {column: (end or {}).get(column) for column in _OF_THE_END}
    if end is None:
        could_bid = station in market.licences or market.inputs.real_volumes is not None
        row["status"] = "did_not_bid"
        row["reason"] = "stayed out" if could_bid else "not eligible"
        if station in market.licences and station not in market.interested:
            row["reason"] = "did not consider it"
        return row
    if closed and end["status"] == "provisional_winner":
        row |= {"outcome": "winner", "option": end["option"], "payment": end["price"]}
        row["value_lost"] = market.licences[station].value_lost(band_named(end["option"]))
    return row
