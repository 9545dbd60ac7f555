"""The FCC's clock auction on a TV market."""

from collections.abc import Callable
from dataclasses import dataclass, field

from auction.bidders import Bidder, Truthful
from auction.engine.airwaves import Airwaves
from auction.engine.budget import meet_budget
from auction.engine.state import State, Status, Tally
from auction.fcc.final_plan import minimise_moves
from auction.fcc.opening import commitments
from auction.fcc.results.clock_rows import clock_outcome, raised_clock_facts
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult, run_stages
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, stages_of

HARD_WORK = 10_000  # a check that takes this much is kept by `save_hard_checks`


@dataclass(frozen=True)
class ClockOptions:
    """What a caller chooses beyond the settings."""

    bidder: Bidder = field(default_factory=Truthful)
    watch: Callable[[Tally], None] = lambda _: None
    save_hard_checks: bool = False
    threads: int = 2


def run_clock(market: Market, settings: Settings, options: ClockOptions) -> Outcome:
    airwaves = Airwaves({}, HARD_WORK) if options.save_hard_checks else Airwaves({})
    state = State([], airwaves, options.bidder, settings["seed"], market.schedule[0], options.watch)
    state.retries = settings["on_timeout"] == "retry"
    runner = StageRunner(market, settings, commitments(market, options.bidder), options.threads)
    stages = run_stages(state, runner, stages_of(settings), settings["early_stopping"])
    if settings["budget"] is not None:
        result = "closed" if meet_budget(state, int(settings["budget"])) else "failed"
        winners = list(state.having(Status.PROVISIONAL_WINNER))
        cost = sum(p.price for p in winners)
        stages[-1] = StageResult(stages[-1].stage, airwaves.round, len(winners), cost, result)
    tidy = settings["minimise_moves"] and stages[-1].result == "closed"
    fewest = {"moved_bound": minimise_moves(airwaves, runner)} if tidy else {}
    outcome = clock_outcome(state, runner, stages)
    outcome.summary.update(fewest)
    if settings["raise_clock"]:
        outcome.summary.update(raised_clock_facts(market, outcome))
    return outcome
