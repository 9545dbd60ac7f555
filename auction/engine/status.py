"""A station's status between rounds."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from auction.engine.state import ACTIVE, Participant, State, Status
from repacker import Result


class Prospect(NamedTuple):
    """Whether a station fits in its home band, now and at best.

    A band's visitors are the active stations that hold it as an option. They may yet leave it.
    """

    participant: Participant
    now: Result
    without_visitors: Result


def review(state: State, participants: Sequence[Participant], reason: str = "fits again") -> None:
    """Settle who is a provisional winner, who is only currently infeasible, and who bids again.

    `reason` is recorded for a station that goes back to bidding.
    """
    crowded = set(state.without_free_channel(participants))
    doubtful = [  # a free channel settles nearly all of them, with nothing to change
        participant
        for participant in participants
        if participant.status is not Status.BIDDING or participant in crowded
    ]
    for participant, now, without_visitors in prospects(state, doubtful):
        if state.is_final(without_visitors):
            state.freeze(participant, without_visitors)
        elif participant.status is Status.BIDDING and not now.feasible:
            state.refuse(participant, Status.CURRENTLY_INFEASIBLE, now)
        elif participant.status is Status.CURRENTLY_INFEASIBLE and now.feasible:
            state.mark(participant, Status.BIDDING, reason)


def prospects(state: State, participants: Sequence[Participant]) -> Iterator[Prospect]:
    """Yield whether each station fits at home now, and whether it would once the visitors left.

    Higher bands come first, since their stations are the visitors of the lower ones. A band is
    checked only after the caller has acted on the bands above it.
    """
    for band in sorted(state.airwaves.checkers, reverse=True):
        visitors = [active.station for active in state.having(*ACTIVE) if active.option is band]
        results_now = {
            participant: state.check_at_home(participant)
            for participant in participants
            if participant.home is band
        }
        stakes_of_refused = {
            participant.station: state.stake(participant.price, band)
            for participant, now in results_now.items()
            if not now.feasible
        }
        results_without_visitors = state.airwaves.ask_without(stakes_of_refused, band, visitors)
        for participant, now in results_now.items():
            yield Prospect(participant, now, results_without_visitors.get(participant.station, now))
