"""One stage of the clock that runs in rounds."""

from collections.abc import Callable, Sequence

from auction.engine import status
from auction.engine.first_to_finish import Cutoffs, process_first_to_finish
from auction.engine.offers import OfferRule
from auction.engine.processing import process
from auction.engine.state import ACTIVE, IN_PLAY, Participant, State, Status
from auction.scoring import Score


def run_rounds(
    state: State,
    offer_rule: OfferRule,
    schedule: Sequence[Score],
    release: Callable[[State], bool] = lambda _: False,
    cutoffs: Cutoffs | None = None,
) -> None:
    """Lower the clock until nobody is active. Between rounds `release` may let stations exit.

    With `cutoffs`, bids are processed first to finish, and a bidder is checked only in its round.
    """
    reviewed = ACTIVE if cutoffs is None else (Status.CURRENTLY_INFEASIBLE, Status.PENDING_CATCH_UP)
    readings = [q for q in schedule if q < state.clock]
    _settle(state, release, reviewed)
    changed = True
    while any(state.having(*ACTIVE)) and (readings or changed):
        state.clock = readings.pop(0) if readings else 0  # at 0, exits may still free others
        state.airwaves.round += 1
        steps_before = len(state.steps)
        if state.retries:
            state.airwaves.forget_timeouts()
            status.review(state, state.having(Status.CURRENTLY_INFEASIBLE), "asked again")
        _catch_up(state)
        offer_rule.open_round(state, list(state.having(*IN_PLAY)))
        if cutoffs is None:
            process(state, offer_rule, _queue(state, offer_rule))
        else:
            process_first_to_finish(state, offer_rule, _queue(state, offer_rule), cutoffs)
        _settle(state, release, reviewed)
        changed = len(state.steps) > steps_before
    if any(state.having(*ACTIVE)):
        _run_out(state)


def _run_out(state: State) -> None:
    """Whoever is left wins. One that still waits on a timeout is counted as resting on it."""
    for p in sorted(state.having(*ACTIVE), key=lambda p: -p.home):
        if (
            state.retries
            and p.status is not Status.BIDDING
            and not (room := state.fits(p)).feasible
        ):
            state.freeze(p, room)
        else:
            state.mark(p, Status.PROVISIONAL_WINNER, "the clock ran out")
    state.tallies.pop()
    state.tally()


def _catch_up(state: State) -> None:
    """Back in play are those whose catch-up point the base price has fallen below."""
    for p in list(state.having(Status.PENDING_CATCH_UP)):
        if state.clock < p.clock or state.clock == 0:
            fits = state.fits(p).feasible
            state.mark(p, Status.BIDDING if fits else Status.CURRENTLY_INFEASIBLE, "caught up")


def _queue(state: State, offer_rule: OfferRule) -> list[Participant]:
    """Those who are bidding as the round opens, the most overpaid per unit of volume first."""
    when = (state.airwaves.stage, state.airwaves.round)
    return sorted(
        state.having(Status.BIDDING),
        key=lambda p: (offer_rule.offered_score(state, p) - p.accepted_score, state.lot(p, *when)),
    )


def _settle(state: State, release: Callable[[State], bool], reviewed: Sequence[Status]) -> None:
    """Give every station the status with which it meets the next round."""
    status.review(state, state.having(*reviewed))
    if release(state):
        status.review(state, state.having(*reviewed))
    for p in state.having(*IN_PLAY):
        waits = state.retries and p.status is not Status.BIDDING  # so its catch-up point stands
        if p.clock is not state.clock and not waits:  # fractions are slow to compare
            p.clock = min(p.clock, state.clock)
    state.tally()
