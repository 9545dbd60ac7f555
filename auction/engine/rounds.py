"""One stage of the clock that runs in rounds."""

from collections.abc import Callable, Sequence

from auction.engine import status
from auction.engine.pricing import Pricing
from auction.engine.processing import process
from auction.engine.state import ACTIVE, IN_PLAY, Participant, State, Status
from auction.scoring import Score


def run_rounds(
    state: State,
    pricing: Pricing,
    schedule: Sequence[Score],
    release: Callable[[State], bool] = lambda _: False,
) -> None:
    """Lower the clock until nobody is active. Between rounds `release` may let stations exit."""
    readings = [q for q in schedule if q < state.clock]
    _settle(state, release)
    changed = True
    while any(state.having(*ACTIVE)) and (readings or changed):
        state.clock = readings.pop(0) if readings else 0  # at 0, exits may still free others
        state.airwaves.round += 1
        steps_before = len(state.steps)
        _catch_up(state)
        pricing.open_round(state, list(state.having(*IN_PLAY)))
        process(state, pricing, _queue(state, pricing))
        _settle(state, release)
        changed = len(state.steps) > steps_before
    for p in list(state.having(*ACTIVE)):
        state.mark(p, Status.PROVISIONAL_WINNER, "the clock ran out")


def _catch_up(state: State) -> None:
    """Back in play are those whose catch-up point the base price has fallen below."""
    for p in list(state.having(Status.PENDING_CATCH_UP)):
        if state.clock < p.clock or state.clock == 0:
            fits = state.fits(p).feasible
            state.mark(p, Status.BIDDING if fits else Status.CURRENTLY_INFEASIBLE, "caught up")


def _queue(state: State, pricing: Pricing) -> list[Participant]:
    """Those who are bidding as the round opens, the most overpaid per unit of volume first."""
    when = (state.airwaves.stage, state.airwaves.round)
    return sorted(
        state.having(Status.BIDDING),
        key=lambda p: (pricing.offered_score(state, p) - p.accepted_score, state.lot(p, *when)),
    )


def _settle(state: State, release: Callable[[State], bool]) -> None:
    """Give every station the status with which it meets the next round."""
    status.review(state, state.having(*ACTIVE))
    if release(state):
        status.review(state, state.having(*ACTIVE))
    for p in state.having(*IN_PLAY):
        if p.clock is not state.clock:  # fractions are slow to compare
            p.clock = min(p.clock, state.clock)
    state.tally()
