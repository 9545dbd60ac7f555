"""The VCG auction: the efficient allocation, and each winner's Vickrey price."""

from collections.abc import Callable, Collection, Mapping
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from auction.fcc.clock import ClockOptions, run_clock
from auction.fcc.opening import opening_offers
from auction.fcc.outcomes.recorded_evidence import vcg_evidence
from auction.fcc.outcomes.result_warnings import TIMEOUTS
from auction.fcc.outcomes.station_rows import LastChange, Purchase, station_rows
from auction.fcc.outcomes.totals import summarise
from auction.fcc.vcg.checkpoint import Checkpoint
from auction.fcc.vcg.prices import Prices, VickreyPrice, vickrey_prices
from auction.fcc.vcg.workers import VcgWorkers
from auction.market.market import Market
from auction.results.areas import area_rows
from auction.results.columns import History, StageRow, Tables
from auction.results.ledger import StageLedger
from auction.results.outcome import Outcome
from auction.results.summary import Summary
from auction.rules.bidders import Truthful
from auction.settings.declared import Settings
from auction.settings.derived import in_effect
from repacker import Band
from repacker.kernels import loading
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.schedule import Schedule
from repacker.search.meter import WorkMeter
from repacker.search.parameters import PACKING
from repacker.support.notices import Notices


@dataclass(frozen=True)
class VcgOptions:
    """What a caller chooses beyond the settings.

    Attributes:
        workers: The number of local processes, or None for one a core.
        scheduler: The address of a Dask cluster to use instead.
        folder: Where the search is kept while it runs.
        overwrite: Whether that may hold an earlier run.
        resume: Whether to go on with the search that is there.
        watch: Is told the prices after each step.
        notices: Collects what is said of the search while it runs, and is no part of its result.
    """

    workers: int | None = 1
    scheduler: str | None = None
    folder: Path | None = None
    overwrite: bool = False
    resume: bool = False
    watch: Callable[[Prices], None] | None = None
    notices: Notices = field(default_factory=Notices)


def run_vcg(market: Market, settings: Settings, options: VcgOptions, threads: int) -> Outcome:
    """Find the allocation with the least value loss, and the Vickrey prices, or bounds on them.

    A clock auction gives the first plan. So the stations that do not bid, and the impairing ones,
    are the same as in the clock auction.
    """
    checkpoint = Checkpoint(market, settings, options.folder, options.overwrite)
    earlier_search = checkpoint.read() if options.resume else None
    if options.resume and earlier_search is None:
        options.notices.note(
            f"nothing was saved in {options.folder} yet, so the search starts over"
        )
    loading.load(loading.FOR_PACKING)
    meter = _meter_for(settings)
    offers = opening_offers(market, Truthful())
    clock = _run_first_clock(market, settings, threads)
    problem = _packing_problem(market, offers, clock.plan)

    def watch() -> None:
        checkpoint.save(problem)
        if options.watch:
            options.watch(vickrey_prices(problem, offers))

    notices = Notices()
    with closing(
        VcgWorkers(problem, options.workers, options.scheduler, options.notices)
    ) as runner:
        if earlier_search is not None:
            with meter.paused():  # or a short limit could never get past it
                earlier_search.restore(problem, runner, notices)
        runner.meter = meter
        try:
            watch()
            _schedule(problem, settings, offers, runner).run(runner, watch)
        except BaseException:
            checkpoint.save(problem, now=True)
            raise
    summary, tables = _result(market, settings, clock, problem, offers, notices)
    return Outcome(
        summary, tables, search=checkpoint.content(problem), evidence=vcg_evidence(clock)
    )


def _meter_for(settings: Settings) -> WorkMeter:
    """Return the meter for the whole run. An effort limits each goal's work, and not the whole."""
    if settings["effort"] and not settings["time_limit"]:
        return WorkMeter()
    return WorkMeter(seconds=in_effect(settings, "time_limit"))


def _run_first_clock(market: Market, settings: Settings, threads: int) -> Outcome:
    effort = settings["effort"] if settings["effort"] in ("draft", "quick") else "standard"
    clock_settings = settings | {"mechanism": "clock", "effort": effort, "time_limit": None}
    return run_clock(market, clock_settings, ClockOptions(threads=threads))


def _packing_problem(
    market: Market, bidders: Collection[int], first_plan: Mapping[int, int]
) -> PackingProblem:
    """Pose the choice of which bidders stay on the air, each weighted by its value."""
    values = {station: market.licences[station].value for station in bidders}
    non_bidders = {
        station: channel for station, channel in first_plan.items() if station not in bidders
    }
    return PackingProblem(
        market.bands(market.targets[0])[Band.UHF], values, non_bidders, first_plan
    )


def _schedule(
    problem: PackingProblem, settings: Settings, offers: Mapping[int, int], runner: VcgWorkers
) -> Schedule:
    """Return the schedule of the steps for the allocation and for each bidder's price."""

    def ahead_for_prices() -> int:
        """Follow the number of workers only where the result may differ anyway."""
        if settings["effort"]:
            return 2 * PACKING.steps_ahead
        return 2 * max(PACKING.steps_ahead, runner.workers)

    return Schedule(
        problem,
        runner.meter,
        settings["seed"],
        caps={station: offer - problem.weights[station] for station, offer in offers.items()},
        work_per_goal=PACKING.work_per_goal[settings["effort"] or "exact"],
        ahead=PACKING.steps_ahead,
        ahead_for_prices=ahead_for_prices,
    )


def _result(
    market: Market,
    settings: Settings,
    clock: Outcome,
    problem: PackingProblem,
    offers: Mapping[int, int],
    notices: Notices,
) -> tuple[Summary, Tables]:
    """Return the search's best plan and prices as a run of one stage, with no rounds."""
    best = problem.best()
    prices = vickrey_prices(problem, offers)
    purchases = {
        station: Purchase(Band.OFF_AIR, price.found) for station, price in prices.winners.items()
    }
    endings = {station: _last_change(prices.winners.get(station)) for station in offers}
    stations = station_rows(market, market.targets[0], best.plan, purchases, endings)
    stage: StageRow = {
        **clock.rows["stages"][0],
        "rounds": 0,
        "winners": len(purchases),
        "cost": sum(purchase.payment for purchase in purchases.values()),
    }
    impairing = [row["facility_id"] for row in stations if row["outcome"] == "impairing"]
    history = History(stations=stations, checks=[], paths=[])
    ledger = StageLedger(history, settings, stage, impairing, prices={})
    tables = Tables(
        stations=stations,
        rounds=[],
        checks=[],
        stages=[ledger.row()],
        paths=[],
        areas=area_rows(stations, market.real_auction, settings["impairment_cost"]),
        stage_areas=ledger.area_rows(),
    )
    of_clock = [notice for notice in clock.summary["notices"] if TIMEOUTS not in notice]
    summary = summarise(market, settings, tables, {}, [*of_clock, *best.warnings, *notices])
    summary["allocation_proved"] = best.proved
    summary["optimal"] = best.proved and prices.proved == len(purchases)
    summary["value_loss_bound"] = best.bound
    summary["gap"] = (best.loss - best.bound) / best.loss if best.loss else 0.0
    summary["cost_bounds"] = list(prices.cost_bounds)
    return summary, tables


def _last_change(price: VickreyPrice | None) -> LastChange:
    """Return how VCG ends for a bidder. Only a winner has a price."""
    if price is None:
        return LastChange("exited", "kept on the air")
    return LastChange(
        "provisional_winner", price.reason, payment_low=price.low, payment_high=price.high
    )
