"""Each stage's target, the blocks that it frees, and what those sell for."""

import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from auction.auditing.replay.bands_and_values import channels_of
from auction.auditing.replay.who_bids import ReplayMarket
from repacker import Band

# The band plan: for the MHz cleared, the highest channel left to TV. Each has one block more than
# the next.
_BAND_PLAN = {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
_FIXED_COSTS = 1_750_000_000 + 210_000_000  # relocation and expenses
_LAST_TV_CHANNEL = 51


class Impairment(NamedTuple):
    """The people that some impairing stations serve, if all are known, and what that costs."""

    people: int | None
    cost: int


def targets_of(market: ReplayMarket) -> list[int]:
    """Return the highest channel of each stage that may be run."""
    settings = market.settings
    if settings["stage_channels"]:
        return list(settings["stage_channels"])
    first = _BAND_PLAN.get(settings["clear_mhz"], settings["max_channel"])
    last = _BAND_PLAN.get(settings["final_clear_mhz"], settings["final_max_channel"])
    later = [channel for channel in _BAND_PLAN.values() if channel > first]
    if last is not None:
        return [first, *(channel for channel in later if channel <= last)]
    if settings["spectrum_value"] is None and settings["revenue_model"] != "custom":
        return [first, *later][: len(settings["revenues"] or [None])]
    return [first, *_targets_with_fewer_blocks(market, first)]


def _targets_with_fewer_blocks(market: ReplayMarket, first: int) -> Iterator[int]:
    """Yield each channel above which another block is lost. From 51 the last has two blocks."""
    top = _top_channel(market)
    fewest = 2 if top == _LAST_TV_CHANNEL else 1
    for channel, next_channel in pairwise(channels_of(Band.UHF, top)):
        blocks = blocks_at(market, channel)
        if fewest <= blocks < blocks_at(market, first) and blocks > blocks_at(market, next_channel):
            yield channel


def _top_channel(market: ReplayMarket) -> int:
    if not market.settings["start_from"]:
        return _LAST_TV_CHANNEL
    in_us = [facts.channel for facts in market.stations.values() if facts.country == "US"]
    return max(in_us, default=0)


def blocks_at(market: ReplayMarket, max_channel: int) -> int:
    """Return the blocks of the largest plan that fits in the MHz cleared."""
    had = channels_of(Band.UHF, _top_channel(market))
    mhz = 6 * sum(channel > max_channel for channel in had)
    if mhz < 42:
        return max(mhz - 22, 0) // 10
    return 1 + sum(plan <= mhz for plan in _BAND_PLAN) + max(mhz - 126, 0) // 10


def fixed_costs_of(market: ReplayMarket) -> int:
    given: int | None = market.settings["fixed_costs"]
    return _FIXED_COSTS if given is None else given


def impairment_of(market: ReplayMarket, impairing: Collection[int]) -> Impairment:
    price = Fraction(str(market.settings["impairment_cost"]))
    populations = [market.stations[station].population for station in impairing]
    cost = sum(math.floor(price * (people or 0)) for people in populations)
    return Impairment(None if None in populations else sum(filter(None, populations)), cost)


def share_of_seven_blocks(market: ReplayMarket, blocks: int) -> float:
    return math.pow(blocks / 7, market.settings["demand_exponent"]) if blocks else 0


def built_in_revenue(
    market: ReplayMarket, stage: int, max_channel: int, impairing: Collection[int]
) -> int | None:
    """Return a stage's revenue from the list or the curve, if the run has either."""
    settings = market.settings
    if settings["revenues"]:
        return int(settings["revenues"][stage - 1])
    if settings["spectrum_value"] is None:
        return None
    share = share_of_seven_blocks(market, blocks_at(market, max_channel))
    sold_for: int = round(settings["spectrum_value"] * share)
    return max(sold_for - impairment_of(market, impairing).cost, 0)
