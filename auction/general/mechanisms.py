"""Deferred-acceptance auctions for any scoring rule and any feasibility oracle.

Bidders are whole numbers. A checker says whether one more bidder can be *rejected*, as a station
is when it goes back on the air. So the engine sees each bidder as a UHF station that may sell by
going off the air.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from auction.engine.airwaves import Airwaves
from auction.engine.budget import BudgetConstraint, meet_budget
from auction.engine.continuous import run_continuous, still_fitting
from auction.engine.following import followed_by
from auction.engine.offers import ScoredOffers
from auction.engine.rounds import run_rounds
from auction.engine.state import Participant, State, Status
from auction.general.history_clock import declines
from auction.rules.bidders import Bidder, Licence, Truthful, Withholding
from auction.rules.scoring import Score, Scoring, Weighted, by_bidder, last_true
from auction.rules.scoring_checks import checked_schedule, checked_scoring
from repacker import Band, Checker, InputError, Verdict
from repacker.support import arguments
from repacker.support.display import Facts, Summarised, money

OpeningPrices = int | Mapping[int, int]  # one for all bidders, or one for each


@dataclass(frozen=True, repr=False)
class Award(Summarised):
    """The result of one of the paper's general auctions.

    Attributes:
        payments: What each winner is paid, in dollars.
        rejected: The bidders that were rejected, in order.
        cancelled: Whether the budget could not be met, so that nobody wins.
        timeouts: How many checks ran out.
    """

    payments: dict[int, int]
    rejected: tuple[int, ...] = ()
    cancelled: bool = False
    timeouts: int = 0

    def _facts(self) -> Facts:
        return {
            "winners": len(self.payments),
            "cost": money(self.cost),
            "rejected": len(self.rejected),
            "timeouts": self.timeouts,
            "cancelled": self.cancelled,
        }

    @property
    def cost(self) -> int:
        """The sum of the payments."""
        return sum(self.payments.values())


def direct_auction(
    bids: Mapping[int, int],
    checker: Checker,
    opening: OpeningPrices,
    scoring: Scoring | None = None,
    *,
    budget: BudgetConstraint | None = None,
    seed: int = 0,
) -> Award:
    """Run the sealed-bid auction of section 5.

    It keeps rejecting the highest score that can be rejected, and pays threshold prices.

    Args:
        bids: Each bidder's bid, in whole dollars.
        checker: What says who can be rejected together, such as an `Oracle`.
        opening: The opening prices, one for all bidders or one for each.
        scoring: The scoring rule. By default a bid's score is the bid.
        budget: The most to pay, in dollars, or a function that gives it for a set of winners.
        seed: Orders ties.

    Returns:
        The `Award`.

    Raises:
        InputError: For a bid that is not whole dollars from 0 to its opening price, or any other
            bad argument.
    """
    state = open_auction(bids, checker, opening, Truthful(), seed, clock=0)
    scoring = _scoring_for(state, scoring)
    with followed_by(scoring, state):
        run_continuous(state, scoring)
    return close_auction(state, budget)


def clock_auction(
    values: Mapping[int, int],
    checker: Checker,
    opening: OpeningPrices,
    scoring: Scoring | None = None,
    *,
    schedule: Sequence[Score] | None = None,
    bidder: Bidder | None = None,
    budget: BudgetConstraint | None = None,
    seed: int = 0,
) -> Award:
    """Run the clock auction of section 3, which lowers prices and learns only who accepts them.

    Args:
        values: Each bidder's value, in whole dollars.
        checker: What says who can be rejected together, such as an `Oracle`.
        opening: The opening prices, one for all bidders or one for each.
        scoring: The scoring rule. By default a price's score is the price.
        schedule: Falling scores, each of which is a round, as in the FCC's auction. Without it this
            is proposition 5's clock, which takes a dollar at a time off the highest-scoring prices.
        bidder: The strategy by which everyone bids. By default it is `Truthful`.
        budget: The most to pay, in dollars, or a function that gives it for a set of winners.
        seed: Orders ties.

    Returns:
        The `Award`.

    Raises:
        InputError: For a value that is not whole dollars from 0 to its opening price, a schedule
            that rises, or any other bad argument.
    """
    if bidder is None:
        bidder = Truthful()
    state = open_auction(values, checker, opening, bidder, seed, clock=math.inf)
    scoring = _scoring_for(state, scoring)
    if isinstance(bidder, Withholding):
        _withhold(state, bidder)
    with followed_by(scoring, state):
        if schedule is None:
            _run_dollar_by_dollar(state, scoring)
        else:
            run_rounds(state, ScoredOffers(scoring), checked_schedule(schedule))
    return close_auction(state, budget)


def open_auction(
    values: Mapping[int, int],
    checker: Checker,
    opening: OpeningPrices,
    bidder: Bidder,
    seed: int,
    clock: Score,
) -> State:
    """Check a user's arguments, and start everyone at the opening price with the clock as given."""
    values = by_bidder(values, "values", arguments.real)
    seed = arguments.whole(seed, "seed")
    arguments.function(getattr(checker, "check", None), "the checker's check")
    arguments.function(getattr(bidder, "bid", None), "the bidder's bid")
    one_each = opening if hasattr(opening, "items") else dict.fromkeys(values, opening)
    opening_prices = by_bidder(one_each, "opening", arguments.whole)
    participants = []
    for name, value in values.items():
        if name not in opening_prices:
            raise InputError(f"bidder {name} has no opening price")
        price = opening_prices[name]
        if not 0 <= value <= price or value != int(value):
            raise InputError(
                f"bidder {name}'s value, {value}, must be whole dollars from 0 to its opening price"
            )
        licence = Licence(name, Band.UHF, {Band.UHF: int(value)})
        participants.append(Participant(licence, price, clock))
    return State(participants, Airwaves({Band.UHF: checker}), bidder, seed, clock)


def close_auction(state: State, budget: BudgetConstraint | None) -> Award:
    """Bring the winners' prices within any budget, and say who is paid what."""
    if budget is not None and not callable(budget):
        budget = arguments.whole(budget, "budget")
    cancelled = budget is not None and not meet_budget(state, budget)
    winners = () if cancelled else state.having(Status.PROVISIONAL_WINNER)
    return Award(
        payments={winner.station: winner.price for winner in winners},
        rejected=tuple(state.rejected),
        cancelled=cancelled,
        timeouts=state.airwaves.verdicts[Verdict.TIMEOUT],
    )


def _scoring_for(state: State, scoring: Scoring | None) -> Scoring:
    """The user's rule, checked against the bidders, or else the rule that scores a bid as it is."""
    if scoring is None:
        return Weighted()
    return checked_scoring(scoring, [participant.station for participant in state.participants])


def _withhold(state: State, owner: Withholding) -> None:
    """Reject the withheld bidders first, if they can be. As in the TV auction, none is paid."""
    owner.refuse_unknown([participant.station for participant in state.participants])
    for participant in list(state.participants):
        if participant.station not in owner.withheld:
            continue
        room = state.check_at_home(participant)
        if room.feasible:
            state.exit(participant, room, participant.price)
        else:
            state.participants.remove(participant)


def _run_dollar_by_dollar(state: State, scoring: Scoring) -> None:
    """Run proposition 5's clock, which takes a dollar at a time off the highest-scoring prices."""
    rooms = still_fitting(state, state.by_lot(state.participants))
    while rooms:
        asked = _next_to_be_asked(state, scoring, rooms)
        if not asked:
            break
        # As in the FCC's rounds, an exit is processed before the acceptances that it may void.
        leaver = _first_to_decline_a_dollar_less(state, asked)
        if leaver is None:
            for participant in asked:
                participant.price -= 1
        else:
            state.exit(leaver, rooms.pop(leaver), leaver.price)
            rooms = still_fitting(state, list(rooms))
    for participant in rooms:
        state.mark(participant, Status.PROVISIONAL_WINNER, "the clock ran out")


def _next_to_be_asked(
    state: State, scoring: Scoring, active: Collection[Participant]
) -> list[Participant]:
    """Those whose prices score highest or, once no score is positive, those whose price is 0."""
    scores = {
        participant: scoring.score(participant.station, participant.price, state.rejected)
        for participant in active
    }
    highest = max(scores.values())
    if highest > 0:
        return [participant for participant in active if scores[participant] == highest]
    return [participant for participant in active if participant.price == 0]


def _first_to_decline_a_dollar_less(
    state: State, asked: Iterable[Participant]
) -> Participant | None:
    """The first that would exit, if any. One whose price is 0 always does."""
    for participant in asked:
        if participant.price == 0 or declines(state, participant, participant.price - 1):
            return participant
    return None


def greedy_acceptance(bids: Mapping[int, int], checker: Checker) -> Award:
    """Run appendix A's sale, for contrast, which accepts the highest bid that it still can.

    Ties go to the lower bidder number.

    Args:
        bids: What each bidder offers to pay, in whole dollars.
        checker: What says who can be *served* together, such as an `Oracle`.

    Returns:
        An `Award` whose `payments` are what the winners pay: the least bids with which they would
        have won.

    Raises:
        InputError: For a bid that is not whole dollars, or a checker without a `check`.
    """
    bids = by_bidder(bids, "bids", arguments.whole)
    arguments.function(getattr(checker, "check", None), "the checker's check")
    winners = _served_greedily(bids, checker)
    payments = {winner: _least_winning_bid(winner, bids, checker) for winner in winners}
    losers = tuple(bidder for bidder in bids if bidder not in winners)
    return Award(payments, losers)


def _served_greedily(bids: Mapping[int, int], checker: Checker) -> list[int]:
    """The bidders that are served, when each is added in turn from the highest bid down."""
    plan: dict[int, int] = {}
    for bidder in sorted(bids, key=lambda bidder: (-bids[bidder], bidder)):
        result = checker.check(plan, (bidder,))
        plan = {**plan, **result.moves}
    return list(plan)


def _least_winning_bid(winner: int, bids: Mapping[int, int], checker: Checker) -> int:
    """The least bid with which a winner of the greedy sale would still be served."""

    def loses_with(bid: int) -> bool:
        return winner not in _served_greedily({**bids, winner: bid}, checker)

    highest_losing_bid = last_true(loses_with, -1, bids[winner])
    return highest_losing_bid + 1
