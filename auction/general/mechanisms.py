"""Deferred-acceptance auctions for any scoring rule and any feasibility oracle.

Bidders are whole numbers. A checker says whether one more bidder can be *rejected*, as a station
is when it goes back on the air.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from auction.bidders import Bidder, Licence, Truthful, Withholding
from auction.engine.airwaves import Airwaves
from auction.engine.budget import BudgetConstraint, meet_budget
from auction.engine.continuous import run_continuous, still_fitting
from auction.engine.offers import ScoredOffers
from auction.engine.rounds import run_rounds
from auction.engine.state import Participant, State, Status
from auction.scoring import (
    Score,
    Scoring,
    Weighted,
    by_bidder,
    checked_schedule,
    checked_scoring,
    last_true,
)
from repacker import Band, Checker, InputError, Verdict, arguments

Prices = int | Mapping[int, int]


@dataclass(frozen=True)
class Award:
    """What each winner is paid, who was rejected in what order, and how many checks ran out."""

    payments: dict[int, int]
    rejected: tuple[int, ...] = ()
    cancelled: bool = False
    timeouts: int = 0

    @property
    def cost(self) -> int:
        return sum(self.payments.values())


def direct_auction(
    bids: Mapping[int, int],
    checker: Checker,
    opening: Prices,
    scoring: Scoring | None = None,
    *,
    budget: BudgetConstraint | None = None,
    seed: int = 0,
) -> Award:
    """Section 5: reject the highest score that can be rejected, and pay threshold prices.

    Takes whole-dollar bids, a checker of who can be rejected, and opening prices, one for all or
    one each. Returns an `Award`. Raises `InputError` for a bid outside 0 to its opening price.
    """
    state = open_auction(bids, checker, opening, Truthful(), seed, 0)
    run_continuous(state, _scoring(scoring, state))
    return close_auction(state, budget)


def clock_auction(
    values: Mapping[int, int],
    checker: Checker,
    opening: Prices,
    scoring: Scoring | None = None,
    *,
    schedule: Sequence[Score] | None = None,
    bidder: Bidder | None = None,
    budget: BudgetConstraint | None = None,
    seed: int = 0,
) -> Award:
    """Section 3: lower prices, and learn only who accepts them.

    With a `schedule` of falling scores, each is a round, as in the FCC's auction. Without, this is
    proposition 5's clock, which takes a dollar at a time off the highest-scoring prices. It takes,
    returns and raises as `direct_auction` does.
    """
    bidder = Truthful() if bidder is None else bidder
    state = open_auction(values, checker, opening, bidder, seed, float("inf"))
    scoring = _scoring(scoring, state)
    if isinstance(bidder, Withholding):
        _withhold(state, bidder)
    if schedule is None:
        _dollar_by_dollar(state, scoring)
    else:
        run_rounds(state, ScoredOffers(scoring), checked_schedule(schedule))
    return close_auction(state, budget)


def _scoring(scoring: Scoring | None, state: State) -> Scoring:
    bidders = [p.station for p in state.participants]
    return Weighted() if scoring is None else checked_scoring(scoring, bidders)


def _withhold(state: State, owner: Withholding) -> None:
    """As in the TV auction, those kept out are rejected first if they can be, and never paid."""
    owner.refuse_unknown([p.station for p in state.participants])
    for p in [p for p in state.participants if p.station in owner.withheld]:
        if (room := state.fits(p)).feasible:
            state.exit(p, room, p.price)
        else:
            state.participants.remove(p)


def _dollar_by_dollar(state: State, scoring: Scoring) -> None:
    def declines(p: Participant) -> bool:
        offers = {Band.OFF_AIR: p.price - 1, p.home: 0}
        return p.price == 0 or state.bidder.bid(p.licence, p.option, offers).option == p.home

    rooms = still_fitting(state, sorted(state.participants, key=state.lot))
    while rooms:
        scores = {p: scoring.score(p.station, p.price, state.rejected) for p in rooms}
        top = max(scores.values())
        asked = [p for p in rooms if (scores[p] == top if top > 0 else p.price == 0)]
        if not asked:
            break
        # As in the FCC's rounds, an exit is processed before the acceptances that it may void.
        if leaver := next(filter(declines, asked), None):
            state.exit(leaver, rooms.pop(leaver), leaver.price)
            rooms = still_fitting(state, list(rooms))
        else:
            for p in asked:
                p.price -= 1
    for p in rooms:
        state.mark(p, Status.PROVISIONAL_WINNER, "the clock ran out")


def open_auction(
    values: Mapping[int, int],
    checker: Checker,
    opening: Prices,
    bidder: Bidder,
    seed: int,
    clock: Score,
) -> State:
    participants = []
    values, seed = by_bidder(values, "values", arguments.real), arguments.whole(seed, "seed")
    arguments.function(getattr(checker, "check", None), "the checker's check")
    arguments.function(getattr(bidder, "bid", None), "the bidder's bid")
    prices = opening if hasattr(opening, "items") else dict.fromkeys(values, opening)
    openings = by_bidder(prices, "opening", arguments.whole)
    for name, value in values.items():
        if name not in openings:
            raise InputError(f"bidder {name} has no opening price")
        price = openings[name]
        if not 0 <= value <= price or value != int(value):
            raise InputError(
                f"bidder {name}'s value, {value}, must be whole dollars from 0 to its opening price"
            )
        licence = Licence(name, Band.UHF, {Band.UHF: int(value)})
        participants.append(Participant(licence, int(price), clock))
    return State(participants, Airwaves({Band.UHF: checker}), bidder, seed, clock)


def close_auction(state: State, budget: BudgetConstraint | None) -> Award:
    if budget is not None and not callable(budget):
        budget = arguments.whole(budget, "budget")
    affordable = budget is None or meet_budget(state, budget)
    winners = state.having(Status.PROVISIONAL_WINNER) if affordable else ()
    timeouts = state.airwaves.verdicts[Verdict.TIMEOUT]
    return Award(
        {p.station: p.price for p in winners}, tuple(state.rejected), not affordable, timeouts
    )


def greedy_acceptance(bids: Mapping[int, int], checker: Checker) -> Award:
    """Appendix A, for contrast: a sale that accepts the highest bid that still can be accepted.

    Here the checker says who can be served together, and `payments` are what the winners pay: the
    least bids with which they would have won. Ties go to the lower bidder number. Returns an
    `Award`, and raises `InputError` for a bid that is not whole dollars.
    """
    bids = by_bidder(bids, "bids", arguments.whole)
    arguments.function(getattr(checker, "check", None), "the checker's check")

    def served(bids: Mapping[int, int]) -> list[int]:
        plan: dict[int, int] = {}
        for name in sorted(bids, key=lambda name: (-bids[name], name)):
            plan = {**plan, **checker.check(plan, (name,)).moves}
        return list(plan)

    def threshold(name: int) -> int:
        return last_true(lambda bid: name not in served({**bids, name: bid}), -1, bids[name]) + 1

    winners = served(bids)
    return Award(
        {name: threshold(name) for name in winners}, tuple(b for b in bids if b not in winners)
    )
