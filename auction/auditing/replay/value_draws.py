"""The seeded lots, and the value models. A draw depends only on the seed and its labels."""

import math
from collections.abc import Sequence
from hashlib import blake2b
from statistics import NormalDist

from auction.auditing.replay.bands_and_values import ReplayLicence, home_of
from repacker import Band, Station
from repacker.support.limits import MAX_NUMBER

CHANNEL_MHZ = 6
MEDIAN_PER_PERSON = CHANNEL_MHZ * 1.78  # dollars, in the lognormal model


def uniform(seed: int, *labels: object) -> float:
    """Return a number between 0 and 1, from the first 52 bits of a hash of the seed and labels."""
    text = "/".join(str(part) for part in (seed, *labels))
    bits = int(blake2b(text.encode(), digest_size=8).hexdigest()[:13], 16)
    return (bits + 0.5) / 2**52


def drawn_licence(
    model: str, facts: Station, seed: int, means: Sequence[float], attempt: int
) -> ReplayLicence:
    """Draw a station's values, anew for each attempt. Only the cash-flow model has `means`."""
    labels = (attempt, facts.facility_id) if attempt else (facts.facility_id,)
    population = facts.population or 0

    def normal(mean: float, sigma: float, label: str) -> float:
        return NormalDist(mean, sigma).inv_cdf(uniform(seed, *labels, label))

    if model == "lognormal":
        dollars = population * MEDIAN_PER_PERSON * math.exp(normal(0, 1, "value"))
    elif model == "bid-data":
        dollars = population * _fitted_to_bids(uniform(seed, *labels, "value"))
    else:
        cash_flow = normal(means[0], 1.02946, "cash flow")
        multiple = normal(means[1], 0.97638, "multiple")
        stick = math.exp(min(normal(means[2], 0.44405, "stick"), 50))  # no float holds much more
        dollars = max(cash_flow * multiple * 1e6, CHANNEL_MHZ * population * stick)
    uhf = min(round(dollars), MAX_NUMBER)
    high = max(min(round(uhf * (2 / 3) * normal(1, 0.05, "high_vhf")), uhf), 0)
    low = max(min(round(uhf * (1 / 3) * normal(1, 0.05, "low_vhf")), high), 0)
    values = {Band.UHF: uhf, Band.HIGH_VHF: high, Band.LOW_VHF: low}
    return ReplayLicence(home_of(facts), values)


def _fitted_to_bids(quantile: float) -> float:
    """Return the study's dollars a person: log-uniform up to 70%, then generalised Pareto."""
    if quantile < 0.7:
        return math.exp(-0.87263 + 9.34823 * quantile)
    return 290.360 + 217.383 * (1 - math.pow(0.3 / (1 - quantile), -0.36019)) / 0.36019
