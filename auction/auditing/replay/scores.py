"""What the clock offers under each scoring rule."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from statistics import median_low

import numpy as np

from auction.auditing.replay.bands_and_values import channels_of
from auction.auditing.replay.own_rules import TOP_SCORE, readings_by_turn
from auction.auditing.replay.statuses import FROZEN, BiddingStation, ReplayState, Score
from auction.auditing.replay.value_draws import MEDIAN_PER_PERSON
from auction.auditing.replay.who_bids import VOLUME_FACTORS
from repacker import Band
from repacker.verifying.links import share_no_channel


class ReplayScoring(ABC):
    """A rule that ranks bids. `readings` are those of its clock, falling."""

    def __init__(self, state: ReplayState, targets: Sequence[int]) -> None:
        self.market = state.market
        self.readings: list[Score] = list(self.market.base_prices)

    def open_stage(self) -> None:  # noqa: B027 (only a user's rule has anything to do)
        """Take note that a stage's bidding starts."""

    @abstractmethod
    def score(self, bidder: BiddingStation, bid: int) -> Score:
        """Score a bid. The highest is rejected first."""

    def offer(self, bidder: BiddingStation, clock: Score) -> int:
        """Return the highest bid, up to the station's price, that scores no more than the clock."""
        if self.score(bidder, bidder.price) <= clock:
            return bidder.price
        lowest_above = bisect_right(range(bidder.price), clock, key=partial(self.score, bidder))
        return max(lowest_above - 1, 0)


class ByVolume(ReplayScoring):
    """Ranks by value per unit of volume, as the FCC did."""

    def score(self, bidder: BiddingStation, bid: int) -> Score:
        return Fraction(bid, bidder.volume)

    def offer(self, bidder: BiddingStation, clock: Score) -> int:
        return min(math.floor(bidder.volume * clock), bidder.price)


class ByVirtualCost(ReplayScoring):
    """Ranks by `v + F(v) / f(v)` under the lognormal model, per root of interference count."""

    def __init__(self, state: ReplayState, targets: Sequence[int]) -> None:
        """The clock is such that the station of median volume gets the base clock's offers."""
        super().__init__(state, targets)
        volume, station = median_low((volume, each) for each, volume in self.market.volumes.items())
        self.readings = [self._cost(station, math.floor(volume * q)) for q in self.readings]

    def score(self, bidder: BiddingStation, bid: int) -> Score:
        return self._cost(bidder.station, bid)

    def _cost(self, station: int, bid: int) -> float:
        if bid == 0:
            return 0.0
        median = MEDIAN_PER_PERSON * self.market.population(station)
        z = min(math.log(bid / median), 30)  # beyond 30 deviations the ratio overflows
        growth = math.exp(min(z * z, 30 * 30) / 2)
        ratio = math.sqrt(math.pi / 2) * math.erfc(-z / math.sqrt(2)) * growth  # a normal's F / f
        return bid * (1 + ratio) / math.sqrt(self.market.interference_counts[station])


class ByClique(ReplayScoring):
    """Rejects each clique's most valuable station, then its second: a turn for each channel."""

    def __init__(self, state: ReplayState, targets: Sequence[int]) -> None:
        super().__init__(state, targets)
        self._gone = state.gone
        self._turns = len(channels_of(Band.UHF, targets[-1]))
        self._top = math.ceil(self.market.opening_price * max(self.market.volumes.values()))
        self.readings = readings_by_turn(self.market.base_prices, self._turns)

        links = self.market.constraints(dict.fromkeys(self.market.licences, Band.UHF), targets[0])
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

    def score(self, bidder: BiddingStation, bid: int) -> Score:
        gone = self._clique_of[bidder.station] & self._gone.keys()
        turns_left = max(self._turns - 1 - len(gone), 0)
        return turns_left * (TOP_SCORE + 1) + Fraction(TOP_SCORE * bid, self._top)


class ByOwnRule(ReplayScoring):
    """Ranks and offers as the user's own rule does, and tells it of each exit and freeze."""

    def __init__(self, state: ReplayState, targets: Sequence[int]) -> None:
        super().__init__(state, targets)
        assert self.market.own_rule is not None
        self._state = state
        self._rule = self.market.own_rule
        self.readings = self._rule.readings

    def score(self, bidder: BiddingStation, bid: int) -> Score:
        return self._rule.scoring.score(bidder.station, bid, self._state.gone)

    def offer(self, bidder: BiddingStation, clock: Score) -> int:
        return self._rule.scoring.offer(bidder.station, clock, self._state.gone, bidder.price)

    def open_stage(self) -> None:
        if self._rule.follows:
            self._rule.scoring.on_stage(self._state.view())
            self._state.on_leaving = self._tell

    def _tell(self, bidder: BiddingStation) -> None:
        if bidder.status == FROZEN:
            self._rule.scoring.on_freeze(bidder.station, self._state.view())
        else:
            self._rule.scoring.on_exit(bidder.station, self._state.view())


SCORING_RULES: Mapping[str, type[ReplayScoring]] = {
    **dict.fromkeys(VOLUME_FACTORS, ByVolume),
    "virtual-cost": ByVirtualCost,
    "clique-by-clique": ByClique,
}
