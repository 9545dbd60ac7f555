"""A real participant's values, drawn inside the bounds that its bids reveal."""

from collections.abc import Callable

from auction.engine.draws import uniform
from auction.market.records import RealBidder
from auction.market.values import Values
from repacker import Band
from repacker.limits import MAX_NUMBER

_MOST_DRAWS = 300  # a bound that the model meets more rarely than this says nothing of it


def loss_bounds(p: RealBidder, home: Band) -> dict[Band, tuple[int, int]]:
    """What each option may cost the station, in dollars. A lower band never costs less."""
    ladder = [band for band in Band if band < home]
    bounds = {}
    for option in ladder:
        high = min(p.accepted.get(o, MAX_NUMBER) for o in ladder if o <= option)
        low = max(p.refused.get(o, -1) + 1 for o in ladder if o >= option)
        bounds[option] = (min(low, high), high)
    return bounds


def revealed_values(
    p: RealBidder, station: int, home: Band, seed: int, model: Callable[[int | str], Values]
) -> Values:
    """`model` gives the value model's draw for a seed. It also sets the bands' ratios."""
    bounds, first, dice = loss_bounds(p, home), model(seed), uniform(seed, station, "revealed")
    share = {o: max(1 - first.get(o, 0) / first[home], 0.01) if first[home] else 1 for o in bounds}
    if refused := [option for option in bounds if option in p.refused]:
        low, high = bounds[refused[-1]]
        value = (low + int(dice * (high - low + 1))) / share[refused[-1]]
    else:
        most = min(high / share[option] for option, (_, high) in bounds.items())
        draws = (model(f"{seed}/{n}" if n else seed)[home] for n in range(_MOST_DRAWS))
        value = next((drawn for drawn in draws if drawn <= most), dice * most)
    losses, ceiling = {}, MAX_NUMBER
    for option, (low, high) in bounds.items():
        ceiling = losses[option] = min(max(round(value * share[option]), low), high, ceiling)
    worth = losses.pop(Band.OFF_AIR)
    return {home: worth} | {option: worth - loss for option, loss in losses.items()}
