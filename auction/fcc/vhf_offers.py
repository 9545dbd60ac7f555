"""The FCC's offers with VHF options, from benchmarks that fall with each band's vacancy.

Each station has a benchmark price for each option. An offer is the benchmark of the option less
that of the home band, times the station's volume. `docs/rules.md` has the formulas.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import cast

from auction.engine.state import Participant, State
from auction.fcc.vacancy import Vacancies
from auction.rules.base_clock import FCC_CLOCK, BaseClock, follows_raised_clock
from auction.rules.scoring import Score
from repacker import Band

# One number for each option, indexed by `Band`. It is a plain tuple for speed, as each station
# gets new ones in each round.
ByOption = tuple[float, float, float, float]
_OPTIONS = tuple(Band)
_OFF_AIR = Band.OFF_AIR  # looked up once, since finding a member of an enum is slow


def unit_price(benchmarks: ByOption, option: Band, home: Band) -> float:
    """Return the offer per unit of volume for giving up the home band for this option."""
    return max(0, min(benchmarks[_OFF_AIR], benchmarks[option] - benchmarks[home]))


def reduction_coefficients(
    opening: ByOption, low_vhf: float, high_vhf: float, uhf: float
) -> ByOption:
    """Return the share of the base clock's fall that each benchmark takes, from the vacancies.

    The weights are gaps between the `opening` benchmarks. So where the three vacancies are equal,
    the benchmarks keep their opening proportions.
    """
    p_off, p_low, p_high, _ = opening
    root_low = math.sqrt(low_vhf)
    root_high = math.sqrt(high_vhf)
    root_uhf = math.sqrt(uhf)
    r_high = p_high * root_uhf / ((p_off - p_high) * root_high + p_high * root_uhf)
    gap = p_low - p_high
    r_low = r_high + (1 - r_high) * gap * root_high / ((p_off - p_low) * root_low + gap * root_high)
    return (1, r_low, r_high, 0)


class BenchmarkOffers:
    """The offer rule with VHF options, whose benchmarks fall with the vacancy around a station.

    Attributes:
        clock: The base clock, which sets the opening benchmarks.
        volumes: The volume of each station that may bid.
        vacancies: What measures the room in each band. Each stage sets its own.
        benchmarks: Each station's benchmarks per unit of volume, which last from stage to stage.
    """

    def __init__(self, clock: BaseClock, volumes: Mapping[int, int], vacancies: Vacancies) -> None:
        self.clock = clock
        self.volumes = volumes
        self.vacancies = vacancies
        opening = cast(ByOption, tuple(map(float, clock.benchmarks)))
        self.benchmarks = dict.fromkeys(volumes, opening)
        # Only their proportions count. One scale keeps the rounding the same at any opening price.
        on_fcc_scale = replace(clock, opening_price=FCC_CLOCK.opening_price).benchmarks
        self._proportions = cast(ByOption, tuple(map(float, on_fcc_scale)))

    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        """Lower the benchmarks of the stations in play, each by its share of the clock's fall."""
        if self._is_raised(state):  # they stand still until the clock is below the opening price
            return
        vacancies_by_band = self.vacancies.measure(state, self.volumes)
        floors = self.vacancies.floors
        base_price = float(state.clock)
        # This runs for each station in each round, so its steps are not functions of their own.
        for participant in in_play:
            station = participant.station
            home = participant.home
            benchmarks = self.benchmarks[station]

            vacancies = []
            for band, vacancy_by_station in vacancies_by_band.items():
                if band > home and benchmarks[home] <= 0:
                    vacancies.append(floors[band])
                else:  # a band to which nobody near may move is wholly vacant
                    vacancies.append(vacancy_by_station.get(station, 1.0))
            _, r_low, r_high, _ = reduction_coefficients(self._proportions, *vacancies)

            off_air, low_vhf, high_vhf, _ = benchmarks
            fall = off_air - base_price
            low_vhf = max(low_vhf - r_low * fall, 0)
            high_vhf = max(high_vhf - r_high * fall, 0)
            self.benchmarks[station] = (base_price, low_vhf, high_vhf, 0)

    def offers(self, state: State, participant: Participant) -> Mapping[Band, int]:
        """Return the offers for the option held, and for each higher one in which it has a channel.

        The offer for the option held is never above the price that the station has accepted.
        """
        if self._is_raised(state):
            return self._raised_clock_offers(state, participant)
        station = participant.station
        home = participant.home
        held = participant.option
        benchmarks = self.benchmarks[station]
        base_price = benchmarks[_OFF_AIR]
        offers = {home: 0}
        for option in _OPTIONS[held:home]:
            if option is held or station in self.vacancies.with_channels[option]:
                price: Score = unit_price(benchmarks, option, home)
                if price == base_price:
                    price = state.clock  # the same number, but exact
                numerator, denominator = price.as_integer_ratio()
                offers[option] = self.volumes[station] * numerator // denominator
        offers[held] = min(offers[held], participant.price)
        if participant.reserve is not None:
            return {option: min(offer, participant.reserve) for option, offer in offers.items()}
        return offers

    def offered_score(self, state: State, participant: Participant) -> float:
        """Return the offer for the option that it holds, per unit of volume and before rounding."""
        held = participant.option
        if not self._is_raised(state):
            return unit_price(self.benchmarks[participant.station], held, participant.home)
        if follows_raised_clock(held, participant.home):
            return float(state.clock)
        return float(self.clock.opening_score(held, participant.home))

    def _is_raised(self, state: State) -> bool:
        """Say whether the clock has yet to fall below the opening price."""
        return self.clock.raises > 0 and state.clock >= self.clock.opening_price

    def _raised_clock_offers(self, state: State, participant: Participant) -> Mapping[Band, int]:
        """Return the offers while the clock is raised, when only UHF stations off the air bid."""
        offer = participant.price
        if follows_raised_clock(participant.option, participant.home):
            offer = min(int(self.volumes[participant.station] * state.clock), offer)
        return {participant.home: 0, participant.option: offer}
