"""The sums over a run's stations: its summary, and its owners' payoffs."""

from collections.abc import Iterable, Mapping, Sequence
from typing import cast

from auction.market.market import Market
from auction.results.columns import FORMAT_VERSION, OwnerRow, StationRow, Tables
from auction.results.ledger import ledger_totals
from auction.results.summary import (
    CheckCounts,
    RaisedClockFigures,
    RecordedSettings,
    Summary,
    versions,
)
from auction.results.timeouts import timeouts_behind_prices
from auction.settings.declared import Settings
from auction.settings.derived import recorded_code, recorded_settings
from repacker import Verdict


def summarise(
    market: Market,
    settings: Settings,
    tables: Tables,
    verdicts: Mapping[Verdict, int],
    notices: Iterable[str],
) -> Summary:
    """Return the part of the summary that both mechanisms have. `verdicts` counts every check."""
    rows = tables["stations"]
    last_stage = tables["stages"][-1]
    winners = [row for row in rows if row["outcome"] == "winner"]
    on_timeouts = timeouts_behind_prices(tables, settings)
    moved = [row for row in rows if row["channel"] not in (None, row["home_channel"])]
    populations = [row["population"] for row in moved if row["population"] is not None]
    summary = Summary(
        format_version=FORMAT_VERSION,
        mechanism="vcg" if settings["mechanism"] == "vcg" else "clock",
        synthetic=market.dataset.synthetic,
        layout=market.dataset.layout,
        cancelled=last_stage["result"] != "closed",
        max_channel=last_stage["max_channel"],
        stations=len(rows),
        bidders=sum(row["status"] != "did_not_bid" for row in rows),
        winners=len(winners),
        cost=sum(row["payment"] for row in winners),
        value_loss=sum(row["value_lost"] for row in winners),
        impairing=sum(row["outcome"] == "impairing" for row in rows),
        impairing_proved=last_stage["impairing_proved"] == "proved",
        moved_stations=len(moved),
        moved_population=sum(populations) if len(populations) == len(moved) else None,
        checks=CheckCounts(
            feasible=verdicts.get(Verdict.FEASIBLE, 0),
            infeasible=verdicts.get(Verdict.INFEASIBLE, 0),
            timeout=verdicts.get(Verdict.TIMEOUT, 0),
        ),
        timeout_winners=sum(row["facility_id"] in on_timeouts for row in winners),
        timeout_payments=sum(row["timeout_payment"] for row in winners),
        settings=cast(RecordedSettings, recorded_settings(settings)),
        input_hashes=dict(market.hashes),
        versions=versions(),
        notices=list(notices),
        stages=len(tables["stages"]),
    )
    summary = {**summary, **ledger_totals(last_stage)}
    if code := recorded_code(settings):
        summary["code"] = code
    return summary


def raised_clock_figures(market: Market, stations: Sequence[StationRow]) -> RaisedClockFigures:
    """Count the winners that froze above the usual opening price."""
    payments = [
        row["payment"]
        for row in stations
        if row["payment"] > market.clock.opening_price * (row["volume"] or 0)
    ]
    return RaisedClockFigures(
        raised_rounds=market.clock.raises,
        raised_winners=len(payments),
        raised_payments=sum(payments),
    )


def owner_rows(
    market: Market, stations: Sequence[StationRow], truthful_stations: Sequence[StationRow]
) -> list[OwnerRow]:
    """Return the rows of `owners.csv`, with the owners who withhold the most stations first.

    A station without a known owner is an owner by itself.
    """
    by_owner: dict[str, OwnerRow] = {}
    for row, truthful_row in zip(stations, truthful_stations, strict=True):
        station = row["facility_id"]
        owner = market.owners.get(station, f"station {station}")
        empty = OwnerRow(owner=owner, stations=0, withheld=0, payoff=0, truthful_payoff=0)
        totals = by_owner.setdefault(owner, empty)
        totals["stations"] += 1
        totals["withheld"] += int(station in market.withheld)
        totals["payoff"] += row["payment"] - row["value_lost"]
        totals["truthful_payoff"] += truthful_row["payment"] - truthful_row["value_lost"]
    return sorted(by_owner.values(), key=lambda row: (-row["withheld"], row["owner"]))
