"""The FCC's clock auction on a TV market."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from auction.engine.airwaves import Airwaves
from auction.engine.state import State, Tally
from auction.fcc.final_plan import minimise_moves
from auction.fcc.opening import commitments
from auction.fcc.outcomes.clock_outcome import FinishedAuction, clock_outcome
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import run_stages
from auction.market.market import Market
from auction.market.users_scoring import with_users_scoring
from auction.plugins.checked import made_bidder
from auction.plugins.ledger_code import CheckedRevenueModel
from auction.plugins.user_code import UserCode
from auction.results.outcome import Outcome
from auction.rules.bidders import Bidder, Truthful
from auction.rules.revenue import RevenueModel, listed_revenue
from auction.settings.declared import Settings
from auction.settings.derived import curve_of, revenues_of

HARD_WORK = 10_000  # a check that takes this much is kept by `save_hard_checks`


@dataclass(frozen=True)
class ClockOptions:
    """What a caller chooses beyond the settings.

    Attributes:
        watch: Called after each round with how things stand.
        save_hard_checks: Whether the outcome keeps each hard check as a SATFC problem file.
        threads: How many threads a checker or an optimizer may use.
        has_truthful_run: Whether a run with withholding is also run with everyone truthful.
    """

    watch: Callable[[Tally], None] = lambda _: None
    save_hard_checks: bool = False
    threads: int = 2
    has_truthful_run: bool = True


def run_clock(market: Market, settings: Settings, options: ClockOptions) -> Outcome:
    """Run the auction. If stations are withheld, also run it with none withheld."""
    auction = _play(market, settings, options)
    if not (market.withheld and options.has_truthful_run):
        return clock_outcome(auction)
    truthful = run_clock(
        replace(market, withheld=frozenset()),
        settings | {"minimise_moves": False},
        replace(options, save_hard_checks=False),
    )
    return clock_outcome(auction, truthful)


def _play(market: Market, settings: Settings, options: ClockOptions) -> FinishedAuction:
    """Run the stages, and choose the final plan."""
    market = with_users_scoring(market, settings)
    state = _empty_state(market, settings, options)
    committed = commitments(market, state.bidder, market.withheld)
    runner = StageRunner(market, settings, committed, options.threads)
    stages = run_stages(state, runner, revenue_model_of(market, settings))
    moved_bound = None
    if settings["minimise_moves"] and stages[-1].result == "closed":
        moved_bound = minimise_moves(state.airwaves, runner)
    return FinishedAuction(state, runner, stages, moved_bound)


def _empty_state(market: Market, settings: Settings, options: ClockOptions) -> State:
    """Return the state before the first stage, which brings the participants and the checkers."""
    hard_work = HARD_WORK if options.save_hard_checks else math.inf
    return State(
        participants=[],
        airwaves=Airwaves(checkers={}, hard_work=hard_work),
        bidder=bidder_of(market, settings),
        seed=settings["seed"],
        clock=next(iter(market.schedule)),
        watch=options.watch,
        retries_timeouts=settings["on_timeout"] == "retry",
    )


def bidder_of(market: Market, settings: Settings) -> Bidder:
    """Return the strategy by which the stations bid, made for one auction."""
    code = settings["bidder"]
    if not isinstance(code, UserCode):
        return Truthful()
    return made_bidder(code, market.public, settings["options"], settings["seed"], market.dataset)


def revenue_model_of(market: Market, settings: Settings) -> RevenueModel:
    """Return what gives each stage its revenue, made for one auction."""
    code = settings["revenue_model"]
    if isinstance(code, UserCode):
        return CheckedRevenueModel(code, market.public, settings["options"], settings["seed"])
    if curve := curve_of(settings):
        return curve
    return partial(listed_revenue, revenues_of(settings))
