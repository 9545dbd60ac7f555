"""Stations that the auction can never need."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from auction.engine.state import ACTIVE, GONE, State, Status
from repacker import Band, Constraints


def release_unneeded(state: State, bands: Mapping[Band, Constraints]) -> bool:
    """Repack the stations that no future can crowd out of their home band. Say if there were any.

    The test is safe but not complete: such a station has more channels than could be blocked by
    all its neighbors who are in the band or may yet move there, or be packed in a later stage.
    """
    exits_before = len(state.rejected)
    active = state.having(*ACTIVE)
    for band, constraints in bands.items():
        always_fits = constraints.always_fits(_possible_rivals(state, band, constraints))
        for participant in active:
            if participant.home is band and always_fits[constraints.index[participant.station]]:
                result = state.check_at_home(participant)
                if result.feasible:
                    state.exit(participant, result, participant.price, Status.NOT_NEEDED)
    return len(state.rejected) > exits_before


def _possible_rivals(state: State, band: Band, constraints: Constraints) -> NDArray[np.bool_]:
    """Return, for each row of the constraints, whether that station may ever be in the band."""
    # This runs for each station in each round, so the test is not a function of its own.
    ruled_out = [
        participant.station
        for participant in state.participants
        if participant.home < band  # nobody goes above its home band
        or participant.option > band  # nobody moves down
        or (participant.status in GONE and participant.home is not band)
    ]
    is_rival = np.ones(len(constraints.ids), bool)
    is_rival[constraints.rows(ruled_out)] = False
    return is_rival
