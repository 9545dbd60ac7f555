"""The value models, which draw what a station is worth in each band."""

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, NamedTuple

from auction.rules.band_plan import CHANNEL_MHZ
from auction.rules.draws import normal, uniform
from repacker import Band
from repacker.support.limits import MAX_NUMBER

if TYPE_CHECKING:
    from repacker import Station

Values = dict[Band, int]  # dollars
LOGNORMAL_MEDIAN = CHANNEL_MHZ * 1.78  # dollars a person, at $1.78 per MHz and person
LOGNORMAL_SIGMA = 1.0

# The standard deviations in the model of Doraszelski et al.
_CASH_FLOW_SIGMA = 1.02946
_MULTIPLE_SIGMA = 0.97638
_LOG_STICK_SIGMA = 0.44405
_MAX_LOG_STICK = 50  # so that its exponential cannot overflow

# As in the simulation study of Newman et al., a VHF value is a share of the UHF one, with noise.
_VHF_SHARES = {Band.HIGH_VHF: 2 / 3, Band.LOW_VHF: 1 / 3}
_VHF_NOISE_SIGMA = 0.05


class CashFlowMeans(NamedTuple):
    """One station's means in the cash-flow model.

    Attributes:
        cash_flow: Its yearly cash flow, in millions of dollars.
        multiple: The multiple of that cash flow that the business is worth.
        log_stick: The natural logarithm of its stick value, which is what the bare license is
            worth, in dollars per MHz and person.
    """

    cash_flow: float
    multiple: float
    log_stick: float


class StationDraws(NamedTuple):
    """One station's random numbers. Each depends only on these fields and on its own label.

    Attributes:
        seed: The run's seed.
        labels: The station's id, after the number of the attempt if that is not the first.
    """

    seed: int
    labels: tuple[int, ...]

    @classmethod
    def of(cls, station: int, seed: int, attempt: int) -> "StationDraws":
        return cls(seed, (attempt, station) if attempt else (station,))

    def uniform(self, label: str) -> float:
        return uniform(self.seed, *self.labels, label)

    def normal(self, mean: float, sigma: float, label: str) -> float:
        return normal(mean, sigma, self.seed, *self.labels, label)


def _lognormal(population: int, draws: StationDraws, means: CashFlowMeans | None) -> float:
    return population * LOGNORMAL_MEDIAN * math.exp(draws.normal(0, LOGNORMAL_SIGMA, "value"))


def _bid_data(population: int, draws: StationDraws, means: CashFlowMeans | None) -> float:
    """Draw from the distribution of dollars a person that Newman et al. fitted to the real bids.

    Its lower 70% is log-uniform, and the rest a generalized Pareto tail. The numbers are theirs.
    """
    quantile = draws.uniform("value")
    if quantile < 0.7:
        return population * math.exp(-0.87263 + 9.34823 * quantile)
    tail = 1 - math.pow(0.3 / (1 - quantile), -0.36019)
    return population * (290.360 + 217.383 * tail / 0.36019)


def _cash_flow(population: int, draws: StationDraws, means: CashFlowMeans | None) -> float:
    """Draw as Doraszelski et al. do: the larger of a cash-flow value and a stick value."""
    assert means is not None
    cash_flow = draws.normal(means.cash_flow, _CASH_FLOW_SIGMA, "cash flow")
    multiple = draws.normal(means.multiple, _MULTIPLE_SIGMA, "multiple")
    log_stick = draws.normal(means.log_stick, _LOG_STICK_SIGMA, "stick")
    business_value = cash_flow * multiple * 1e6
    stick_value = CHANNEL_MHZ * population * math.exp(min(log_stick, _MAX_LOG_STICK))
    return max(business_value, stick_value)


class ValueModel(NamedTuple):
    """A value model that has a name.

    Attributes:
        uhf_value: Draws a station's value in UHF, from its population and any cash-flow means.
        description: What a station is worth under it, for the manual.
    """

    uhf_value: Callable[[int, StationDraws, CashFlowMeans | None], float]
    description: str


VALUE_MODELS: Mapping[str, ValueModel] = {
    "lognormal": ValueModel(_lognormal, "6 MHz times its population times a lognormal price"),
    "bid-data": ValueModel(
        _bid_data, "Its population times a draw that is fitted to the real bids"
    ),
    "cash-flow": ValueModel(_cash_flow, "The larger of its business and its bare license"),
}


def draw_values(
    model: str, station: "Station", seed: int, means: CashFlowMeans | None = None, attempt: int = 0
) -> Values:
    """Draw a station's values in its home band and below. Each `attempt` gives a fresh draw."""
    draws = StationDraws.of(station.facility_id, seed, attempt)
    uhf_value = VALUE_MODELS[model].uhf_value(station.population or 0, draws, means)
    values = in_every_band(min(round(uhf_value), MAX_NUMBER), draws)
    return {band: value for band, value in values.items() if band <= station.home_band}


def in_every_band(uhf_value: int, draws: StationDraws) -> Values:
    """Draw the VHF values that go with a UHF one. No band is worth more than the one above it."""
    values = {Band.UHF: uhf_value}
    value_above = uhf_value
    for band, share in _VHF_SHARES.items():
        drawn = round(uhf_value * share * draws.normal(1, _VHF_NOISE_SIGMA, band.label))
        values[band] = max(min(drawn, value_above), 0)
        value_above = values[band]
    return values
