"""The rows and the summary that every mechanism reports."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from importlib import import_module
from typing import Any

import repacker
from auction.market.market import Market
from auction.outcome import FORMAT_VERSION, Outcome, Row
from auction.settings import Settings, portable
from repacker import Band, Verdict


def station_rows(
    market: Market,
    max_channel: int,
    plan: Mapping[int, int],
    awards: Mapping[int, tuple[Band, int]],
    details: Mapping[int, Row],
    *,
    cancelled: bool = False,
    on_timeouts: Collection[int] = (),
) -> list[Row]:
    """A row for each station. `awards` holds each winner's option and payment.

    The final plan is verified here against the data as it was read, whatever checker made it.
    """
    faults = market.data.constraints.faults(plan)
    faults += [f"station {s} is above the target" for s, c in plan.items() if c > max_channel]
    if faults:
        raise ValueError(f"the checker's plan is not lawful: {faults[0]}")
    rows: list[Row] = []
    for s, station in market.stations.items():
        licence = market.licences.get(s)
        option, payment = awards.get(s, (station.home_band, 0))
        outcome = "winner" if s in awards else "repacked" if s in plan else "impairing"
        rows.append(
            {
                "facility_id": s,
                "call_sign": station.call_sign,
                "home_band": station.home_band.label,
                "volume": market.volumes.get(s, station.volume),
                "value": licence.value if licence else None,
                "outcome": "unchanged" if cancelled else outcome,
                "channel": plan.get(s),
                "payment": payment,
                "value_lost": licence.value_lost(option) if licence else 0,
                "option": option.label,
                "status": "did_not_bid",
                "reason": "stayed out"
                if licence or "stations-record" in market.hashes
                else "not eligible",
                "country": station.country,
                "home_channel": station.channel,
                "latitude": station.latitude,
                "longitude": station.longitude,
                "timeout_payment": payment if s in on_timeouts else 0,
                **details.get(s, {}),
            }
        )
    return rows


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
    winners = [row for row in rows if row["outcome"] == "winner"]
    unproved = [row["payment"] for row in winners if row["facility_id"] in on_timeouts]
    moved = [r["facility_id"] for r in rows if r["channel"] not in (None, r["home_channel"])]
    people = [market.stations[s].population for s in moved]
    return {
        "format_version": FORMAT_VERSION,
        "mechanism": settings["mechanism"],
        "synthetic": market.data.synthetic,
        "layout": market.data.layout,
        "cancelled": any(row["outcome"] == "unchanged" for row in rows),
        "max_channel": max_channel,
        "stations": len(rows),
        "bidders": len(bidders),
        "winners": len(winners),
        "cost": sum(row["payment"] for row in winners),
        "value_loss": sum(row["value_lost"] for row in winners),
        "impairing": sum(row["outcome"] == "impairing" for row in rows),
        "impairing_proved": impairing_proved,
        "moved_stations": len(moved),
        "moved_population": None if None in people else sum(filter(None, people)),
        "checks": {verdict.value: verdicts.get(verdict, 0) for verdict in Verdict},
        "timeout_winners": len(unproved),
        "timeout_payments": sum(unproved),
        "settings": portable(settings),
        "input_hashes": dict(market.hashes),
        "versions": versions(),
        "notices": list(market.notices),
    }


def payoffs(
    run: Outcome, truthful: Outcome, withheld: Collection[int], owners: Mapping[int, str]
) -> list[Row]:
    """Each owner's payments less the value given up. A station with no owner listed is its own."""
    totals: dict[str, list[int]] = defaultdict(lambda: [0, 0, 0, 0])
    for row, other in zip(run.rows["stations"], truthful.rows["stations"], strict=True):
        station = row["facility_id"]
        gains = [r["payment"] - r["value_lost"] for r in (row, other)]
        own = totals[owners.get(station, f"station {station}")]
        own[:] = map(sum, zip(own, (1, station in withheld, *gains), strict=True))
    names = ("stations", "withheld", "payoff", "truthful_payoff")
    ordered = sorted(totals.items(), key=lambda item: (-item[1][1], item[0]))
    return [{"owner": owner, **dict(zip(names, own, strict=True))} for owner, own in ordered]


def versions() -> dict[str, str]:
    """Of what decides a search's path."""
    found = {name: import_module(name).__version__ for name in ("numpy", "pysat", "ortools")}
    return {"repacker": repacker.__version__, **found}
