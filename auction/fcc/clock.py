"""The FCC's clock auction on a TV market."""

from collections.abc import Callable
from dataclasses import dataclass, field

from auction.bidders import Bidder, Truthful
from auction.engine.airwaves import Airwaves
from auction.engine.budget import meet_budget
from auction.engine.state import Participant, State, Status, Tally
from auction.fcc.clock_rows import clock_outcome
from auction.fcc.final_plan import minimise_moves
from auction.fcc.stage_runner import StageRunner
from auction.fcc.stages import StageResult, run_stages
from auction.fcc.vhf_pricing import OPENING_BENCHMARKS, opening_offer, unit_price
from auction.market.market import Market
from auction.outcome import Outcome
from auction.settings import Settings, stages_of
from repacker import Band

HARD_WORK = 10_000  # a check that takes this much is kept by `save_hard_checks`


@dataclass(frozen=True)
class ClockOptions:
    """What a caller chooses beyond the settings."""

    bidder: Bidder = field(default_factory=Truthful)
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


def run_clock(market: Market, settings: Settings, options: ClockOptions) -> Outcome:
    bidder, scoring = options.bidder, market.scoring
    offers, opening = opening_offers(market, bidder), scoring.schedule()[0]
    participants = [Participant(market.licences[s], offer, opening) for s, offer in offers.items()]
    for p in participants if settings["vhf"] else ():
        p.accepted_score = unit_price(OPENING_BENCHMARKS, Band.OFF_AIR, p.home)
    airwaves = Airwaves({}, HARD_WORK) if options.save_hard_checks else Airwaves({})
    state = State(participants, airwaves, bidder, settings["seed"], opening, options.watch)
    for p in participants:
        state.mark(p, Status.BIDDING, "opening offer")
    non_bidders = [s for s in market.stations if s not in offers]
    runner = StageRunner(market, settings, non_bidders, options.threads)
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
    return outcome
