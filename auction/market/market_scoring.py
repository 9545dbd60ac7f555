"""Giving a market its scoring rule, and the volumes that set its opening prices."""

import math
from bisect import bisect_left
from dataclasses import replace
from fractions import Fraction
from typing import cast

from auction.market.market import Market, require_population
from auction.market.volumes import implied_count
from auction.rules.base_clock import MAX_ROUNDS, BaseClock
from auction.rules.named_scoring import SCORINGS, weighted_by
from auction.rules.scoring import Weighted
from auction.settings.declared import Settings
from auction.settings.derived import has_fcc_exponents
from repacker import Band, InputError
from repacker.files.stations import has_volumes
from repacker.support.display import money
from repacker.support.limits import MAX_TOTAL_DOLLARS


def with_scoring(market: Market, settings: Settings) -> Market:
    """Apply any exponents to the volumes, and then a scoring rule that has a name."""
    if market.volumes and not has_fcc_exponents(settings):
        factors = _factors_with_exponents(market, settings)
        market = replace(market, volumes=weighted_by(market, factors).weights)
    choice = settings["scoring"]
    if not isinstance(choice, str):
        return market
    if market.volumes:
        market = replace(market, scoring=SCORINGS[choice].make(market))
        if SCORINGS[choice].sets_volumes:
            market = replace(market, volumes=cast(Weighted, market.scoring).weights)
    return with_opening_clock(market, settings)


def with_opening_clock(market: Market, settings: Settings) -> Market:
    """Raise the clock if the settings say so, now that the volumes are final."""
    if settings["raise_clock"]:
        market = replace(market, clock=_raised_clock(market))
    _refuse_offers_past_limit(market)
    return market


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
    counts = {} if are_given else market.interference_counts()
    factors = {}
    for station, volume in market.volumes.items():
        population = max(market.stations[station].population or 0, 1)
        count = implied_count(volume, population) if are_given else counts[station]
        factors[station] = math.pow(count, of_count) * math.pow(population, of_population)
    return factors


def _refuse_offers_past_limit(market: Market) -> None:
    """Refuse opening offers whose sum a run's tables could not hold."""
    total = 0
    for station, licence in market.licences.items():
        total += market.clock.opening_offer(market.volumes[station], Band.OFF_AIR, licence.home)
    if total > MAX_TOTAL_DOLLARS:
        cause = f"the opening offers add up to more than the limit of {money(MAX_TOTAL_DOLLARS)}"
        flag = "--decrement, which sets the steps of --raise-clock"
        raise InputError(f"{cause}; lower {flag if market.clock.raises else '--opening-price'}")


def _raised_clock(market: Market) -> BaseClock:
    """The clock, raised by the fewest rounds at which every UHF station takes part."""
    highest_score = Fraction(0)
    for station, licence in market.licences.items():
        if station in market.uninterested:
            continue
        if licence.home is Band.UHF and licence.permits(Band.OFF_AIR):
            highest_score = max(highest_score, Fraction(licence.value, market.volumes[station]))

    def is_high_enough(raises: int) -> bool:
        return replace(market.clock, raises=raises).first_price >= highest_score

    raises = bisect_left(range(MAX_ROUNDS), True, key=is_high_enough)
    clock = replace(market.clock, raises=raises)
    if clock.is_too_slow:
        cause = f"--raise-clock would take more than the limit of {MAX_ROUNDS:,} rounds"
        raise InputError(f"{cause}; use a larger --decrement")
    return clock
