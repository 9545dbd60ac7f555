"""A station's status between rounds and between stages."""

from collections.abc import Iterable, Mapping

import numpy as np

from auction.engine.state import ACTIVE, GONE, Participant, State, Status
from repacker import Band, Constraints, Result


def review(state: State, participants: Iterable[Participant]) -> None:
    """Settle who is a provisional winner and who is only currently infeasible."""
    for p, fits, ever in _prospects(state, participants):
        if not ever.feasible:
            state.freeze(p, ever)
        elif p.status is Status.BIDDING and not fits.feasible:
            state.mark(p, Status.CURRENTLY_INFEASIBLE, fits.verdict.value)
        elif p.status is Status.CURRENTLY_INFEASIBLE and fits.feasible:
            state.mark(p, Status.BIDDING, "fits again")


def reopen(state: State) -> None:
    """In a new stage, whoever may now fit waits for the clock to come down to its own point."""
    for p, _, ever in _prospects(state, state.having(Status.PROVISIONAL_WINNER, *ACTIVE)):
        if ever.feasible:
            state.mark(p, Status.PENDING_CATCH_UP, "new stage")
        elif p.status is not Status.PROVISIONAL_WINNER or p.reason != ever.verdict.value:
            state.mark(p, Status.PROVISIONAL_WINNER, ever.verdict.value)  # its point stands


def _prospects(
    state: State, participants: Iterable[Participant]
) -> Iterable[tuple[Participant, Result, Result]]:
    """Whether each fits at home now, and whether it would once the active visitors left.

    Higher bands come first, since their stations are the visitors of the lower ones.
    """
    everyone = list(participants)
    for band in (Band.UHF, Band.HIGH_VHF, Band.LOW_VHF):
        visitors = [p.station for p in state.having(*ACTIVE) if p.option is band]
        fits = {p: state.fits(p) for p in everyone if p.home is band}
        refused = [p.station for p, now in fits.items() if not now.feasible]
        later = state.airwaves.ask_without(refused, band, visitors)
        for p, now in fits.items():
            yield p, now, later.get(p.station, now)


def release_unneeded(state: State, bands: Mapping[Band, Constraints]) -> bool:
    """Repack the stations that no future can crowd out of their home band; whether there are any.

    The test is safe but not complete: such a station has more channels than could be blocked by
    all its neighbours who are in the band or may yet move there, or be packed in a later stage.
    """
    exits_before = len(state.rejected)
    for band, constraints in bands.items():
        rivals = np.ones(len(constraints.ids), bool)
        out = (
            p.station
            for p in state.participants
            if p.home < band or p.option > band or (p.status in GONE and p.home is not band)
        )
        rivals[constraints.rows(out)] = False
        safe = constraints.always_fits(rivals)
        for p in list(state.having(*ACTIVE)):
            if p.home is band and safe[constraints.index[p.station]]:
                room = state.fits(p)
                if room.feasible:
                    state.exit(p, room, p.price, Status.NOT_NEEDED)
    return len(state.rejected) > exits_before
