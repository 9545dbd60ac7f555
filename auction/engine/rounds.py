"""One stage of the clock that runs in rounds."""

from collections.abc import Callable, Iterable, Sequence

from auction.engine import status
from auction.engine.first_to_finish import Cutoffs, process_first_to_finish
from auction.engine.offers import OfferRule
from auction.engine.processing import process
from auction.engine.state import ACTIVE, IN_PLAY, Participant, State, Status
from auction.rules.scoring import Score

_WAITING = (Status.CURRENTLY_INFEASIBLE, Status.PENDING_CATCH_UP)  # active, but not bidding


def run_rounds(
    state: State,
    offer_rule: OfferRule,
    schedule: Iterable[Score],
    release: Callable[[State], bool] = lambda _: False,
    cutoffs: Cutoffs | None = None,
) -> None:
    """Lower the clock, a round at a time, until nobody is active.

    Args:
        state: The auction, which is changed in place.
        offer_rule: What makes each round's offers.
        schedule: The clock's falling readings. Those below its present reading are used.
        release: Called between rounds. It may let stations exit, and says whether any did.
        cutoffs: If given, bids are processed first to finish, and a station that is bidding is
            checked only in its round.
    """
    reviewed = ACTIVE if cutoffs is None else _WAITING
    opening = state.clock
    readings = (reading for reading in schedule if reading < opening)
    _settle(state, release, reviewed)
    changed = True
    while state.having(*ACTIVE):
        reading = next(readings, None)
        if reading is None and not changed:
            break
        state.clock = 0 if reading is None else reading  # at 0, exits may still free others
        state.airwaves.round += 1
        changes_before = len(state.status_changes)
        if state.retries_timeouts:
            _retry_timeouts(state)
        _catch_up(state)
        offer_rule.open_round(state, state.having(*IN_PLAY))
        queue = _queue(state, offer_rule)
        if cutoffs is None:
            process(state, offer_rule, queue)
        else:
            process_first_to_finish(state, offer_rule, queue, cutoffs)
        _settle(state, release, reviewed)
        changed = len(state.status_changes) > changes_before
    if state.having(*ACTIVE):
        _run_out(state)


def _retry_timeouts(state: State) -> None:
    """Check again the stations that wait, so that any that fits bids in this round."""
    state.airwaves.forget_timeouts()
    status.review(state, state.having(Status.CURRENTLY_INFEASIBLE), "asked again")


def _catch_up(state: State) -> None:
    """Bring back into play those whose catch-up point the base price has fallen below."""
    for participant in state.having(Status.PENDING_CATCH_UP):
        if state.clock < participant.catch_up_point or state.clock == 0:
            fits = state.check_at_home(participant).feasible
            new_status = Status.BIDDING if fits else Status.CURRENTLY_INFEASIBLE
            state.mark(participant, new_status, "caught up")


def _queue(state: State, offer_rule: OfferRule) -> list[Participant]:
    """Return those who are bidding as the round opens, the most overpaid per unit of volume first.

    Ties go by a lot that is drawn again in each round.
    """

    def underpaid(participant: Participant) -> float:
        return offer_rule.offered_score(state, participant) - participant.accepted_score

    bidding = state.having(Status.BIDDING)
    return sorted(state.by_lot(bidding, state.airwaves.stage, state.airwaves.round), key=underpaid)


def _settle(state: State, release: Callable[[State], bool], reviewed: Sequence[Status]) -> None:
    """Give every station the status and the catch-up point with which it meets the next round.

    Only the stations that have one of the `reviewed` statuses are checked.
    """
    status.review(state, state.having(*reviewed))
    if release(state):
        status.review(state, state.having(*reviewed))
    for participant in state.having(*IN_PLAY):
        if participant.catch_up_point is state.clock:  # which spares comparing two long fractions
            continue
        if not state.waits_for_retry(participant):  # while it waits, its catch-up point stands
            participant.catch_up_point = min(participant.catch_up_point, state.clock)
    state.tally()


def _run_out(state: State) -> None:
    """Make a winner of whoever is still active when the clock has run out.

    One that still waits on a timeout is counted as resting on it.
    """
    highest_band_first = sorted(state.having(*ACTIVE), key=lambda participant: -participant.home)
    for participant in highest_band_first:
        if state.waits_for_retry(participant):
            result = state.check_at_home(participant)
            if not result.feasible:
                state.freeze(participant, result)
                continue
        state.mark(participant, Status.PROVISIONAL_WINNER, "the clock ran out")
    state.tallies.pop()  # the last round is tallied again, with these winners
    state.tally()
