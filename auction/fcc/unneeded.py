"""Stations that the auction can never need."""

from collections.abc import Mapping

import numpy as np

from auction.engine.state import ACTIVE, GONE, State, Status
from repacker import Band, Constraints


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
