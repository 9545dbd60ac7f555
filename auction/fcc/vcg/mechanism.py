"""The VCG auction: the efficient allocation, and each winner's Vickrey price."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from auction.bidders import Truthful
from auction.fcc.clock import ClockOptions, run_clock
from auction.fcc.opening import opening_offers
from auction.fcc.results.notices import TIMEOUTS
from auction.fcc.results.result_rows import station_rows, summarise
from auction.fcc.vcg.checkpoint import Checkpoint
from auction.fcc.vcg.prices import Prices, vickrey_prices
from auction.fcc.vcg.workers import SharedOut
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, stages_of
from repacker import Band, Limit
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.schedule import Schedule
from repacker.parameters import PACKING
from repacker.search.meter import WorkMeter

DEFAULT_SECONDS = 600.0


@dataclass(frozen=True)
class VcgOptions:
    """What a caller chooses beyond the settings."""

    workers: int | None = 1
    scheduler: str | None = None
    folder: Path | None = None  # where the search is kept while it runs
    overwrite: bool = False
    resume: bool = False
    watch: Callable[[Prices], None] | None = None
    notify: Callable[[Iterable[str]], None] = lambda _: None


def run_vcg(market: Market, settings: Settings, options: VcgOptions, threads: int) -> Outcome:
    """Stations that do not bid, and the impairing ones, are the same as in the clock auction."""
    seconds = settings["time_limit"] or (None if settings["effort"] else DEFAULT_SECONDS)
    meter, offers = WorkMeter(Limit("exact", seconds)), opening_offers(market, Truthful())
    checkpoint = Checkpoint(market, settings, options.folder, options.overwrite)
    if options.resume:
        checkpoint.read()
    effort = "quick" if settings["effort"] == "quick" else "standard"
    first = settings | {"mechanism": "clock", "effort": effort, "time_limit": None}
    clock = run_clock(market, first, ClockOptions(threads=threads))
    problem = PackingProblem(
        market.bands(stages_of(settings)[0].max_channel)[Band.UHF],
        {s: market.licences[s].value for s in offers},
        {s: channel for s, channel in clock.plan.items() if s not in offers},
        clock.plan,
    )

    def watch() -> None:
        checkpoint.save(problem)
        if options.watch:
            options.watch(vickrey_prices(problem, offers))

    notices = []
    with closing(SharedOut(problem, options.workers, options.scheduler, options.notify)) as runner:
        if options.resume:  # off the clock, or a short limit could never get past it
            left = meter.seconds_left
            notices = checkpoint.restore(problem, runner)
            meter = WorkMeter.of(math.inf, left)
        runner.meter = meter
        try:
            watch()
            _schedule(problem, settings, offers, runner).run(runner, watch)
        except BaseException:
            checkpoint.save(problem, now=True)
            raise
    outcome = _outcome(market, settings, clock, problem, offers)
    outcome.summary["notices"] += notices
    return replace(outcome, search=checkpoint.content(problem))


def _schedule(
    problem: PackingProblem, settings: Settings, offers: Mapping[int, int], runner: SharedOut
) -> Schedule:
    """The steps under way follow the workers only where the result may differ anyway."""
    caps = {s: offer - problem.weights[s] for s, offer in offers.items()}
    work, ahead = PACKING.work_per_goal[settings["effort"] or "exact"], PACKING.steps_ahead

    def ahead_for_prices() -> int:
        return 2 * max(ahead, 0 if settings["effort"] else runner.workers)

    return Schedule(problem, runner.meter, settings["seed"], caps, work, ahead, ahead_for_prices)


def _outcome(
    market: Market,
    settings: Settings,
    clock: Outcome,
    problem: PackingProblem,
    offers: Mapping[int, int],
) -> Outcome:
    best, prices = problem.best(), vickrey_prices(problem, offers)
    max_channel = clock.summary["max_channel"]
    details: dict[int, dict[str, Any]] = {
        s: {"status": "exited", "reason": "kept on the air"} for s in offers
    }
    for s, price in prices.winners.items():
        details[s] = {"status": "provisional_winner", "reason": price.reason}
        details[s] |= {"payment_low": price.low, "payment_high": price.high}
    awards = {s: (Band.OFF_AIR, price.found) for s, price in prices.winners.items()}
    rows = station_rows(market, max_channel, best.plan, awards, details)
    proved = clock.summary["impairing_proved"]
    summary = summarise(market, settings, rows, offers, max_channel, {}, proved)
    summary |= {
        "stages": 1,
        "notices": [*(n for n in clock.summary["notices"] if TIMEOUTS not in n), *best.warnings],
        "allocation_proved": best.proved,
        "optimal": best.proved and prices.proved == len(awards),
        "value_loss_bound": best.bound,
        "gap": (best.loss - best.bound) / best.loss if best.loss else 0.0,
        "cost_bounds": list(prices.cost_bounds),
    }
    stage = {**clock.rows["stages"][0], "rounds": 0, "winners": len(awards)}
    stage["cost"] = summary["cost"]
    tables: dict[str, Any] = {
        "stations": rows,
        "rounds": [],
        "checks": [],
        "stages": [stage],
        "paths": [],
    }
    evidence = {**(clock.evidence or {}), "proofs": []}
    return Outcome(summary, tables, evidence=evidence)
