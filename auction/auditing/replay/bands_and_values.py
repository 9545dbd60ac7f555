"""The bands, what a station is worth in each, and the clock's base prices."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from repacker import Band, Station

FCC_BENCHMARKS = {Band.OFF_AIR: 900, Band.LOW_VHF: 675, Band.HIGH_VHF: 360, Band.UHF: 0}
_FIRST_CHANNELS = {Band.LOW_VHF: 2, Band.HIGH_VHF: 7, Band.UHF: 14}
_RADIO_ASTRONOMY = 37


def band_of(channel: int) -> Band:
    if channel >= _FIRST_CHANNELS[Band.UHF]:
        return Band.UHF
    if channel >= _FIRST_CHANNELS[Band.HIGH_VHF]:
        return Band.HIGH_VHF
    return Band.LOW_VHF


def home_of(facts: Station) -> Band:
    return band_of(facts.channel)


def band_named(label: str) -> Band:
    """Return the band for a label in a run's tables, such as `high_vhf`."""
    return Band[label.upper()]


def channels_of(band: Band, max_channel: int) -> list[int]:
    """Return the channels of a band that a target leaves to TV."""
    if band is Band.OFF_AIR:
        return []
    past_band = max_channel + 1 if band is Band.UHF else _FIRST_CHANNELS[Band(band + 1)]
    return [each for each in range(_FIRST_CHANNELS[band], past_band) if each != _RADIO_ASTRONOMY]


def opening_benchmarks(price: Fraction, settings: Mapping[str, Any]) -> dict[Band, Fraction]:
    """Return each option's benchmark when the clock opens at this price."""
    return {
        Band.OFF_AIR: price,
        Band.LOW_VHF: price * Fraction(str(settings["low_vhf_share"])),
        Band.HIGH_VHF: price * Fraction(str(settings["high_vhf_share"])),
        Band.UHF: Fraction(0),
    }


def base_prices(
    first_price: Fraction, share_kept: Fraction, least_fall: Fraction
) -> list[Fraction]:
    """Return the base price of each round, from the opening one down to 0."""
    prices = [first_price]
    while prices[-1] > 0:
        if prices[-1] * (1 - share_kept) >= least_fall:
            prices.append(prices[-1] * share_kept)
        else:
            prices.append(max(prices[-1] - least_fall, Fraction(0)))
    return prices


@dataclass(frozen=True)
class ReplayLicence:
    """A station that may bid."""

    home: Band
    values: Mapping[Band, int]  # it is worth 0 in any other band, and off the air
    options: Sequence[Band] | None = None  # that it permits, the preferred first; None for all

    @property
    def value(self) -> int:
        return self.values.get(self.home, 0)

    def value_lost(self, option: Band) -> int:
        return self.value - self.values.get(option, 0)

    def permits(self, band: Band) -> bool:
        if band >= self.home:
            return band is self.home
        return self.options is None or band in self.options
