"""The offers with VHF options, from benchmarks that fall with each band's vacancy."""

import math
from fractions import Fraction

import numpy as np

from auction.auditing.replay.bands_and_values import FCC_BENCHMARKS, channels_of, opening_benchmarks
from auction.auditing.replay.statuses import ACTIVE, IN_PLAY, BiddingStation, ReplayState, Score
from repacker import Band

_LEAST_FREE = 0.5  # a station with no free channel counts as having half of one


def lower_benchmarks(state: ReplayState) -> None:
    """Lower the benchmarks `p` of each station in play, by a share `r` of the clock's fall."""
    vacancies = {band: _vacancies(state, band) for band in state.market.bands}
    opening = opening_benchmarks(Fraction(FCC_BENCHMARKS[Band.OFF_AIR]), state.settings)
    p_off, p_low, p_high, _ = map(float, opening.values())
    gap = p_low - p_high
    for bidder in state.having(*IN_PLAY):
        p = bidder.benchmarks
        roots = []
        for band, by_station in vacancies.items():
            vacancy = by_station.get(bidder.station, 1.0)
            if band > bidder.home and p[bidder.home] <= 0:  # the least that a vacancy can be
                vacancy = _LEAST_FREE / len(channels_of(band, state.max_channel))
            roots.append(math.sqrt(vacancy))
        low, high, uhf = roots
        r_high = p_high * uhf / ((p_off - p_high) * high + p_high * uhf)
        r_low = r_high + (1 - r_high) * gap * high / ((p_off - p_low) * low + gap * high)
        fall = p[Band.OFF_AIR] - float(state.clock)
        p[Band.OFF_AIR] = float(state.clock)
        p[Band.LOW_VHF] = max(p[Band.LOW_VHF] - r_low * fall, 0)
        p[Band.HIGH_VHF] = max(p[Band.HIGH_VHF] - r_high * fall, 0)


def _vacancies(state: ReplayState, band: Band) -> dict[int, float]:
    """For each station, average the share of free channels over the movers at or next to it."""
    plan = state.airwaves.bands[band].plan
    links = plan.constraints
    own = np.zeros((len(links.ids), 2))  # a mover's volume times its share, and its volume
    near = np.zeros_like(own)
    for mover in state.having(*ACTIVE):
        if mover.option < band and mover.licence.permits(band):
            free = max(plan.free_channels(mover.station), _LEAST_FREE)
            share = free / len(channels_of(band, state.max_channel))
            row = links.index[mover.station]
            own[row] = (mover.volume * share, mover.volume)
            near[links.peer[links.start[row] : links.start[row + 1]]] += own[row]
    sums = zip(links.stations, (own + near).tolist(), strict=True)
    return {station: shares / volume for station, (shares, volume) in sums if volume}


def vhf_scores(state: ReplayState, bidder: BiddingStation) -> dict[Band, Score]:
    """Return the offers per unit of volume: for its option, and each higher one with a channel."""
    if state.clock >= state.market.opening_price:  # under a raised clock, nothing else falls yet
        if (bidder.option, bidder.home) == (Band.OFF_AIR, Band.UHF):
            return {Band.OFF_AIR: state.clock}
        return {bidder.option: state.market.opening_score(bidder.option, bidder.home)}
    p = bidder.benchmarks
    scores: dict[Band, Score] = {}
    for option in map(Band, range(bidder.option, bidder.home)):
        if option is bidder.option or state.airwaves.bands[option].has_channels(bidder.station):
            score = max(0, min(p[Band.OFF_AIR], p[option] - p[bidder.home]))
            scores[option] = state.clock if score == p[Band.OFF_AIR] else Fraction(score)
    return scores
