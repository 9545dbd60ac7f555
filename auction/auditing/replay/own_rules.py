"""A user's own code in the replay, which shows it and asks it just what the run did."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median_low
from typing import NamedTuple

from auction.auditing.replay.bands_and_values import ReplayLicence, channels_of, home_of
from auction.plugins.checked import CheckedBidder, CheckedScoring
from auction.plugins.options import Options
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import UserCode
from auction.rules.auction_view import AuctionView as AuctionView
from auction.rules.bidders import Licence
from auction.rules.paper_scoring import CliqueByClique
from auction.rules.revenue import StageView as StageView
from auction.rules.scoring_checks import follows_auction, has_own_schedule
from repacker import Band, Constraints, Dataset, Station
from repacker.support.limits import MAX_NUMBER

Score = Fraction | float
TOP_SCORE = 900  # of a bid within its turn, clique by clique
_MOST_EARLY_ROUNDS = 300


class GivenCode(NamedTuple):
    """A user's code, with the options that it had in the run."""

    code: UserCode
    options: Options


def public_market(
    data: Dataset,
    stations: Mapping[int, Station],
    volumes: Mapping[int, int],
    bands: Sequence[Band],
    max_channel: int,
) -> PublicMarket:
    """Return what a user's code knows. An area goes by the first spelling of its name."""
    names: dict[str, str] = {}
    respelled = {}
    for station, facts in stations.items():
        respelled[station] = replace(facts, dma=names.setdefault(facts.dma.casefold(), facts.dma))

    def constraints_up_to(target: int) -> Constraints:
        domains = {}
        for station, facts in stations.items():
            highest = target - 1 if facts.country == "CA" else target
            own_bands = [band for band in bands if band <= home_of(facts)]
            domains[station] = [each for band in own_bands for each in channels_of(band, highest)]
        return data.constraints.restrict(domains)

    return PublicMarket(respelled, volumes, max_channel, constraints_up_to)


class OwnRule:
    """A user's scoring rule, with the readings of its clock and its opening offers.

    Args:
        scoring: The rule.
        volumes: Those of the stations that may bid.
        prices: The base clock's, from the opening one down to 0.
        step: The larger of its two decrements, as a share.
    """

    def __init__(
        self,
        scoring: CheckedScoring,
        volumes: Mapping[int, int],
        prices: Sequence[Fraction],
        step: Fraction,
    ) -> None:
        self.scoring = scoring
        self.follows = follows_auction(scoring)
        usual = {station: math.floor(volume * prices[0]) for station, volume in volumes.items()}
        self.opening_offers = dict(usual)
        self.readings: list[Score] = []
        if has_own_schedule(scoring.rule):
            self.readings = list(scoring.schedule())
            if self.readings[0] < math.inf:
                self._open_at_first_reading()
                return
        elif isinstance(scoring.rule, CliqueByClique):
            self.readings = readings_by_turn(prices, max(scoring.rule.channels, 1))
        scores = {station: scoring.score(station, usual[station], {}) for station in usual}
        if not self.readings:
            scales = [
                Fraction(f"{float(score) * volumes[station] / usual[station]:.9g}")
                for station, score in scores.items()
                if usual[station] and 0 < score < math.inf
            ]
            self.readings = _stretched(prices, scales or [Fraction(1)], step)
        for station, score in scores.items():  # only a cap of the rule's own lowers these
            if finite := [each for each in (self.readings[0], score) if each != math.inf]:
                offer = scoring.offer(station, max(finite), {}, usual[station])
                self.opening_offers[station] = offer

    def _open_at_first_reading(self) -> None:
        for station in self.opening_offers:
            offer = self.scoring.offer(station, self.readings[0], {}, MAX_NUMBER)
            if offer != MAX_NUMBER:
                self.opening_offers[station] = offer


def _stretched(prices: Sequence[Fraction], scales: list[Fraction], step: Fraction) -> list[Score]:
    """The base prices times the median scale, after early rounds that start from the highest."""
    median = median_low(scales)
    readings = [price * median for price in prices]
    highest = prices[0] * max(scales)
    for _ in range(_MOST_EARLY_ROUNDS):
        if readings[0] < highest:
            readings.insert(0, readings[0] * (1 + step))
    return list(readings)


def readings_by_turn(prices: Sequence[Fraction], turns: int) -> list[Score]:
    """Clique by clique, the clock runs from 900 to 0 in each turn, above the turns still left."""
    floors = [turn * (TOP_SCORE + 1) for turn in reversed(range(turns))]
    return [floor + TOP_SCORE * price / prices[0] for floor in floors for price in prices]


class OwnBidder:
    """A user's bidder."""

    def __init__(self, bidder: CheckedBidder, licences: Mapping[int, ReplayLicence]) -> None:
        self._bidder = bidder
        self._licences = {}
        for station, own in licences.items():
            values = {band: own.values[band] for band in own.values if 0 < band <= own.home}
            options = None if own.options is None else tuple(own.options)
            self._licences[station] = Licence(station, own.home, values, options)

    def takes_part(self, station: int, option: Band, offer: int) -> bool:
        """To it, an offer to move is one to go off the air, plus the value that it would keep."""
        licence = self._licences[station]
        return self._bidder.takes_part(licence, offer + licence.values.get(option, 0))

    def bid(self, station: int, held: Band, offers: Mapping[Band, int]) -> tuple[Band, Band]:
        """Return its choice, and its fallback."""
        choice, fallback = self._bidder.bid(self._licences[station], held, offers)
        return choice, held if fallback is None else fallback

    def accepts(self, station: int, held: Band, offer: int) -> bool:
        """Say whether it stays at this offer, when all else that it can do is to exit."""
        choice, _ = self.bid(station, held, {held: offer, self._licences[station].home: 0})
        return choice is held

    def sealed_bid(self, station: int, price: int) -> int:
        """Find by bisection the lowest offer that it accepts, or else its price."""
        if not self.accepts(station, Band.OFF_AIR, price):
            return price
        declined, accepted = -1, price
        while declined + 1 < accepted:
            offer = (declined + accepted) // 2
            if self.accepts(station, Band.OFF_AIR, offer):
                accepted = offer
            else:
                declined = offer
        return accepted
