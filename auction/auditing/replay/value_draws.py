"""The seeded lots, and the value models. A draw depends only on the seed and its labels."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from hashlib import blake2b
from statistics import NormalDist

from auction.auditing.replay.bands_and_values import ReplayLicence, home_of
from repacker import Band, Station
from repacker.support.limits import MAX_NUMBER

CHANNEL_MHZ = 6
MEDIAN_PER_PERSON = CHANNEL_MHZ * 1.78  # dollars, in the lognormal model
Lot = Callable[[str], float]  # gives one station's uniform draw for a label


def uniform(seed: int, *labels: object) -> float:
    """Return a number between 0 and 1, from the first 52 bits of a hash of the seed and labels."""
    text = "/".join(str(part) for part in (seed, *labels))
    bits = int(blake2b(text.encode(), digest_size=8).hexdigest()[:13], 16)
    return (bits + 0.5) / 2**52


def _normal(lot: Lot, mean: float, sigma: float, label: str) -> float:
    return NormalDist(mean, sigma).inv_cdf(lot(label))


def _lognormal(population: int, lot: Lot, means: Sequence[float]) -> float:
    return population * MEDIAN_PER_PERSON * math.exp(_normal(lot, 0, 1, "value"))


def _bid_data(population: int, lot: Lot, means: Sequence[float]) -> float:
    """The dollars a person are log-uniform up to the 70th percentile, then generalized Pareto."""
    quantile = lot("value")
    if quantile < 0.7:
        return population * math.exp(-0.87263 + 9.34823 * quantile)
    tail = 1 - math.pow(0.3 / (1 - quantile), -0.36019)
    return population * (290.360 + 217.383 * tail / 0.36019)


def _cash_flow(population: int, lot: Lot, means: Sequence[float]) -> float:
    cash_flow = _normal(lot, means[0], 1.02946, "cash flow")
    multiple = _normal(lot, means[1], 0.97638, "multiple")
    stick = math.exp(min(_normal(lot, means[2], 0.44405, "stick"), 50))  # the cap avoids overflow
    return max(cash_flow * multiple * 1e6, CHANNEL_MHZ * population * stick)


# For each value model, what draws a station's value in UHF. Only the cash-flow model has `means`.
UHF_VALUES = {"lognormal": _lognormal, "bid-data": _bid_data, "cash-flow": _cash_flow}


def drawn_licence(
    model: str, facts: Station, seed: int, means: Sequence[float], attempt: int
) -> ReplayLicence:
    """Draw a station's values. Each attempt gives a fresh draw."""
    lot = lot_of(facts.facility_id, seed, attempt)
    uhf = min(round(UHF_VALUES[model](facts.population or 0, lot, means)), MAX_NUMBER)
    return ReplayLicence(home_of(facts), with_vhf_values(lot, uhf))


def lot_of(station: int, seed: int, attempt: int) -> Lot:
    labels = (attempt, station) if attempt else (station,)
    return partial(uniform, seed, *labels)


def with_vhf_values(lot: Lot, uhf: int) -> dict[Band, int]:
    """Draw the values that go with one in UHF."""
    high = max(min(round(uhf * (2 / 3) * _normal(lot, 1, 0.05, "high_vhf")), uhf), 0)
    low = max(min(round(uhf * (1 / 3) * _normal(lot, 1, 0.05, "low_vhf")), high), 0)
    return {Band.UHF: uhf, Band.HIGH_VHF: high, Band.LOW_VHF: low}
