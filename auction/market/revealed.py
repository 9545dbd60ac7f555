"""A real participant's values, drawn inside the bounds that its bids reveal.

The *loss* of an option is what it costs the station: its value at home less its value there.
"""

from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

from auction.market.inputs.fcc_results import RealBidder
from auction.market.inputs.options import on_offer
from auction.rules.base_clock import FCC_CLOCK
from auction.rules.bidders import Licence
from auction.rules.draws import uniform
from auction.rules.value_models import Values
from repacker import Band, Station
from repacker.support.limits import MAX_NUMBER

ModelDraw = Callable[[int], Mapping[Band, int]]  # the model's values for a station, by attempt
_MOST_DRAWS = 300  # a bound that the model meets more rarely than this says nothing of it
_LEAST_LOSS_SHARE = 0.01  # above 0, as a loss is divided by its share


class LossBounds(NamedTuple):
    """The least and the most that an option may cost a station, in dollars."""

    low: int
    high: int


def revealed_licence(
    station: int, facts: Station, real: RealBidder, draw: ModelDraw, seed: int, vhf: bool
) -> Licence:
    """A real participant's license, with its options and with values that its bids allow."""
    home = facts.home_band
    quantile = uniform(seed, station, "revealed")
    values = _revealed_values(_taking_part(real, facts, vhf), home, draw, quantile)
    return Licence(station, home, values, on_offer(real.options, home, vhf))


def value_bounds(real: RealBidder, facts: Station, vhf: bool) -> LossBounds:
    """The bounds within which a real participant's value at home is drawn."""
    return loss_bounds(_taking_part(real, facts, vhf), facts.home_band)[Band.OFF_AIR]


def _taking_part(real: RealBidder, facts: Station, vhf: bool) -> RealBidder:
    """A participant that has also accepted the FCC's opening price at this market's volume.

    It must take part at that volume, which need not be the FCC's.
    """
    real = copy(real)
    real.accepted = dict(real.accepted)
    home = facts.home_band
    for option in on_offer(real.options, home, vhf) or ():
        real.accept(option, FCC_CLOCK.opening_offer(facts.volume or 0, option, home))
    return real


def loss_bounds(real: RealBidder, home: Band) -> dict[Band, LossBounds]:
    """What each option may cost the station, from off the air up. A lower band never costs less."""
    options = [band for band in Band if band < home]
    bounds = {}
    for option in options:
        high = min(real.accepted.get(lower, MAX_NUMBER) for lower in options if lower <= option)
        low = max(real.refused.get(higher, -1) + 1 for higher in options if higher >= option)
        bounds[option] = LossBounds(min(low, high), high)
    return bounds


def _revealed_values(real: RealBidder, home: Band, draw: ModelDraw, quantile: float) -> Values:
    """Draw a station's values. `quantile`, between 0 and 1, is where any uniform draw falls.

    A station that dropped out has a loss that is uniform between its last two offers. Any other
    gets a draw of the model. The model also sets the ratios between the bands.
    """
    bounds = loss_bounds(real, home)
    model_values = draw(0)
    shares = {option: _loss_share(model_values, home, option) for option in bounds}
    if refused_options := [option for option in bounds if option in real.refused]:
        option = max(refused_options)
        low, high = bounds[option]
        loss = low + int(quantile * (high - low + 1))
        home_value = loss / shares[option]
    else:
        ceiling = min(bounds[option].high / shares[option] for option in bounds)
        home_value = _draw_below(ceiling, draw, home, quantile)
    return _values_within(bounds, shares, home, home_value)


def _loss_share(model_values: Mapping[Band, int], home: Band, option: Band) -> float:
    """The share of its value at home that the model has the station lose by an option."""
    if not model_values[home]:
        return 1
    share_kept = model_values.get(option, 0) / model_values[home]
    return max(1 - share_kept, _LEAST_LOSS_SHARE)


def _draw_below(ceiling: float, draw: ModelDraw, home: Band, quantile: float) -> float:
    """The model's first value at home that is no more than the ceiling, or else a uniform one."""
    for attempt in range(_MOST_DRAWS):
        home_value = draw(attempt)[home]
        if home_value <= ceiling:
            return home_value
    return quantile * ceiling


def _values_within(
    bounds: Mapping[Band, LossBounds], shares: Mapping[Band, float], home: Band, home_value: float
) -> Values:
    """The values whose losses are nearest to their shares of `home_value`, inside the bounds."""
    losses = {}
    lower_bands_loss = MAX_NUMBER
    for option, (low, high) in bounds.items():
        by_share = round(home_value * shares[option])
        losses[option] = min(max(by_share, low), high, lower_bands_loss)
        lower_bands_loss = losses[option]
    values = {home: losses.pop(Band.OFF_AIR)}  # off the air, it loses all
    for option, loss in losses.items():
        values[option] = values[home] - loss
    return values
