"""The real participants' values: the model's draws, kept within what their bids reveal.

The *loss* of an option is the station's value at home less its value there.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from auction.auditing.replay.bands_and_values import FCC_BENCHMARKS, ReplayLicence, base_prices
from repacker import Band
from repacker.support.limits import MAX_NUMBER

_MOST_DRAWS = 300
_LEAST_SHARE_LOST = 0.01
# In stage 1 the real clock opened at 900, and fell each round by 5%, or by 9 if that was more.
_REAL_BASE_PRICES = tuple(base_prices(Fraction(900), Fraction(95, 100), Fraction(9)))

Prices = dict[Band, int]


class BidOnFile(NamedTuple):
    """A row of the FCC's bids."""

    stage: int
    round: int
    held: Band
    prices: Sequence[tuple[Band, int]]  # each option that it would take, with the price
    drops_out: bool  # at once, or as its fallback
    overprice: Decimal  # the fall to the next round's offer, per unit of volume


class BidderOnFile(NamedTuple):
    """What the FCC's records say of a participant."""

    volume: int
    is_uhf: bool
    options: Sequence[Band]  # the preferred first
    opening: Mapping[Band, int]
    bids: Sequence[BidOnFile]  # in order
    sale: Mapping[Band, int]  # the option that it won with, and its payment; empty if it lost


def revealed_licence(
    real: BidderOnFile,
    options: Sequence[Band],
    volume: int,
    draw: Callable[[int], ReplayLicence],
    quantile: float,
) -> ReplayLicence:
    """Draw a real participant's values, given its `options` and its `volume` in this market.

    `draw` gives the model's license for each attempt, and `quantile` places any uniform draw.
    """
    model = draw(0)
    home = model.home
    below = [band for band in Band if band < home]
    least, most = loss_bounds(real, options, volume, home)
    _, refused = _offers_met(real)
    share = {}
    for option in below:
        kept = model.values.get(option, 0) / model.value if model.value else 0
        share[option] = max(1 - kept, _LEAST_SHARE_LOST)
    if dropped_from := [option for option in below if option in refused]:
        option = dropped_from[-1]
        loss = least[option] + math.floor(quantile * (most[option] - least[option] + 1))
        value = loss / share[option]
    else:
        ceiling = min(most[option] / share[option] for option in below)
        drawn = (draw(attempt).value for attempt in range(_MOST_DRAWS))
        value = next((each for each in drawn if each <= ceiling), quantile * ceiling)
    losses: Prices = {}
    for option in below:
        loss = max(round(value * share[option]), least[option])
        losses[option] = min(loss, most[option], *losses.values())
    values = {option: losses[Band.OFF_AIR] - loss for option, loss in losses.items()}
    return ReplayLicence(home, values | {home: losses[Band.OFF_AIR]}, tuple(options))


def loss_bounds(
    real: BidderOnFile, options: Sequence[Band], volume: int, home: Band
) -> tuple[Prices, Prices]:
    """Return the least that each option may cost a participant, and the most."""
    below = [band for band in Band if band < home]
    accepted, refused = _offers_met(real)
    for option in options:  # it must take part in this market too
        _lower(accepted, option, volume * (FCC_BENCHMARKS[option] - FCC_BENCHMARKS[home]))
    most = {}
    least = {}
    for option in below:  # a lower band never loses less
        most[option] = min(accepted.get(band, MAX_NUMBER) for band in below[: option + 1])
        least[option] = min(max(refused.get(band, -1) + 1 for band in below[option:]), most[option])
    return least, most


def _offers_met(real: BidderOnFile) -> tuple[Prices, Prices]:
    """Return the lowest offer that it accepted for each option, and any at which it dropped out."""
    accepted = dict(real.opening)
    refused: Prices = {}
    overprices = {(bid.stage, bid.round): bid.overprice for bid in real.bids}
    for bid in real.bids:
        for option, price in bid.prices:
            _lower(accepted, option, price)
        if not bid.drops_out:
            continue
        is_on_known_clock = bid.stage == 1 and bid.round < len(_REAL_BASE_PRICES)
        if real.is_uhf and bid.held is Band.OFF_AIR and is_on_known_clock:
            refused[bid.held] = math.floor(real.volume * _REAL_BASE_PRICES[bid.round])
        elif bid.held in accepted:
            overprice = overprices.get((bid.stage, bid.round - 1), bid.overprice)
            fall = max(math.floor(real.volume * overprice), 1)
            refused[bid.held] = max(accepted[bid.held] - fall, 0)
    for option, payment in real.sale.items():
        _lower(accepted, option, payment)
    return accepted, refused


def _lower(prices: Prices, option: Band, price: int) -> None:
    prices[option] = min(price, prices.get(option, price))
