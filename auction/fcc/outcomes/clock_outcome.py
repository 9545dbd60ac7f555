"""A finished clock auction as an `Outcome`."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from auction.engine.airwaves import Airwaves, Check
from auction.engine.state import State, Status, StatusChange, Tally
from auction.fcc.outcomes.recorded_evidence import evidence_of, whole_run
from auction.fcc.outcomes.result_warnings import note_unproved_noes, warn_of_result
from auction.fcc.outcomes.station_rows import LastChange, Purchase, station_rows
from auction.fcc.outcomes.totals import owner_rows, raised_clock_figures, summarise
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult
from auction.market.market import Market
from auction.results.areas import area_rows
from auction.results.columns import (
    CheckRow,
    History,
    PathRow,
    RoundRow,
    StageEnding,
    StationRow,
    Tables,
)
from auction.results.ledger import StageLedger
from auction.results.outcome import Outcome
from auction.results.timeouts import with_timeout_payments
from auction.rules.scoring import Score
from repacker.files.satfc import srpk_lines
from repacker.support.notices import Notices


class FinishedAuction(NamedTuple):
    """A clock auction whose last stage has ended.

    Attributes:
        state: How it ended, with the record of all that happened.
        runner: What played its stages, with the market and the settings.
        stages: How each stage ended.
        moved_bound: With `minimise_moves`, the fewest moves that are not ruled out.
    """

    state: State
    runner: StageRunner
    stages: Sequence[StageResult]
    moved_bound: int | None


def clock_outcome(auction: FinishedAuction, truthful: Outcome | None = None) -> Outcome:
    """Return the auction's outcome. With withholding, it keeps the `truthful` one beside it."""
    market = auction.runner.market
    settings = auction.runner.settings
    tables = _tables(auction)
    evidence = evidence_of(auction.state, auction.runner, auction.stages)
    notices = Notices([*market.notices, *auction.runner.notices])
    warn_of_result(auction.runner, tables, notices)
    note_unproved_noes(auction.state.airwaves.log, notices)

    summary = summarise(market, settings, tables, auction.state.airwaves.verdicts, notices)
    if auction.moved_bound is not None:
        summary["moved_bound"] = auction.moved_bound
    if settings["raise_clock"]:
        summary = {**summary, **raised_clock_figures(market, tables["stations"])}
    if truthful is not None:
        summary["truthful_cost"] = truthful.cost
        summary["truthful_impairing"] = truthful.summary["impairing"]
        summary["truthful_timeout_payments"] = truthful.summary["timeout_payments"]
        tables["owners"] = owner_rows(market, tables["stations"], truthful.rows["stations"])
        evidence["truthful"] = whole_run(truthful)
    hard_checks = _hard_checks(market, auction.state.airwaves, auction.stages)
    return Outcome(summary, tables, hard_checks=hard_checks, evidence=evidence)


def _tables(auction: FinishedAuction) -> Tables:
    state = auction.state
    paths = [_path_row(change) for change in state.status_changes]
    checks = [_check_row(check) for check in state.airwaves.log]
    history = History(stations=_final_station_rows(auction, paths), checks=checks, paths=paths)
    settings = auction.runner.settings
    stations = with_timeout_payments(history, settings)
    ledgers = _stage_ledgers(auction, history)
    return Tables(
        stations=stations,
        rounds=[_round_row(tally) for tally in state.tallies],
        checks=checks,
        stages=[ledger.row() for ledger in ledgers],
        paths=paths,
        areas=area_rows(stations, auction.runner.market.real_auction, settings["impairment_cost"]),
        stage_areas=[row for ledger in ledgers for row in ledger.area_rows()],
    )


def _final_station_rows(auction: FinishedAuction, paths: Sequence[PathRow]) -> list[StationRow]:
    """Return the rows of `stations.csv`. A canceled auction has no plan, and pays nobody."""
    last_changes = {}
    for step in paths:  # a station's later step replaces its earlier one
        last_changes[step["facility_id"]] = LastChange(
            step["status"], step["reason"], step["stage"], step["round"], step["base_price"]
        )
    last_stage = auction.stages[-1]
    plan = None
    purchases = {}
    if last_stage.result == "closed":
        plan = auction.state.airwaves.plan
        for winner in auction.state.having(Status.PROVISIONAL_WINNER):
            purchases[winner.station] = Purchase(winner.option, winner.price)
    market = auction.runner.market
    return station_rows(market, last_stage.max_channel, plan, purchases, last_changes)


class _PathRowInMemory(PathRow):
    """A row of `paths.csv` with two keys that are not saved, but which users' code may read."""

    station: int
    clock: Score  # the base price, exactly


def _path_row(change: StatusChange) -> PathRow:
    return _PathRowInMemory(
        facility_id=change.station,
        stage=change.stage,
        round=change.round,
        base_price=float(change.clock),
        status=change.status.value,
        option=change.option.label,
        price=change.price,
        reason=change.reason,
        station=change.station,
        clock=change.clock,
    )


def _check_row(check: Check) -> CheckRow:
    return CheckRow(
        stage=check.stage,
        round=check.round,
        facility_id=check.station,
        band=check.band.label,
        verdict=check.verdict.value,
        method=check.method,
        work=check.work,
    )


def _round_row(tally: Tally) -> RoundRow:
    return RoundRow(
        stage=tally.stage,
        round=tally.round,
        base_price=float(tally.clock),
        bidding=tally.counts[Status.BIDDING],
        currently_infeasible=tally.counts[Status.CURRENTLY_INFEASIBLE],
        provisional_winner=tally.counts[Status.PROVISIONAL_WINNER],
        pending_catch_up=tally.counts[Status.PENDING_CATCH_UP],
        exited=tally.counts[Status.EXITED],
        not_needed=tally.counts[Status.NOT_NEEDED],
        cost=tally.frozen_cost,
        total_offers=tally.total_cost,
    )


def _stage_ledgers(auction: FinishedAuction, history: History) -> list[StageLedger]:
    runner = auction.runner
    ledgers = []
    for number, stage in enumerate(auction.stages, 1):
        impairment = runner.impairments[number - 1]
        ending = StageEnding(
            stage=number,
            max_channel=stage.max_channel,
            rounds=stage.rounds,
            winners=len(stage.prices),
            cost=sum(stage.prices.values()),
            revenue=stage.account.revenue,
            impairing=len(impairment.stations),
            impairing_proved="proved" if impairment.proved else "best found",
            result=stage.result,
            fixed_costs=stage.account.fixed_costs,
            to_cover=stage.account.to_cover,
            shortfall=stage.account.shortfall,
        )
        ledgers.append(
            StageLedger(history, runner.settings, ending, impairment.stations, stage.prices)
        )
    return ledgers


def _hard_checks(
    market: Market, airwaves: Airwaves, stages: Sequence[StageResult]
) -> dict[str, str]:
    """Return the hard checks as SATFC problem files, by name.

    Each is named for its row of `checks.csv` and its verdict.
    """
    files = {}
    bands_of_stage = cache(lambda stage: market.bands(stages[stage - 1].max_channel))
    for number, check in enumerate(airwaves.log, 1):
        if check.plan is None:
            continue
        band = bands_of_stage(check.stage)[check.band]
        constraints = band.only([*check.plan, check.station])
        interference_name = market.hashes.get("interference", "synthetic")[:16]
        lines = srpk_lines(constraints, check.plan, interference_name)
        files[f"{number:06}-{check.verdict}.srpk"] = "".join(lines)
    return files
