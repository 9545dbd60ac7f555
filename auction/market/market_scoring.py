"""Giving a market its scoring rule, and the volumes that set its opening prices."""

import math
from dataclasses import replace
from typing import cast

from auction.market.market import Market, require_population
from auction.market.volumes import implied_count
from auction.rules.named_scoring import SCORINGS, weighted_by
from auction.rules.scoring import Scoring, Weighted
from auction.rules.scoring_checks import (
    checked_schedule,
    checked_scoring,
    has_own_schedule,
    weights_in,
)
from auction.settings.declared import Settings
from auction.settings.derived import has_fcc_exponents
from repacker import InputError
from repacker.files.stations import has_volumes
from repacker.support.limits import MAX_NUMBER


def with_scoring(market: Market, settings: Settings) -> Market:
    """Apply any exponents to the volumes, and then the scoring rule."""
    if market.volumes and not has_fcc_exponents(settings):
        factors = _factors_with_exponents(market, settings)
        market = replace(market, volumes=weighted_by(market, factors).weights)
    choice = settings["scoring"]
    if not isinstance(choice, str):
        return _with_users_scoring(market, choice)
    if not market.volumes:
        return market
    scoring = SCORINGS[choice].make(market)
    if SCORINGS[choice].sets_volumes:
        market = replace(market, volumes=cast(Weighted, scoring).weights)
    return replace(market, scoring=scoring)


def _with_users_scoring(market: Market, given: object) -> Market:
    scoring = checked_scoring(given, market.volumes)
    if 0 in weights_in(scoring) and 0 not in market.dataset.stations:
        cause = "the scoring rule's ids look like row numbers, as the data has no station 0"
        raise InputError(f"{cause}; index its weights by facility id")
    return replace(market, scoring=scoring, opening_offers=_opening_offers(market, scoring))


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
