"""One stage of the clock that runs in rounds."""

from collections.abc import Callable, Mapping, Sequence

from auction.engine import status
from auction.engine.pricing import Pricing
from auction.engine.processing import process
from auction.engine.state import ACTIVE, IN_PLAY, State, Status
from auction.scoring import Score
from repacker import Band, Constraints


def run_rounds(
    state: State,
    pricing: Pricing,
    schedule: Sequence[Score],
    give_up: Callable[[], bool],
    bands: Mapping[Band, Constraints] | None = None,
) -> None:
    """Lower the clock until nobody is active, or until `give_up`. `bands` is given with VHF."""
    readings = [q for q in schedule if q < state.clock]
    changed = True
    while any(state.having(*ACTIVE)) and not give_up() and (readings or changed):
        state.clock = readings.pop(0) if readings else 0  # at 0, exits may still free others
        state.airwaves.round += 1
        steps_before = len(state.steps)
        _catch_up(state)
        _play_round(state, pricing, bands)
        state.tally()
        changed = len(state.steps) > steps_before
    if not give_up():
        for p in list(state.having(*ACTIVE)):
            state.mark(p, Status.PROVISIONAL_WINNER, "the clock ran out")


def _catch_up(state: State) -> None:
    for p in list(state.having(Status.PENDING_CATCH_UP)):
        if state.clock < p.clock or state.clock == 0:
            state.mark(p, Status.BIDDING, "caught up")


def _play_round(state: State, pricing: Pricing, bands: Mapping[Band, Constraints] | None) -> None:
    queue = list(state.having(*IN_PLAY))
    falls = pricing.open_round(state, queue)
    when = (state.airwaves.stage, state.airwaves.round)
    queue.sort(key=lambda p: (-falls.get(p.station, 0), state.lot(p, *when)))
    left = process(state, pricing, queue)
    if bands is None:  # a station crowded out after its turn freezes at its next, at the same price
        status.review(state, [*left, *state.having(Status.PENDING_CATCH_UP)])
        return
    status.review(state, state.having(*ACTIVE))
    status.release_unneeded(state, bands)
    for p in left:
        if p.status in IN_PLAY:
            pricing.advance(state, p)
