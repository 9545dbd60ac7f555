"""Cuts for a whole metropolitan area, from the path LP. They also cut off fractional answers."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from repacker.kernels import channel_paths
from repacker.kernels.jit import Ints
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component, Floats
from repacker.parameters import CUTS, WORK
from repacker.search.meter import WorkMeter

_TRACE = 1e-3  # the demand of a station that is off the air, so that it gets any share that is free


class _Weights(NamedTuple):
    rows: Ints
    sets: tuple[Any, Any, Any, Any]
    weight: Any
    excess: float  # the demand's weight, over the heaviest path's


def path_cuts(
    component: Component, on_air: Floats, centres: Ints, most_sets: int, meter: WorkMeter
) -> Iterator[Cut]:
    """Cuts that `on_air`, a fraction for each row, breaks in a window around one of the centres."""
    covered, interest = on_air < 10 * _TRACE, np.sqrt(on_air) * (on_air >= 10 * _TRACE)
    for at, centre in enumerate(centres.tolist()):
        if not covered[centre]:
            rows = component.window(centres[at : at + 1], interest, channel_paths.MOST_STATIONS)
            covered[rows[: CUTS.covered]] = True
            if cut := path_cut(component, on_air, rows, most_sets, meter):
                yield cut


def path_cut(
    component: Component, on_air: Floats, rows: Ints, most_sets: int, meter: WorkMeter
) -> Cut | None:
    """A cut that `on_air` breaks, among as many of the first rows as can be afforded."""
    found = _deepest(component, on_air, rows, most_sets, meter)
    if found.excess < CUTS.least_excess:
        return None
    enough = 1 + CUTS.depth_kept * (found.excess - 1)
    kept = found.rows[found.weight > 0]
    most = min(len(kept) + CUTS.widening, channel_paths.MOST_STATIONS)
    wider = component.window(kept, np.ones(component.size), most)
    widened = _deepest(component, on_air, wider, 2 * most_sets, meter)
    rows, sets, weight, _ = widened if widened.excess >= enough else found
    for scale in CUTS.scales:
        shares = np.rint(weight / weight.max() * scale).astype(np.int64)
        # The LP's floats only propose. This is the proof, in whole numbers.
        most = channel_paths.heaviest_path(*sets, shares, np.zeros(len(rows)))
        if shares @ on_air[rows] > most * (1 + CUTS.depth_kept * (enough - 1)):
            order = [at for at in np.argsort(rows).tolist() if shares[at]]
            return Cut(tuple(rows[order].tolist()), tuple(shares[order].tolist()), most, "path")
    return None


def _deepest(
    component: Component, on_air: Floats, rows: Ints, most_sets: int, meter: WorkMeter
) -> _Weights:
    meter.spend()
    n, sets = channel_paths.channel_sets(*component.arrays.graph, rows, most_sets)
    rows, most_paths = rows[:n], CUTS.paths_per_station * n
    demand = np.maximum(on_air[rows], _TRACE)
    weight, tried = channel_paths.propose_weights(*sets, demand, most_paths, True)
    meter.spent += int(tried * WORK.path_set * (sets[-1].sum() + n * n))
    heaviest = channel_paths.heaviest_path(*sets, weight, np.zeros(n))
    return _Weights(rows, sets, weight, weight @ on_air[rows] / max(heaviest, 1))
