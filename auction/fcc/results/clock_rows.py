"""A finished clock auction as the tables of its run folder."""

from collections.abc import Sequence
from typing import Any

from auction.engine.airwaves import Airwaves, Check
from auction.engine.state import Evidence, State, Status, Tally
from auction.fcc.results.notices import result_notices
from auction.fcc.results.result_rows import station_rows, summarise
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult
from auction.market.market import Market
from auction.outcome import Outcome, Row
from auction.scoring import OPENING_BASE_PRICE
from auction.timeouts import timeouts_behind_prices
from repacker.files.satfc import srpk_lines


def clock_outcome(state: State, runner: StageRunner, stages: Sequence[StageResult]) -> Outcome:
    market, airwaves = runner.market, state.airwaves
    closed, max_channel = stages[-1].result == "closed", stages[-1].stage.max_channel
    paths = [
        {
            **step._asdict(),
            "facility_id": step.station,
            "base_price": float(step.clock),
            "status": step.status.value,
            "option": step.option.label,
        }
        for step in state.steps
    ]
    last = ("status", "reason", "stage", "round", "base_price")
    details = {step["facility_id"]: {key: step[key] for key in last} for step in paths}
    awards = {p.station: (p.option, p.price) for p in state.having(Status.PROVISIONAL_WINNER)}
    outcome = (airwaves.plan, awards) if closed else ({}, {})
    checks = [_check_row(check) for check in airwaves.log]
    homes = [{"facility_id": p.station, "home_band": p.home.label} for p in state.participants]
    on_timeouts = timeouts_behind_prices(
        {"stations": homes, "paths": paths, "checks": checks}, runner.settings
    )
    stations = station_rows(
        market, max_channel, *outcome, details, cancelled=not closed, on_timeouts=on_timeouts
    )
    summary = summarise(
        market,
        runner.settings,
        stations,
        details,
        max_channel,
        airwaves.verdicts,
        runner.proved,
        on_timeouts,
    )
    summary["stages"] = len(stages)
    summary["notices"] += runner.notices + result_notices(market, runner.settings, summary, stages)
    rows: dict[str, Sequence[Row]] = {
        "stations": stations,
        "rounds": [_round_row(tally) for tally in state.tallies],
        "checks": checks,
        "stages": [
            {
                **result._asdict(),
                "stage": number,
                "max_channel": result.stage.max_channel,
                "revenue": result.stage.revenue,
                **result.stage.account(result.cost)._asdict(),
                "impairing": len(impairing),
                "impairing_proved": "proved" if proved else "best found",
            }
            for number, (result, (impairing, proved)) in enumerate(
                zip(stages, runner.impairing_by_stage, strict=True), 1
            )
        ],
        "paths": paths,
    }
    evidence = {
        "impairing": [stations for stations, _ in runner.impairing_by_stage],
        "proofs": [_proof_entry(entry) for entry in state.evidence],
    }
    if options := _named_options(market):
        evidence["options"] = options
    if market.opening_offers:
        evidence["opening_offers"] = {str(s): offer for s, offer in market.opening_offers.items()}
    hard_checks = _hard_checks(market, airwaves, stages)
    return Outcome(summary, rows, hard_checks=hard_checks, evidence=evidence)


def raised_clock_facts(market: Market, outcome: Outcome) -> dict[str, int]:
    """The stations that froze above the FCC's opening price stand in for impairing ones."""
    above = [p for s, p in outcome.payments.items() if p > OPENING_BASE_PRICE * market.volumes[s]]
    return {
        "raised_rounds": market.raises,
        "raised_winners": len(above),
        "raised_payments": sum(above),
    }


def _named_options(market: Market) -> dict[str, list[str]]:
    return {
        str(station): [option.label for option in licence.options]
        for station, licence in market.licences.items()
        if licence.options
    }


def _proof_entry(entry: Evidence) -> dict[str, Any]:
    """As JSON gives it back, with lists and no empty parts."""
    proof = entry.proof
    parts = {
        "stations": list(proof.stations),
        "weights": list(proof.weights),
        "cliques": [list(map(list, clique)) for clique in proof.cliques],
    }
    when = {"station": entry.station, "stage": entry.stage, "after": entry.after}
    return when | {"method": proof.method} | {name: part for name, part in parts.items() if part}


def _check_row(check: Check) -> dict[str, Any]:
    return {
        "stage": check.stage,
        "round": check.round,
        "facility_id": check.station,
        "band": check.band.label,
        "verdict": check.verdict.value,
        "method": check.method,
        "work": check.work,
    }


def _round_row(tally: Tally) -> dict[str, Any]:
    return {
        "stage": tally.stage,
        "round": tally.round,
        "base_price": float(tally.clock),
        **{status.value: tally.counts[status] for status in Status},
        "cost": tally.frozen_cost,
        "total_offers": tally.total_cost,
    }


def _hard_checks(
    market: Market, airwaves: Airwaves, stages: Sequence[StageResult]
) -> dict[str, str]:
    """SATFC problem files, each named for its row of `checks.csv` and its verdict."""
    files, bands = {}, {}
    for number, check in enumerate(airwaves.log, 1):
        if check.plan is not None:
            if check.stage not in bands:
                bands[check.stage] = market.bands(stages[check.stage - 1].stage.max_channel)
            constraints = bands[check.stage][check.band].only([*check.plan, check.station])
            name = market.hashes.get("interference", "synthetic")[:16]
            lines = srpk_lines(constraints, check.plan, name)
            files[f"{number:06}-{check.verdict}.srpk"] = "".join(lines)
    return files
