"""The scoring rules that `--scoring` names, each fitted to a TV market."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import median_low
from typing import TYPE_CHECKING, NamedTuple, Protocol

from auction.rules.base_clock import BaseClock
from auction.rules.cliques import partition_into_cliques
from auction.rules.paper_scoring import CliqueByClique, VirtualCost, lognormal_virtual_cost
from auction.rules.scoring import Score, Scoring, Weighted
from auction.rules.value_models import LOGNORMAL_MEDIAN, LOGNORMAL_SIGMA
from repacker import Band

if TYPE_CHECKING:  # these load numpy, and `--help` must not
    from repacker import Constraints, Station


class ScoredMarket(Protocol):
    """What a named rule reads of a market. It has no values. `Market` describes each part."""

    @property
    def stations(self) -> Mapping[int, "Station"]: ...
    @property
    def volumes(self) -> Mapping[int, int]: ...
    @property
    def targets(self) -> Sequence[int]: ...
    @property
    def clock(self) -> BaseClock: ...
    def bands(self, max_channel: int) -> Mapping[Band, "Constraints"]: ...
    def populations(self, purpose: str) -> Mapping[int, int]: ...
    def interference_counts(self) -> Mapping[int, int]: ...


def weighted_by(market: ScoredMarket, factors: Mapping[int, float]) -> Weighted:
    """Weigh each bidder in proportion to its factor, and keep the highest UHF volume."""
    in_uhf = [station for station in factors if market.stations[station].home_band is Band.UHF]
    setting_the_scale = in_uhf or list(factors)
    highest_volume = max(market.volumes[station] for station in setting_the_scale)
    highest_factor = max(factors[station] for station in setting_the_scale)
    scale = highest_volume / highest_factor
    return Weighted({station: max(round(scale * factor), 1) for station, factor in factors.items()})


def _roots(numbers: Mapping[int, int]) -> dict[int, float]:
    return {station: math.sqrt(number) for station, number in numbers.items()}


def _by_volume(market: ScoredMarket) -> Weighted:
    return Weighted(market.volumes)


def _uniform(market: ScoredMarket) -> Weighted:
    return weighted_by(market, dict.fromkeys(market.volumes, 1.0))


def _by_population(market: ScoredMarket) -> Weighted:
    return weighted_by(market, _roots(market.populations("population scoring")))


def _by_interference(market: ScoredMarket) -> Weighted:
    return weighted_by(market, _roots(market.interference_counts()))


class _MarketVirtualCost(VirtualCost):
    """Virtual cost under the lognormal value model, per square root of interference count."""

    def __init__(self, market: ScoredMarket) -> None:
        populations = market.populations("virtual-cost scoring")
        medians = {station: LOGNORMAL_MEDIAN * people for station, people in populations.items()}
        super().__init__(partial(_lognormal_cost, medians), _roots(market.interference_counts()))
        by_volume = [(volume, station) for station, volume in market.volumes.items()]
        self._median_volume, self._median_station = median_low(by_volume)
        self._clock = market.clock

    def schedule(self) -> Sequence[Score]:
        """The readings at which the station of median volume gets the base clock's offers."""
        offers = [int(self._median_volume * base_price) for base_price in self._clock.prices()]
        return [self.score(self._median_station, offer, {}) for offer in offers]


def _lognormal_cost(medians: Mapping[int, float], station: int, value: float) -> float:
    return lognormal_virtual_cost(value, medians[station], LOGNORMAL_SIGMA)


def _clique_by_clique(market: ScoredMarket) -> CliqueByClique:
    """Appendix B's rule, with the first stage's cliques and a turn for each channel of the last."""
    constraints = market.bands(market.targets[0])[Band.UHF].only(market.volumes)
    channels = len(Band.UHF.channels(market.targets[-1]))
    highest_opening_price = math.ceil(market.clock.opening_price * max(market.volumes.values()))
    return CliqueByClique(partition_into_cliques(constraints), channels, highest_opening_price)


class NamedScoring(NamedTuple):
    """A scoring rule that has a name.

    Attributes:
        make: Fits the rule to a market that has at least one bidder.
        description: What it ranks bids by, for the manual.
        sets_volumes: Whether it is a `Weighted` whose weights become the volumes. Only such a rule
            works with VHF options or a raised clock.
    """

    make: Callable[[ScoredMarket], Scoring]
    description: str
    sets_volumes: bool = True


FCC_SCORING = "fcc"
SCORINGS: Mapping[str, NamedScoring] = {
    FCC_SCORING: NamedScoring(_by_volume, "Value per unit of volume"),
    "uniform": NamedScoring(_uniform, "Value"),
    "population": NamedScoring(_by_population, "Value per square root of population"),
    "interference": NamedScoring(_by_interference, "Value per square root of interference count"),
    "virtual-cost": NamedScoring(
        _MarketVirtualCost,
        "Virtual cost under the `lognormal` model, per square root of interference count "
        "(example 4)",
        sets_volumes=False,
    ),
    "clique-by-clique": NamedScoring(
        _clique_by_clique,
        "Rank within a greedy partition into cliques, then value (appendix B)",
        sets_volumes=False,
    ),
}
