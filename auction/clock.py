"""The FCC's clock auction on a TV market."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from auction.bidders import Bidder, Truthful
from auction.designs import design
from auction.engine.airwaves import Airwaves
from auction.engine.arena import CheckerFactory, TvArena
from auction.engine.budget import meet_budget
from auction.engine.pricing import OPENING_BENCHMARKS, opening_offer, unit_price
from auction.engine.stages import StageResult, run_stages
from auction.engine.state import Participant, State, Status, Tally
from auction.ledger import station_rows, summarise
from auction.market import Market
from auction.outcome import Outcome, Row
from auction.scoring import Scoring
from auction.settings import Settings
from repacker import Band, make_checker
from repacker.files.satfc import srpk_lines

HARD_WORK = 10_000


@dataclass(frozen=True)
class Parts:
    """What Python can plug in. Where one is None, the settings choose it."""

    bidder: Bidder = field(default_factory=Truthful)
    checker: CheckerFactory | None = None
    scoring: Scoring | None = None
    watch: Callable[[Tally], None] = lambda _: None
    save_hard_checks: bool = False
    threads: int = 2


def opening_offers(market: Market, bidder: Bidder) -> dict[int, int]:
    """The off-air offers of the stations that take part."""
    offers = {
        s: opening_offer(market.volumes[s], Band.OFF_AIR, licence.home)
        for s, licence in market.licences.items()
    }
    return {s: offer for s, offer in offers.items() if bidder.takes_part(market.licences[s], offer)}


def run_clock(market: Market, settings: Settings, parts: Parts) -> Outcome:
    bidder, scoring = parts.bidder, parts.scoring
    if scoring is None:
        market, scoring = design(market, settings)
    checker = parts.checker or partial(
        make_checker,
        name=settings.checker,
        limit=settings.limit,
        seed=settings.seed,
        threads=parts.threads,
    )
    offers, opening = opening_offers(market, bidder), scoring.schedule()[0]
    participants = [Participant(market.licences[s], offer, opening) for s, offer in offers.items()]
    for p in participants if settings.vhf else ():
        p.accepted_score = unit_price(OPENING_BENCHMARKS, Band.OFF_AIR, p.home)
    airwaves = Airwaves({}, HARD_WORK) if parts.save_hard_checks else Airwaves({})
    state = State(participants, airwaves, bidder, settings.seed, opening, parts.watch)
    for p in participants:
        state.mark(p, Status.BIDDING, "opening offer")
    arena = TvArena(
        market, settings, scoring, checker, [s for s in market.stations if s not in offers]
    )
    stages = run_stages(state, arena, settings.stages, settings.early_stopping)
    if settings.budget is not None:
        result = "closed" if meet_budget(state, settings.budget) else "failed"
        winners = list(state.having(Status.PROVISIONAL_WINNER))
        cost = sum(p.price for p in winners)
        stages[-1] = StageResult(stages[-1].stage, airwaves.round, len(winners), cost, result)
    return _outcome(state, arena, stages)


def _outcome(state: State, arena: TvArena, stages: Sequence[StageResult]) -> Outcome:
    market, airwaves = arena.market, state.airwaves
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
    stations = station_rows(market, max_channel, *outcome, details, cancelled=not closed)
    summary = summarise(
        market, arena.settings, stations, details, max_channel, airwaves.verdicts, arena.proved
    )
    summary["stages"] = len(stages)
    summary["notices"] += arena.notices
    rows: dict[str, Sequence[Row]] = {
        "stations": stations,
        "rounds": [_round_row(tally) for tally in state.tallies],
        "checks": [
            {
                **{key: getattr(check, key) for key in ("stage", "round", "method", "work")},
                "facility_id": check.station,
                "band": check.band.label,
                "verdict": check.verdict.value,
            }
            for check in airwaves.log
        ],
        "stages": [
            {
                **result._asdict(),
                "stage": number,
                "max_channel": result.stage.max_channel,
                "revenue": result.stage.revenue,
                "impairing": impairing,
                "impairing_proved": "proved" if proved else "best found",
            }
            for number, (result, (impairing, proved)) in enumerate(
                zip(stages, arena.impairing_by_stage, strict=True), 1
            )
        ],
        "paths": paths,
    }
    return Outcome(summary, rows, hard_checks=_hard_checks(market, airwaves, stages))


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
