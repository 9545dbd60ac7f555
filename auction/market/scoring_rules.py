"""The scoring rules of `--scoring`, fitted to a TV market."""

import math
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from statistics import median_low

from auction.market.market import Market, require_population
from auction.rules.paper_scoring import CliqueByClique, VirtualCost, lognormal_virtual_cost
from auction.rules.scoring import Score, Scoring, Weighted
from auction.rules.scoring_checks import (
    checked_schedule,
    checked_scoring,
    has_own_schedule,
    weights_in,
)
from auction.rules.value_models import LOGNORMAL_MEDIAN, LOGNORMAL_SIGMA
from auction.rules.volumes import implied_count, interference_counts
from auction.settings import Settings, has_fcc_exponents, stages_of
from repacker import Band, Constraints, InputError
from repacker.files.stations import has_volumes
from repacker.support.limits import MAX_NUMBER


def with_scoring(market: Market, settings: Settings) -> Market:
    """Set the scoring rule, and the volumes that give its opening prices."""
    rule = settings["scoring"]
    bidders = {station: market.stations[station] for station in market.licences}
    if bidders and not has_fcc_exponents(settings):
        market = _with_volumes_by(market, _factors_with_exponents(market, settings))
    if not isinstance(rule, str):
        scoring = checked_scoring(rule, bidders)
        if 0 in weights_in(scoring) and 0 not in market.dataset.stations:
            cause = "the scoring rule's ids look like row numbers, as the data has no station 0"
            raise InputError(f"{cause}; index its weights by facility id")
        return replace(market, scoring=scoring, opening_offers=_opening_offers(market, scoring))
    if rule == "fcc" or not bidders:
        return market
    if rule in ("population", "virtual-cost"):
        require_population(market.dataset, bidders, f"{rule} scoring")
    if rule == "clique-by-clique":
        return replace(market, scoring=_clique_by_clique(market, settings))
    if rule == "virtual-cost":
        return replace(market, scoring=_MarketVirtualCost(market, _interference_factors(market)))
    # Each of the others keeps one factor of the FCC's formula for a volume, or none.
    if rule == "uniform":
        factors = dict.fromkeys(bidders, 1.0)
    elif rule == "population":
        factors = _population_factors(market)
    else:
        factors = _interference_factors(market)
    return _with_volumes_by(market, factors)


def _population(market: Market, station: int) -> int:
    """A station's population, with 0 taken as 1 as on the FCC's price sheet."""
    return max(market.stations[station].population or 0, 1)


def _population_factors(market: Market) -> dict[int, float]:
    """The square root of each bidder's population."""
    return {station: math.sqrt(_population(market, station)) for station in market.licences}


def _interference_factors(market: Market) -> dict[int, float]:
    """The square root of each bidder's interference count."""
    counts = interference_counts(market.dataset)
    return {station: math.sqrt(max(counts[station], 1)) for station in market.licences}


def _factors_with_exponents(market: Market, settings: Settings) -> dict[int, float]:
    """Each bidder's interference count and population, raised to their exponents and multiplied.

    A volume that was given stands for the count that it implies. In a region, the constraints at
    hand would give a lower one.
    """
    of_count = settings["interference_exponent"]
    of_population = settings["population_exponent"]
    if of_count != of_population:  # or else the population cancels out
        bidders = {station: market.stations[station] for station in market.licences}
        require_population(market.dataset, bidders, "a volume with two different exponents")
    are_given = has_volumes(market.dataset.stations)
    counts = {} if are_given else interference_counts(market.dataset)
    factors = {}
    for station, volume in market.volumes.items():
        population = _population(market, station)
        count = implied_count(volume, population) if are_given else max(counts[station], 1)
        factors[station] = math.pow(count, of_count) * math.pow(population, of_population)
    return factors


def _with_volumes_by(market: Market, factors: Mapping[int, float]) -> Market:
    """Make the volumes proportional to the factors, and keep the highest UHF volume."""
    in_uhf = [station for station in factors if market.stations[station].home_band is Band.UHF]
    setting_the_scale = in_uhf or list(factors)
    highest_volume = max(market.volumes[station] for station in setting_the_scale)
    highest_factor = max(factors[station] for station in setting_the_scale)
    scale = highest_volume / highest_factor
    volumes = {station: max(round(scale * factor), 1) for station, factor in factors.items()}
    return replace(market, volumes=volumes, scoring=Weighted(volumes))


def _opening_offers(market: Market, scoring: Scoring) -> dict[int, int]:
    """The offers at the first reading of a schedule that the user wrote. Empty for any other."""
    if not has_own_schedule(scoring):
        return {}
    readings = checked_schedule(scoring.schedule()[:1])
    if not readings:
        raise InputError("a schedule needs an opening reading")
    opening_reading = readings[0]
    if opening_reading == math.inf:
        return {}
    offers = {}
    for station, volume in market.volumes.items():
        offer = int(scoring.offer(station, opening_reading, {}, MAX_NUMBER))
        if offer == MAX_NUMBER:  # no bid scores above the reading, so it names no price
            offer = int(market.clock.opening_price * volume)
        offers[station] = offer
    return offers


class _MarketVirtualCost(VirtualCost):
    """Virtual cost under the lognormal value model, per square root of interference count."""

    def __init__(self, market: Market, sizes: Mapping[int, float]) -> None:
        medians = {station: LOGNORMAL_MEDIAN * _population(market, station) for station in sizes}
        super().__init__(partial(_lognormal_cost, medians), sizes)
        by_volume = [(volume, station) for station, volume in market.volumes.items()]
        self._median_volume, self._median_station = median_low(by_volume)
        self._clock = market.clock

    def schedule(self) -> Sequence[Score]:
        """The readings at which the station of median volume gets the base clock's offers."""
        offers = [int(self._median_volume * base_price) for base_price in self._clock.prices()]
        return [self.score(self._median_station, offer, {}) for offer in offers]


def _lognormal_cost(medians: Mapping[int, float], station: int, value: float) -> float:
    return lognormal_virtual_cost(value, medians[station], LOGNORMAL_SIGMA)


def _clique_by_clique(market: Market, settings: Settings) -> CliqueByClique:
    """Appendix B's rule, with the first stage's cliques and a turn for each channel of the last."""
    stages = stages_of(settings)
    constraints = market.bands(stages[0].max_channel)[Band.UHF].only(market.licences)
    channels = len(Band.UHF.channels(stages[-1].max_channel))
    highest_opening_price = math.ceil(market.clock.opening_price * max(market.volumes.values()))
    return CliqueByClique(_partition_into_cliques(constraints), channels, highest_opening_price)


def _partition_into_cliques(constraints: Constraints) -> list[list[int]]:
    """Partition the stations greedily into cliques, starting from the most constrained."""
    rivals = _co_channel_rivals(constraints)
    unplaced = set(rivals)
    cliques = []
    for first in sorted(rivals, key=lambda station: -len(rivals[station])):
        if first not in unplaced:
            continue
        clique = [first]
        candidates = rivals[first] & unplaced
        while candidates:
            joiner = _with_most_rivals_among(candidates, rivals)
            clique.append(joiner)
            candidates &= rivals[joiner]
        cliques.append(clique)
        unplaced.difference_update(clique)
    return cliques


def _co_channel_rivals(constraints: Constraints) -> dict[int, set[int]]:
    """For each station, the neighbours with which it can share no channel."""
    rivals = {station: set[int]() for station in constraints.stations}
    (exclusive_links,) = constraints.exclusive.nonzero()
    for link in exclusive_links:
        station = constraints.stations[constraints.subject[link]]
        rival = constraints.stations[constraints.peer[link]]
        rivals[station].add(rival)
    return rivals


def _with_most_rivals_among(candidates: Set[int], rivals: Mapping[int, Set[int]]) -> int:
    """The candidate with the most rivals among the others. Ties go to the lowest id."""
    return min(candidates, key=lambda station: (-len(rivals[station] & candidates), station))
