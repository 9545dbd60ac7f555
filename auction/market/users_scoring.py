"""Giving a market a user's scoring rule: the readings of its clock, and its opening offers."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median_low

from auction.market.market import Market
from auction.market.market_scoring import with_opening_clock
from auction.plugins.checked import CheckedScoring, made_scoring
from auction.plugins.user_code import UserCode
from auction.rules.base_clock import BaseClock, Reading
from auction.rules.named_scoring import weighted_by
from auction.rules.paper_scoring import CliqueByClique
from auction.rules.scoring import Score, Weighted
from auction.rules.scoring_checks import has_own_schedule, schedule_under
from auction.settings.declared import DECLARED, Settings, flag_of
from repacker import Band, InputError
from repacker.support.limits import MAX_NUMBER

_OF_THE_BASE_CLOCK = ("opening_price", "decrement", "min_decrement")
_SCALE_DIGITS = 9  # so that the error of a float does not make a scale of 1 into 0.999...
_MOST_EARLY_ROUNDS = 300  # at the FCC's decrement they span a factor of two million


def with_users_scoring(market: Market, settings: Settings) -> Market:
    """Make the user's scoring rule, if there is one, for one auction on this market."""
    code = settings["scoring"]
    if not isinstance(code, UserCode) or not market.volumes:
        return market
    scoring = made_scoring(code, market.public, settings["options"], settings["seed"])
    if settings["vhf"] or settings["raise_clock"]:
        return with_opening_clock(_with_weights_as_volumes(market, scoring), settings)
    market = with_opening_clock(market, settings)

    usual_offers = {
        station: market.clock.opening_offer(volume, Band.OFF_AIR, Band.UHF)
        for station, volume in market.volumes.items()
    }
    readings: Sequence[Score] = ()
    if has_own_schedule(scoring.rule):
        _refuse_base_clock_settings(settings)
        readings = scoring.schedule()
    elif isinstance(scoring.rule, CliqueByClique):
        readings = list(schedule_under(market.clock, scoring.rule))

    if has_own_schedule(scoring.rule) and readings[0] < math.inf:
        offers = _offers_at(readings[0], scoring, usual_offers)
    else:
        scores = {each: scoring.score(each, offer, {}) for each, offer in usual_offers.items()}
        readings = readings or _fitted_readings(market, scores, usual_offers)
        offers = _capped_offers(scoring, readings[0], scores, usual_offers)
    unusual = {each: offer for each, offer in offers.items() if offer != usual_offers[each]}
    rule = scoring if scoring.weights is None else Weighted(scoring.weights)  # which is faster
    return replace(market, scoring=rule, readings=readings, opening_offers=unusual)


def _with_weights_as_volumes(market: Market, scoring: CheckedScoring) -> Market:
    """Take a rule's weights as the volumes, since VHF options and a raised clock go by those."""
    flag = "--vhf" if market.vhf else "--raise-clock"
    if scoring.weights is None:
        cause = f"{flag} needs a scoring rule that is only weights, as auction.Weighted is"
        raise InputError(cause, scoring.name)
    weighted = weighted_by(market, {each: scoring.weights.get(each, 1) for each in market.volumes})
    notices = market.notices
    if weighted.weights != market.volumes:
        notices += (f"with {flag}, the rule's weights are the volumes, and set the opening offers",)
    return replace(market, scoring=weighted, volumes=weighted.weights, notices=notices)


def _refuse_base_clock_settings(settings: Mapping[str, object]) -> None:
    for name in _OF_THE_BASE_CLOCK:
        if settings[name] != DECLARED[name].default:
            cause = "does not apply to a scoring rule with its own schedule"
            raise InputError(f"{flag_of(name)} {cause}")


def _offers_at(
    reading: Score, scoring: CheckedScoring, usual_offers: Mapping[int, int]
) -> dict[int, int]:
    """The offers at the first reading of a rule's own schedule."""
    offers = {}
    for station, usual_offer in usual_offers.items():
        offer = scoring.offer(station, reading, {}, MAX_NUMBER)
        names_a_price = offer < MAX_NUMBER  # which it does not if no bid scores above the reading
        offers[station] = offer if names_a_price else usual_offer
    return offers


def _capped_offers(
    scoring: CheckedScoring,
    first_reading: Score,
    scores: Mapping[int, Score],
    usual_offers: Mapping[int, int],
) -> dict[int, int]:
    """The usual opening offers, or less where the rule itself will not offer so much.

    Each is asked for at a reading that its score does not exceed, so only a cap lowers it.
    """
    offers = dict(usual_offers)
    for station, usual_offer in usual_offers.items():
        finite = [reading for reading in (first_reading, scores[station]) if reading < math.inf]
        if finite:
            offers[station] = scoring.offer(station, max(finite), {}, usual_offer)
    return offers


def _fitted_readings(
    market: Market, scores: Mapping[int, Score], usual_offers: Mapping[int, int]
) -> list[Score]:
    """The base clock on the scale of a rule's scores, which are those of the opening offers.

    It is stretched to fit the median station. Early rounds lead down to that from the highest
    score, so that no station's offer falls by many steps at once.
    """
    scales = []
    for station, score in scores.items():
        if usual_offers[station] > 0 and 0 < score < math.inf:
            scale = float(score) * market.volumes[station] / usual_offers[station]
            scales.append(Fraction(f"{scale:.{_SCALE_DIGITS}g}"))
    if not scales:
        return list(market.clock.readings())
    median = median_low(scales)
    readings = [*_early_prices(market.clock, max(scales) / median), *market.clock.readings()]
    return [Reading(price * median) for price in readings]


def _early_prices(clock: BaseClock, factor: Fraction) -> list[Fraction]:
    """The falling prices that lead to the opening one, from at least so many times as much."""
    growth = 1 + max(clock.decrement, clock.min_decrement)
    prices: list[Fraction] = []
    price = clock.opening_price
    while price < clock.opening_price * factor and len(prices) < _MOST_EARLY_ROUNDS:
        price *= growth
        prices.append(price)
    return prices[::-1]
