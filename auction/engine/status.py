"""A station's status between rounds."""

from collections.abc import Iterable

from auction.engine.state import ACTIVE, Participant, State, Status
from repacker import Result


def review(state: State, participants: Iterable[Participant], reason: str = "fits again") -> None:
    """Settle who is a provisional winner and who is only currently infeasible."""
    free = state.airwaves.has_free_channel  # settles nearly all of them, with nothing to change
    doubtful = (
        p for p in participants if p.status is not Status.BIDDING or not free(p.station, p.home)
    )
    for p, fits, ever in prospects(state, doubtful):
        if state.is_final(ever):
            state.freeze(p, ever)
        elif p.status is Status.BIDDING and not fits.feasible:
            state.refuse(p, Status.CURRENTLY_INFEASIBLE, fits)
        elif p.status is Status.CURRENTLY_INFEASIBLE and fits.feasible:
            state.mark(p, Status.BIDDING, reason)


def prospects(
    state: State, participants: Iterable[Participant]
) -> Iterable[tuple[Participant, Result, Result]]:
    """Whether each fits at home now, and whether it would once the active visitors left.

    Higher bands come first, since their stations are the visitors of the lower ones.
    """
    everyone = list(participants)
    for band in sorted(state.airwaves.checkers, reverse=True):
        visitors = [p.station for p in state.having(*ACTIVE) if p.option is band]
        fits = {p: state.fits(p) for p in everyone if p.home is band}
        refused = {p.station: state.stake(p.price) for p, now in fits.items() if not now.feasible}
        later = state.airwaves.ask_without(refused, band, visitors)
        for p, now in fits.items():
            yield p, now, later.get(p.station, now)
