"""Telling a scoring rule of each exit and freeze, as it happens."""

from collections.abc import Iterator
from contextlib import contextmanager

from auction.engine.state import ACTIVE, GONE, Participant, State, Status
from auction.rules.auction_view import AuctionView
from auction.rules.scoring import Scoring
from auction.rules.scoring_checks import follows_auction
from repacker import Band


@contextmanager
def followed_by(scoring: Scoring, state: State) -> Iterator[None]:
    """Let the rule follow one stage's bidding, if it wants to."""
    if not follows_auction(scoring):
        yield
        return
    follower = _Follower(scoring, state)
    scoring.on_stage(follower.view())
    state.on_change = follower.tell
    try:
        yield
    finally:
        state.on_change = None


def view_of(state: State) -> AuctionView:
    """Return what the auctioneer knows at this moment."""
    now = state.airwaves
    active = dict.fromkeys(each.station for each in state.having(*ACTIVE))
    frozen = {winner.station: winner.price for winner in state.having(Status.PROVISIONAL_WINNER)}
    return AuctionView(now.stage, now.round, active.keys(), frozen, now.plans[Band.UHF])


class _Follower:
    """Keeps the public facts of a stage up to date. The rule gets copies, and never the state."""

    def __init__(self, scoring: Scoring, state: State) -> None:
        self._scoring = scoring
        self._airwaves = state.airwaves
        at_start = view_of(state)
        self._active = dict.fromkeys(at_start.active)
        self._frozen = dict(at_start.frozen)

    def view(self) -> AuctionView:
        now = self._airwaves
        active = self._active.copy().keys()
        return AuctionView(now.stage, now.round, active, self._frozen.copy(), now.plans[Band.UHF])

    def tell(self, participant: Participant) -> None:
        """Pass on a station's new status, if that is an exit or a freeze."""
        station = participant.station
        if participant.status in GONE:
            del self._active[station]
            self._scoring.on_exit(station, self.view())
        elif participant.status is Status.PROVISIONAL_WINNER:
            del self._active[station]
            self._frozen[station] = participant.price
            self._scoring.on_freeze(station, self.view())
