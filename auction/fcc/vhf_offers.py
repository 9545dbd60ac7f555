"""The FCC's offers with VHF options, from benchmarks that fall with each band's vacancy."""

import math
from collections.abc import Mapping, Sequence

from auction.engine.state import Participant, State
from auction.fcc.vacancy import Vacancies
from auction.scoring import OPENING_BASE_PRICE, OPENING_BENCHMARKS, Score, raised_opening
from repacker import Band

Benchmarks = tuple[float, float, float, float]  # per unit of volume, in the order of `Band`
_OPTIONS = tuple(Band)


def unit_price(benchmarks: Benchmarks, option: Band, home: Band) -> float:
    return max(0, min(benchmarks[0], benchmarks[option] - benchmarks[home]))


def opening_score(option: Band, home: Band, raises: int = 0) -> Score:
    """The opening offer per unit of volume. A raised clock raises only UHF's, to go off the air."""
    if (option, home) == (Band.OFF_AIR, Band.UHF):
        return raised_opening(raises)
    return unit_price(OPENING_BENCHMARKS, option, home)


def opening_offer(volume: int, option: Band, home: Band, raises: int = 0) -> int:
    return int(volume * opening_score(option, home, raises))


def reduction_coefficients(low_vhf: float, high_vhf: float, uhf: float) -> Benchmarks:
    """From the bands' vacancies, the share of the base clock's fall that each benchmark takes."""
    low, high, uhf = math.sqrt(low_vhf), math.sqrt(high_vhf), math.sqrt(uhf)
    r_high = 360 * uhf / (540 * high + 360 * uhf)
    r_low = r_high + (1 - r_high) * 315 * high / (225 * low + 315 * high)
    return (1, r_low, r_high, 0)


def _is_raised(p: Participant) -> bool:
    return (p.option, p.home) == (Band.OFF_AIR, Band.UHF)


class BenchmarkPricing:
    """Prices for all options, which fall faster where a band has more room."""

    def __init__(self, volumes: Mapping[int, int], vacancies: Vacancies) -> None:
        self.volumes = volumes
        self.vacancies = vacancies
        self.benchmarks: dict[int, Benchmarks] = dict.fromkeys(volumes, OPENING_BENCHMARKS)

    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        if state.clock >= OPENING_BASE_PRICE:  # a raised clock, under which they stand still
            return
        measured = self.vacancies.measure(state, self.volumes)
        floors, now = self.vacancies.floors, float(state.clock)
        for p in in_play:
            station, home = p.station, p.home
            old = self.benchmarks[station]
            vacancies = [
                floors[band] if band > home and old[home] <= 0 else own.get(station, 1.0)
                for band, own in measured.items()
            ]
            _, low, high, _ = reduction_coefficients(*vacancies)
            fall = old[0] - now
            new = (now, max(old[1] - low * fall, 0), max(old[2] - high * fall, 0), 0)
            self.benchmarks[station] = new

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        station, home = p.station, p.home
        if state.clock >= OPENING_BASE_PRICE:  # only UHF stations off the air bid
            falling = int(self.volumes[station] * state.clock) if _is_raised(p) else p.price
            return {home: 0, p.option: min(falling, p.price)}
        benchmarks, offers = self.benchmarks[station], {home: 0}
        for option in _OPTIONS[p.option : home]:
            if option is p.option or station in self.vacancies.with_channels[option]:
                price: Score = unit_price(benchmarks, option, home)
                if price == benchmarks[0]:
                    price = state.clock  # the same number, but exact
                top, bottom = price.as_integer_ratio()
                offers[option] = self.volumes[station] * top // bottom
        offers[p.option] = min(offers[p.option], p.price)
        return offers

    def offered_score(self, state: State, p: Participant) -> float:
        if state.clock >= OPENING_BASE_PRICE and _is_raised(p):
            return float(state.clock)
        return unit_price(self.benchmarks[p.station], p.option, p.home)
