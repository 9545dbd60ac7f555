"""One stage of the continuous clock, which is the paper's direct auction (section 5)."""

from collections.abc import Mapping

from auction.engine.state import ACTIVE, Participant, State, Status
from auction.rules.scoring import Score, Scoring, last_true
from auction.rules.scoring_checks import follows_auction
from repacker import InputError, Result
from repacker.support import arguments


def run_continuous(state: State, scoring: Scoring) -> None:
    """Reject the highest score that still fits, again and again.

    Each time, the clock falls to that score, and everyone else's price to its threshold. A
    rejection counts as a round.
    """
    active = state.by_lot(state.having(*ACTIVE))  # so ties go by lot
    for participant in state.having(Status.PENDING_CATCH_UP):
        state.mark(participant, Status.BIDDING, "caught up")
    bids = {participant: _sealed_bid(state, participant) for participant in active}

    def score_of(participant: Participant) -> Score:
        return scoring.score(participant.station, bids[participant], state.rejected)

    is_static = scoring.static and not follows_auction(scoring)
    ranking: list[Participant] = []
    while rooms := still_fitting(state, active):
        if not is_static:  # each exit may change the scores, so only the highest matters
            ranking = [max(rooms, key=score_of)]
        elif ranking:
            ranking = [participant for participant in ranking if participant in rooms]
        else:
            ranking = sorted(rooms, key=score_of, reverse=True)
        highest = ranking[0]
        score = score_of(highest)
        _lower_clock(state, scoring, score, {each: bids[each] for each in rooms})
        if score > 0:
            leaver = highest
            state.exit(leaver, rooms[leaver], bids[leaver])
        else:  # the clock is at 0, where only a station that would be paid nothing leaves
            leaver = next((participant for participant in rooms if participant.price == 0), highest)
            if leaver.price > 0:
                break
            state.exit(leaver, rooms[leaver], 0, Status.NOT_NEEDED)
        active = [participant for participant in rooms if participant is not leaver]
        state.tally()
    for participant in state.having(*ACTIVE):
        state.mark(participant, Status.PROVISIONAL_WINNER, "the clock ran out")
    state.airwaves.round += 1
    state.tally()


def still_fitting(state: State, active: list[Participant]) -> dict[Participant, Result]:
    """Check everyone before the clock moves, and freeze those who do not fit.

    Returns the others, in the same order, each with the result that makes room for it.
    """
    rooms = {}
    for participant in active:
        result = state.check_at_home(participant)
        if result.feasible:
            rooms[participant] = result
        else:
            state.freeze(participant, result)
    return rooms


def _sealed_bid(state: State, participant: Participant) -> int:
    """Return the lowest offer that the station would accept, and at most its present price."""
    highest_declined = last_true(
        lambda offer: not state.accepts(participant, offer), -1, participant.price
    )
    return min(highest_declined + 1, participant.price)


def _lower_clock(
    state: State, scoring: Scoring, score: Score, bids: Mapping[Participant, int]
) -> None:
    """Open a round with the clock at this score, and lower these stations' prices to match.

    Raises:
        InputError: If a station would be left with a price below its bid, which it never accepted.
    """
    state.clock = max(arguments.plain(score), 0)
    for participant, bid in bids.items():
        offer = scoring.offer(participant.station, state.clock, state.rejected, participant.price)
        if offer < bid - 1:  # a dollar is left for rounding
            raise InputError(
                f"the scoring rule offers bidder {participant.station} less than a bid that scores "
                "no more than the clock; on the continuous clock, offer() must agree with score(), "
                "and a score must not fall as the bid rises"
            )
        participant.price = max(offer, bid)
        participant.catch_up_point = min(participant.catch_up_point, state.clock)
    state.airwaves.round += 1
