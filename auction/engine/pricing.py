"""The offers of a round: from a scoring rule, or from the FCC's benchmarks with VHF options."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from auction.engine.state import Participant, State
from auction.engine.vacancy import Vacancies
from auction.scoring import OPENING_BASE_PRICE, Score, Scoring
from repacker import Band

Benchmarks = tuple[float, float, float, float]  # per unit of volume, in the order of `Band`
OPENING_BENCHMARKS: Benchmarks = (OPENING_BASE_PRICE, 675, 360, 0)


class Pricing(Protocol):
    def open_round(self, state: State, queue: Sequence[Participant]) -> Mapping[int, float]:
        """Price the round. Gives the fall in each offer per unit of volume; absent means equal."""

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        """The offer for each option still open to the station, and 0 for its home band."""

    def advance(self, state: State, p: Participant) -> None:
        """Bring a station that has not frozen for good up to this round's clock."""


class ScoredPricing(NamedTuple):
    """One option, off the air, at the price that the scoring rule reads from the clock."""

    scoring: Scoring

    def open_round(self, state: State, queue: Sequence[Participant]) -> Mapping[int, float]:
        return {}

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        offer = self.scoring.offer(p.station, state.clock, state.rejected, p.price)
        return {Band.OFF_AIR: offer, p.home: 0}

    def advance(self, state: State, p: Participant) -> None:
        p.clock = state.clock


def unit_price(benchmarks: Benchmarks, option: Band, home: Band) -> float:
    return max(0, min(benchmarks[Band.OFF_AIR], benchmarks[option] - benchmarks[home]))


def opening_offer(volume: int, option: Band, home: Band) -> int:
    return int(volume * unit_price(OPENING_BENCHMARKS, option, home))


def reduction_coefficients(vacancy: Mapping[Band, float]) -> Benchmarks:
    """The share of the base clock's fall by which each benchmark falls."""
    low, high, uhf = (math.sqrt(vacancy[b]) for b in (Band.LOW_VHF, Band.HIGH_VHF, Band.UHF))
    r_high = 360 * uhf / (540 * high + 360 * uhf)
    r_low = r_high + (1 - r_high) * 315 * high / (225 * low + 315 * high)
    return (1, r_low, r_high, 0)


class BenchmarkPricing:
    """Prices for all options, which fall faster where a band has more room."""

    def __init__(self, volumes: Mapping[int, int], vacancies: Vacancies) -> None:
        self.volumes = volumes
        self.vacancies = vacancies
        self.benchmarks = dict.fromkeys(volumes, OPENING_BENCHMARKS)
        self._next: dict[int, Benchmarks] = {}

    def open_round(self, state: State, queue: Sequence[Participant]) -> Mapping[int, float]:
        measured = self.vacancies.measure(state, self.volumes)
        falls = {}
        for p in queue:
            old = self.benchmarks[p.station]
            vacancy = {
                band: self.vacancies.floor(band)
                if band > p.home and old[p.home] <= 0
                else measured[band].get(p.station, 1.0)
                for band in measured
            }
            _, low, high, _ = reduction_coefficients(vacancy)
            fall = float(p.clock - state.clock)
            new = (float(state.clock), max(old[1] - low * fall, 0), max(old[2] - high * fall, 0), 0)
            self._next[p.station] = new
            falls[p.station] = unit_price(old, p.option, p.home) - unit_price(new, p.option, p.home)
        return falls

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        benchmarks, offers = self._next[p.station], {p.home: 0}
        for option in map(Band, range(p.option, p.home)):
            if option is p.option or self.vacancies.has_channel(p.station, option):
                price: Score = unit_price(benchmarks, option, p.home)
                if price == benchmarks[Band.OFF_AIR]:
                    price = state.clock  # the same number, but exact
                top, bottom = price.as_integer_ratio()
                offers[option] = self.volumes[p.station] * top // bottom
        offers[p.option] = min(offers[p.option], p.price)
        return offers

    def advance(self, state: State, p: Participant) -> None:
        p.clock = state.clock
        self.benchmarks[p.station] = self._next[p.station]
