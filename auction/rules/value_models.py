"""The value models, which draw what a station is worth in each band."""

import math
from typing import NamedTuple

from auction.rules.band_plan import CHANNEL_MHZ
from auction.rules.draws import normal, uniform
from repacker import Band, Station
from repacker.support.limits import MAX_NUMBER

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
        log_stick: The natural logarithm of its stick value, which is what the bare licence is
            worth, in dollars per MHz and person.
    """

    cash_flow: float
    multiple: float
    log_stick: float


def draw_values(
    model: str,
    station: Station,
    seed: int,
    means: CashFlowMeans | None = None,
    attempt: int = 0,
) -> Values:
    """Draw a station's values in its home band and below.

    The random numbers depend only on the seed, the station's id and the `attempt`, by which a
    caller gets a fresh draw. Only the cash-flow model needs `means`.
    """
    labels = (attempt, station.facility_id) if attempt else (station.facility_id,)
    population = station.population or 0
    if model == "lognormal":
        log_deviation = normal(0, LOGNORMAL_SIGMA, seed, *labels, "value")
        uhf_value = population * LOGNORMAL_MEDIAN * math.exp(log_deviation)
    elif model == "bid-data":
        uhf_value = population * _bid_data_per_person(uniform(seed, *labels, "value"))
    else:
        assert means is not None
        uhf_value = _cash_flow_value(means, population, seed, labels)
    values = _in_every_band(min(round(uhf_value), MAX_NUMBER), seed, labels)
    return {band: value for band, value in values.items() if band <= station.home_band}


def _bid_data_per_person(quantile: float) -> float:
    """Dollars a person, at a quantile of the distribution that Newman et al. fitted to real bids.

    Its lower 70% is log-uniform, and the rest a generalised Pareto tail. The numbers are theirs.
    """
    if quantile < 0.7:
        return math.exp(-0.87263 + 9.34823 * quantile)
    return float(290.360 + 217.383 * (1 - (0.3 / (1 - quantile)) ** -0.36019) / 0.36019)


def _cash_flow_value(
    means: CashFlowMeans, population: int, seed: int, labels: tuple[int, ...]
) -> float:
    """Draw a UHF value as Doraszelski et al. do: the larger of a cash-flow and a stick value."""
    cash_flow = normal(means.cash_flow, _CASH_FLOW_SIGMA, seed, *labels, "cash flow")
    multiple = normal(means.multiple, _MULTIPLE_SIGMA, seed, *labels, "multiple")
    log_stick = normal(means.log_stick, _LOG_STICK_SIGMA, seed, *labels, "stick")
    business_value = cash_flow * multiple * 1e6
    stick_value = CHANNEL_MHZ * population * math.exp(min(log_stick, _MAX_LOG_STICK))
    return max(business_value, stick_value)


def _in_every_band(uhf_value: int, seed: int, labels: tuple[int, ...]) -> Values:
    """Draw the VHF values that go with a UHF one. No band is worth more than the one above it."""
    values = {Band.UHF: uhf_value}
    value_above = uhf_value
    for band, share in _VHF_SHARES.items():
        noise = normal(1, _VHF_NOISE_SIGMA, seed, *labels, band.label)
        drawn = round(uhf_value * share * noise)
        values[band] = max(min(drawn, value_above), 0)
        value_above = values[band]
    return values
