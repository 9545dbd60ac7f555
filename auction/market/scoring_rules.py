"""The scoring rules of `--scoring`, fitted to a TV market."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from statistics import median_low

from auction.market.market import Market, need_population
from auction.market.values import LOGNORMAL_MEDIAN, LOGNORMAL_SIGMA
from auction.market.volumes import interference_counts
from auction.scoring import (
    OPENING_BASE_PRICE,
    CliqueByClique,
    Score,
    Scoring,
    VirtualCost,
    Weighted,
    base_clock,
    checked_schedule,
    checked_scoring,
    lognormal_virtual_cost,
)
from auction.settings import Settings, stages_of
from repacker import Band, InputError
from repacker.limits import MAX_NUMBER


def with_scoring(market: Market, settings: Settings) -> Market:
    """Set the scoring rule, and the volumes that give its opening prices."""
    name, bidders = settings["scoring"], {s: market.stations[s] for s in market.licences}
    if not isinstance(name, str):
        scoring = checked_scoring(name, bidders)
        return replace(market, scoring=scoring, opening_offers=_opening_offers(market, scoring))
    if name == "fcc" or not bidders:
        return market
    if name in ("population", "virtual-cost"):
        need_population(market.data, bidders, f"{name} scoring")
    if name == "clique-by-clique":
        channels = len(Band.UHF.channels(stages_of(settings)[-1].max_channel))
        top = OPENING_BASE_PRICE * max(market.volumes.values())
        return replace(market, scoring=CliqueByClique(_areas(market, settings), channels, top))
    if name == "uniform":
        factors = dict.fromkeys(bidders, 1.0)
    elif name == "population":
        factors = {s: math.sqrt(max(station.population or 0, 1)) for s, station in bidders.items()}
    else:
        counts = interference_counts(market.data)
        factors = {s: math.sqrt(max(counts[s], 1)) for s in bidders}
    if name == "virtual-cost":
        return replace(market, scoring=_MarketVirtualCost(market, factors))
    # Each keeps one factor of the FCC's formula, or none, and the same highest UHF opening price.
    uhf = [s for s in bidders if bidders[s].home_band is Band.UHF] or list(bidders)
    scale = max(market.volumes[s] for s in uhf) / max(factors[s] for s in uhf)
    volumes = {s: max(round(scale * factor), 1) for s, factor in factors.items()}
    return replace(market, volumes=volumes, scoring=Weighted(volumes))


def _opening_offers(market: Market, scoring: Scoring) -> dict[int, int]:
    """The offers at the first reading of a schedule that the user wrote. Empty for any other."""
    written_by = getattr(scoring.schedule, "__func__", None)
    if written_by in (Scoring.schedule, CliqueByClique.schedule):
        return {}
    first = checked_schedule(scoring.schedule()[:1])
    if not first:
        raise InputError("a schedule needs an opening reading")
    if first[0] == math.inf:
        return {}
    offers = {}
    for station, volume in market.volumes.items():
        offers[station] = int(scoring.offer(station, first[0], {}, MAX_NUMBER))
        if offers[station] == MAX_NUMBER:  # no bid scores above the reading, so it names no price
            offers[station] = OPENING_BASE_PRICE * volume
    return offers


def _lognormal_cost(medians: Mapping[int, float], station: int, value: float) -> float:
    return lognormal_virtual_cost(value, medians[station], LOGNORMAL_SIGMA)


class _MarketVirtualCost(VirtualCost):
    """Virtual cost under the lognormal value model, per square root of interference count."""

    def __init__(self, market: Market, sizes: Mapping[int, float]) -> None:
        medians = {s: LOGNORMAL_MEDIAN * max(market.stations[s].population or 0, 1) for s in sizes}
        super().__init__(partial(_lognormal_cost, medians), sizes)
        self._volume, self._typical = median_low((v, s) for s, v in market.volumes.items())

    def schedule(self) -> Sequence[Score]:
        """The readings at which the station of median volume gets the FCC's offers."""
        return [self.score(self._typical, int(self._volume * q), {}) for q in base_clock()]


def _areas(market: Market, settings: Settings) -> list[list[int]]:
    """A greedy partition of the bidders into cliques, starting from the most constrained."""
    constraints = market.bands(stages_of(settings)[0].max_channel)[Band.UHF].only(market.licences)
    near = {station: set[int]() for station in constraints.stations}
    for link in constraints.exclusive.nonzero()[0]:
        own, other = constraints.subject[link], constraints.peer[link]
        near[constraints.stations[own]].add(constraints.stations[other])
    left, areas = set(near), []
    for first in sorted(near, key=lambda station: -len(near[station])):
        area, candidates = [], {first} & left
        while candidates:
            joiner = min(candidates, key=lambda s, c=candidates: (-len(near[s] & c), s))  # type: ignore[misc]
            area.append(joiner)
            candidates = near[joiner] & (candidates if len(area) > 1 else left)
        if area:
            areas.append(area)
            left.difference_update(area)
    return areas
