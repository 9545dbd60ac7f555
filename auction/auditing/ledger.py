"""Whether each stage's ledger, in all and by area, follows from its winners and its impairing."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from auction.auditing.claimed_run import ClaimedRun
from auction.auditing.findings import compare, compare_table
from auction.auditing.replay.spectrum import (
    blocks_at,
    built_in_revenue,
    fixed_costs_of,
    impairment_of,
    share_of_seven_blocks,
)
from auction.auditing.replay.statuses import DECLINED, FROZEN
from auction.auditing.replay.timeout_winners import declined_on_timeouts, winners_on_timeouts
from auction.auditing.replay.who_bids import ReplayMarket
from auction.results.columns import Row, StageRow
from repacker import Band
from repacker.support.limits import MAX_WHOLE

_IN_SUMMARY = (
    "impaired_population",
    "impairment_cost",
    "full_cost",
    "net_revenue",
    "blocks",
    "declined",
    "timeout_impairing",
)


def check_ledger(
    run: ClaimedRun, market: ReplayMarket, last_prices: Mapping[int, int] | None
) -> None:
    """Raise `Fault` at the first figure of the ledger that the other tables do not give.

    `last_prices` are those of the last stage's winners, if the auction was replayed.
    """
    stages = run.rows["stages"]
    by_area: list[Row] = []
    for stage in stages:
        number = stage["stage"]
        compare(f"stages.csv:{number + 1}: stage {number}", _stage_cells(run, market, stage), stage)
        winners = _winners(run, stage, last_prices if stage is stages[-1] else None)
        is_cut_unseen = market.settings["budget"] is not None and stage["result"] == "failed"
        if is_cut_unseen and last_prices is None:
            by_area += [row for row in run.rows["stage_areas"] if row["stage"] == number]
        else:
            by_area += _area_rows(run, market, number, winners)
    compare_table("stage_areas.csv", by_area, run.rows["stage_areas"])
    _check_final_areas(run, market)
    _check_summary(run)


def _check_final_areas(run: ClaimedRun, market: ReplayMarket) -> None:
    rows = run.rows["stations"]
    impairing = {row["facility_id"] for row in rows if row["outcome"] == "impairing"}
    on_air = {row["facility_id"] for row in rows if row["option"] != Band.OFF_AIR.label}
    stations_in = _stations_by_area(run)
    for line, area in enumerate(run.rows["areas"], 2):
        stations = stations_in[area["area"] or ""]
        due = _impairment_cells(market, impairing.intersection(stations), area["payments"])
        due["on_air"] = len(on_air.intersection(stations))
        compare(f"areas.csv:{line}: the row", due, area)


def _check_summary(run: ClaimedRun) -> None:
    last: Row = run.rows["stages"][-1]
    totals = {name: last[name] for name in _IN_SUMMARY}
    if last["result"] != "closed":
        totals = dict.fromkeys(_IN_SUMMARY, 0)
        totals["net_revenue"] = None if last["revenue"] is None else 0
    compare("summary.json:", totals, run.summary)


def _stage_cells(run: ClaimedRun, market: ReplayMarket, stage: StageRow) -> Row:
    number = stage["stage"]
    impairing = set(run.evidence["impairing"][number - 1])
    people, cost = impairment_of(market, impairing)
    blocks = blocks_at(market, stage["max_channel"])
    fixed_costs = fixed_costs_of(market)
    revenue = stage["revenue"]
    if market.settings["revenue_model"] != "custom":
        revenue = built_in_revenue(market, number, stage["max_channel"], impairing)
    break_even = None
    if blocks and stage["result"] != "abandoned":
        to_raise = stage["cost"] + cost + fixed_costs
        break_even = math.ceil(to_raise / share_of_seven_blocks(market, blocks))
    declined = {step["facility_id"] for step in run.rows["paths"] if step["reason"] == DECLINED}
    doubtful = (
        declined_on_timeouts(run.rows, run.summary["settings"], number) if declined else set()
    )
    return {
        "impairing": len(impairing),
        "revenue": revenue,
        "blocks": blocks,
        "impairment_cost": cost,
        "net_revenue": None if revenue is None else revenue - stage["cost"] - fixed_costs,
        "impaired_population": people,
        "full_cost": stage["cost"] + cost,
        "declined": len(impairing & declined),
        "timeout_impairing": len(impairing & doubtful),
        "break_even_value": break_even if (break_even or 0) <= MAX_WHOLE else None,
    }


def _winners(run: ClaimedRun, stage: StageRow, prices: Mapping[int, int] | None) -> dict[int, Row]:
    """Return the price and the option of each of a stage's provisional winners."""
    if stage["result"] == "closed":
        rows = [row for row in run.rows["stations"] if row["outcome"] == "winner"]
        return {row["facility_id"]: {**row, "price": row["payment"]} for row in rows}
    steps = [step for step in run.rows["paths"] if step["stage"] <= stage["stage"]]
    ends = {step["facility_id"]: step for step in steps}
    return {
        station: {**step, "price": prices[station] if prices else step["price"]}
        for station, step in ends.items()
        if step["status"] == FROZEN
    }


def _area_rows(
    run: ClaimedRun, market: ReplayMarket, stage: int, winners: Mapping[int, Row]
) -> list[Row]:
    on_timeouts = winners_on_timeouts(run.rows, run.summary["settings"], stage)
    impairing = set(run.evidence["impairing"][stage - 1])
    rows: list[Row] = []
    for area, stations in _stations_by_area(run).items():
        prices = {station: winners[station]["price"] for station in stations if station in winners}
        off_air = [each for each in prices if winners[each]["option"] == Band.OFF_AIR.label]
        payments = sum(prices.values())
        row = {
            "stage": stage,
            "area": area,
            "winners": len(prices),
            "payments": payments,
            "timeout_payments": sum(prices[station] for station in on_timeouts & prices.keys()),
            "on_air": len(stations) - len(off_air),
        }
        rows.append(row | _impairment_cells(market, impairing.intersection(stations), payments))
    return sorted(rows, key=lambda row: (-row["payments"], row["area"]))


def _stations_by_area(run: ClaimedRun) -> Mapping[str, Sequence[int]]:
    by_area = defaultdict(list)
    for row in run.rows["stations"]:
        by_area[row["area"] or ""].append(row["facility_id"])
    return by_area


def _impairment_cells(
    market: ReplayMarket, impairing: Collection[int], payments: int
) -> dict[str, Any]:
    """Return what an area's row must say of its impairing stations."""
    people, cost = impairment_of(market, impairing)
    return {
        "impairing": len(impairing),
        "impaired_population": people,
        "impairment_cost": cost,
        "full_cost": payments + cost,
    }
