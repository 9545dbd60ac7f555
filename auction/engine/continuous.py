"""One stage of the continuous clock, which is the paper's direct auction (section 5)."""

from collections.abc import Mapping

from auction.engine.state import ACTIVE, Participant, State, Status
from auction.scoring import Score, Scoring, last_true
from repacker import Band, Result, arguments


def sealed_bid(state: State, p: Participant) -> int:
    """The lowest offer that the station would accept."""

    def declines(offer: int) -> bool:
        offers = {Band.OFF_AIR: offer, p.home: 0}
        return state.bidder.bid(p.licence, Band.OFF_AIR, offers).option != Band.OFF_AIR

    return min(last_true(declines, -1, p.price) + 1, p.price)


def still_fitting(state: State, active: list[Participant]) -> dict[Participant, Result]:
    """Ask about everyone before the clock moves, and freeze those who do not fit."""
    rooms = {}
    for p in active:
        room = state.fits(p)
        if room.feasible:
            rooms[p] = room
        else:
            state.freeze(p, room)
    return rooms


def run_continuous(state: State, scoring: Scoring) -> None:
    """Reject the highest score that still fits; everyone else's price falls to its threshold."""
    active = sorted(state.having(*ACTIVE), key=state.lot)
    for p in list(state.having(Status.PENDING_CATCH_UP)):
        state.mark(p, Status.BIDDING, "caught up")
    bids = {p: sealed_bid(state, p) for p in active}
    ranking: list[Participant] = []
    while rooms := still_fitting(state, active):
        if not (scoring.static and ranking):
            ranking = _ranked(state, scoring, {p: bids[p] for p in rooms})
        ranking = [p for p in ranking if p in rooms]
        first = ranking[0]
        score = scoring.score(first.station, bids[first], state.rejected)
        state.clock = max(arguments.plain(score), 0)
        for p in rooms:
            p.price = scoring.offer(p.station, state.clock, state.rejected, p.price)
            p.clock = min(p.clock, state.clock)
        state.airwaves.round += 1
        if score > 0:
            state.exit(first, rooms[first], bids[first])
        else:
            first = next((p for p in rooms if p.price == 0), first)
            if first.price > 0:
                break
            state.exit(first, rooms[first], 0, Status.NOT_NEEDED)
        active = [p for p in rooms if p is not first]
        state.tally()
    for p in list(state.having(*ACTIVE)):
        state.mark(p, Status.PROVISIONAL_WINNER, "the clock ran out")
    state.airwaves.round += 1
    state.tally()


def _ranked(state: State, scoring: Scoring, bids: Mapping[Participant, int]) -> list[Participant]:
    """Highest score first; for a rule that looks at history, only the first is in its place."""
    scores: dict[Participant, Score] = {
        p: scoring.score(p.station, bid, state.rejected) for p, bid in bids.items()
    }
    if scoring.static:
        return sorted(scores, key=scores.__getitem__, reverse=True)
    return [max(scores, key=scores.__getitem__)]
