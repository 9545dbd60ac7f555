"""What the clock offers: under each scoring rule, and with VHF options."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from fractions import Fraction
from functools import partial
from statistics import median_low

import numpy as np

from auction.auditing.draws import MEDIAN_PER_PERSON
from auction.auditing.licences import channels_of
from auction.auditing.market import Market
from auction.auditing.state import ACTIVE, IN_PLAY, Bidder, Score, State
from repacker import Band
from repacker.verifying.links import share_no_channel

_TOP_SCORE = 900  # of a bid within its turn, clique by clique
_LEAST_FREE = 0.5  # channels that a station counts as having, in a vacancy


def base_prices(market: Market) -> list[Fraction]:
    """Return the base price of each round, from the opening one down to 0."""
    prices = [market.first_price]
    while prices[-1] > 0:
        if prices[-1] * (1 - market.kept_each_round) >= market.least_fall:
            prices.append(prices[-1] * market.kept_each_round)
        else:
            prices.append(max(prices[-1] - market.least_fall, Fraction(0)))
    return prices


class Scoring(ABC):
    """A rule that ranks bids. `readings` are those of its clock, falling."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.readings: list[Score] = list(base_prices(market))

    @abstractmethod
    def score(self, bidder: Bidder, bid: int) -> Score:
        """Score a bid. The highest is rejected first."""

    def offer(self, bidder: Bidder, clock: Score) -> int:
        """Return the highest bid, up to the station's price, that scores no more than the clock."""
        if self.score(bidder, bidder.price) <= clock:
            return bidder.price
        lowest_above = bisect_right(range(bidder.price), clock, key=partial(self.score, bidder))
        return max(lowest_above - 1, 0)


class ByVolume(Scoring):
    """Ranks by value per unit of volume, as the FCC did."""

    def score(self, bidder: Bidder, bid: int) -> Score:
        return Fraction(bid, bidder.volume)

    def offer(self, bidder: Bidder, clock: Score) -> int:
        return min(math.floor(bidder.volume * clock), bidder.price)


class VirtualCost(Scoring):
    """Ranks by `v + F(v) / f(v)` under the lognormal model, per root of interference count."""

    def __init__(self, market: Market) -> None:
        """The clock is such that the station of median volume gets the base clock's offers."""
        super().__init__(market)
        volume, station = median_low((volume, each) for each, volume in market.volumes.items())
        self.readings = [self._cost(station, math.floor(volume * q)) for q in self.readings]

    def score(self, bidder: Bidder, bid: int) -> Score:
        return self._cost(bidder.station, bid)

    def _cost(self, station: int, bid: int) -> float:
        if bid == 0:
            return 0.0
        median = MEDIAN_PER_PERSON * self.market.population(station)
        z = min(math.log(bid / median), 30)  # beyond 30 deviations the ratio overflows
        growth = math.exp(min(z * z, 30 * 30) / 2)
        ratio = math.sqrt(math.pi / 2) * math.erfc(-z / math.sqrt(2)) * growth  # a normal's F / f
        return bid * (1 + ratio) / math.sqrt(self.market.interference_counts[station])


class CliqueByClique(Scoring):
    """Rejects each clique's most valuable station, then its second: a turn for each channel."""

    def __init__(self, state: State, first_target: int, last_target: int) -> None:
        super().__init__(state.market)
        self._gone = state.gone
        self._turns = len(channels_of(Band.UHF, last_target))
        self._top = math.ceil(self.market.opening_price * max(self.market.volumes.values()))
        floors = [turn * (_TOP_SCORE + 1) for turn in reversed(range(self._turns))]
        scale = _TOP_SCORE / self.market.opening_price
        self.readings = [floor + scale * price for floor in floors for price in self.readings]

        links = self.market.constraints(dict.fromkeys(self.market.licences, Band.UHF), first_target)
        rivals: dict[int, set[int]] = {station: set() for station in links.stations}
        for link in np.flatnonzero(share_no_channel(links)):
            rivals[links.stations[links.subject[link]]].add(links.stations[links.peer[link]])
        self._clique_of: dict[int, set[int]] = {}
        for first in sorted(rivals, key=lambda station: -len(rivals[station])):
            clique: set[int] = set()
            candidates = {first} - self._clique_of.keys()
            joinable = rivals[first] - self._clique_of.keys()
            while candidates:  # the one with most rivals among them joins; ties go to the lowest id
                joiner = min((-len(rivals[each] & candidates), each) for each in candidates)[1]
                clique.add(joiner)
                self._clique_of[joiner] = clique
                candidates = joinable = joinable & rivals[joiner]

    def score(self, bidder: Bidder, bid: int) -> Score:
        turns_left = max(self._turns - 1 - len(self._clique_of[bidder.station] & self._gone), 0)
        return turns_left * (_TOP_SCORE + 1) + Fraction(_TOP_SCORE * bid, self._top)


def lower_benchmarks(state: State) -> None:
    """Lower each benchmark of those in play by its share `r` of the base price's fall."""
    vacancies = {band: _vacancies(state, band) for band in state.market.bands}
    for bidder in state.having(*IN_PLAY):
        p = bidder.benchmarks
        roots = []
        for band, by_station in vacancies.items():
            vacancy = by_station.get(bidder.station, 1.0)
            if band > bidder.home and p[bidder.home] <= 0:  # the least that a vacancy can be
                vacancy = _LEAST_FREE / len(channels_of(band, state.max_channel))
            roots.append(math.sqrt(vacancy))
        low, high, uhf = roots
        r_high = 360 * uhf / (540 * high + 360 * uhf)
        r_low = r_high + (1 - r_high) * 315 * high / (225 * low + 315 * high)
        fall = p[Band.OFF_AIR] - float(state.clock)
        p[Band.OFF_AIR] = float(state.clock)
        p[Band.LOW_VHF] = max(p[Band.LOW_VHF] - r_low * fall, 0)
        p[Band.HIGH_VHF] = max(p[Band.HIGH_VHF] - r_high * fall, 0)


def _vacancies(state: State, band: Band) -> dict[int, float]:
    """Return the mean share of free channels over the movers among a station and its neighbours."""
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


def vhf_scores(state: State, bidder: Bidder) -> dict[Band, Score]:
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
