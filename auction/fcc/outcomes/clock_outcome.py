"""A finished clock auction as the tables of its run folder."""

from collections.abc import Collection, Mapping, Sequence

from auction.engine.airwaves import Airwaves, Check
from auction.engine.state import State, Status, StatusChange, Tally
from auction.fcc.outcomes.recorded_evidence import evidence_of
from auction.fcc.outcomes.result_warnings import warn_of_result
from auction.fcc.outcomes.station_rows import Purchase, station_rows, summarise
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult
from auction.market.market import Market
from auction.results.areas import area_rows
from auction.results.columns import Row, Tables
from auction.results.outcome import Outcome
from auction.results.timeouts import stage_timeout_payments, timeouts_behind_prices
from repacker import Band, Constraints
from repacker.files.satfc import srpk_lines

# The columns that a bidder's row in `stations.csv` takes from the last row of its path.
_LAST_CHANGE_COLUMNS = ("status", "reason", "stage", "round", "base_price")


def clock_outcome(state: State, runner: StageRunner, stages: Sequence[StageResult]) -> Outcome:
    """Return the outcome of a finished auction: its summary, tables, hard checks and evidence."""
    market = runner.market
    settings = runner.settings
    last_stage = stages[-1]

    paths = [_path_row(change) for change in state.status_changes]
    checks = [_check_row(check) for check in state.airwaves.log]
    last_changes = _last_changes(paths)
    history = {"stations": _home_rows(state), "paths": paths, "checks": checks}
    on_timeouts = timeouts_behind_prices(history, settings)
    stations = _final_station_rows(state, market, last_stage, last_changes, on_timeouts)
    rows: dict[str, Sequence[Row]] = {
        "stations": stations,
        "rounds": [_round_row(tally) for tally in state.tallies],
        "checks": checks,
        "stages": _stage_rows(stages, runner, history),
        "paths": paths,
        "areas": area_rows(stations, market.real_auction),
    }

    summary = summarise(
        market,
        settings,
        stations,
        bidders=last_changes.keys(),
        max_channel=last_stage.max_channel,
        verdicts=state.airwaves.verdicts,
        impairing_proved=runner.impairments[-1].proved,
        on_timeouts=on_timeouts,
    )
    summary["stages"] = len(stages)
    warn_of_result(runner, stations, rows["stages"], runner.notices)
    summary["notices"] += list(runner.notices)

    hard_checks = _hard_checks(market, state.airwaves, stages)
    return Outcome(summary, rows, hard_checks=hard_checks, evidence=evidence_of(state, runner))


def raised_clock_facts(market: Market, outcome: Outcome) -> dict[str, int]:
    """Return what a raised clock adds to the summary.

    The stations that froze above the usual opening price stand in for impairing ones.
    """
    raised_payments = [
        payment
        for station, payment in outcome.payments.items()
        if payment > market.clock.opening_price * market.volumes[station]
    ]
    return {
        "raised_rounds": market.clock.raises,
        "raised_winners": len(raised_payments),
        "raised_payments": sum(raised_payments),
    }


def _last_changes(paths: Sequence[Row]) -> dict[int, Row]:
    """Return each bidder's final status, with why and when it came."""
    last_rows = {row["facility_id"]: row for row in paths}  # a later row replaces an earlier one
    return {
        station: {column: row[column] for column in _LAST_CHANGE_COLUMNS}
        for station, row in last_rows.items()
    }


def _home_rows(state: State) -> list[Row]:
    """Return as much of the bidders' rows in `stations.csv` as the count of timeouts needs."""
    return [
        {"facility_id": participant.station, "home_band": participant.home.label}
        for participant in state.participants
    ]


def _final_station_rows(
    state: State,
    market: Market,
    last_stage: StageResult,
    last_changes: Mapping[int, Row],
    on_timeouts: Collection[int],
) -> list[Row]:
    """Return the rows of `stations.csv`. A cancelled auction has no plan, and pays nobody."""
    cancelled = last_stage.result != "closed"
    plan = {}
    purchases = {}
    if not cancelled:
        plan = state.airwaves.plan
        for winner in state.having(Status.PROVISIONAL_WINNER):
            purchases[winner.station] = Purchase(winner.option, winner.price)
    return station_rows(
        market,
        last_stage.max_channel,
        plan,
        purchases,
        last_changes,
        cancelled=cancelled,
        on_timeouts=on_timeouts,
    )


def _path_row(change: StatusChange) -> Row:
    """Return a row of `paths.csv`."""
    return {
        **change._asdict(),
        "facility_id": change.station,
        "base_price": float(change.clock),
        "status": change.status.value,
        "option": change.option.label,
    }


def _check_row(check: Check) -> Row:
    """Return a row of `checks.csv`."""
    return {
        "stage": check.stage,
        "round": check.round,
        "facility_id": check.station,
        "band": check.band.label,
        "verdict": check.verdict.value,
        "method": check.method,
        "work": check.work,
    }


def _round_row(tally: Tally) -> Row:
    """Return a row of `rounds.csv`."""
    return {
        "stage": tally.stage,
        "round": tally.round,
        "base_price": float(tally.clock),
        **{status.value: tally.counts[status] for status in Status},
        "cost": tally.frozen_cost,
        "total_offers": tally.total_cost,
    }


def _stage_rows(stages: Sequence[StageResult], runner: StageRunner, history: Tables) -> list[Row]:
    """Return the rows of `stages.csv`."""
    rows: list[Row] = []
    for number, (result, impairment) in enumerate(zip(stages, runner.impairments, strict=True), 1):
        on_timeouts = stage_timeout_payments(history, runner.settings, number, result.prices)
        row = {
            "rounds": result.rounds,
            "winners": len(result.prices),
            "cost": sum(result.prices.values()),
            "result": result.result,
            "stage": number,
            "max_channel": result.max_channel,
            **result.account._asdict(),
            "impairing": len(impairment.stations),
            "impairing_proved": "proved" if impairment.proved else "best found",
            "timeout_payments": on_timeouts,
        }
        rows.append(row)
    return rows


def _hard_checks(
    market: Market, airwaves: Airwaves, stages: Sequence[StageResult]
) -> dict[str, str]:
    """Return the hard checks as SATFC problem files, by name.

    Each is named for its row of `checks.csv` and its verdict.
    """
    files = {}
    bands_by_stage: dict[int, Mapping[Band, Constraints]] = {}
    for number, check in enumerate(airwaves.log, 1):
        if check.plan is None:
            continue
        if check.stage not in bands_by_stage:
            stage = stages[check.stage - 1]
            bands_by_stage[check.stage] = market.bands(stage.max_channel)
        constraints = bands_by_stage[check.stage][check.band].only([*check.plan, check.station])
        interference_name = market.hashes.get("interference", "synthetic")[:16]
        lines = srpk_lines(constraints, check.plan, interference_name)
        files[f"{number:06}-{check.verdict}.srpk"] = "".join(lines)
    return files
