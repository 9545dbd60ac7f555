"""Cuts for a whole metropolitan area, from the path LP. They also cut off fractional answers.

The LP's weights are each station's share of the cut, and the heaviest path is its limit.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from repacker.kernels.arrays import Floats, Ints, Longs
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import Component
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS
from repacker.search.path_lp import MOST_STATIONS, PathLp
from repacker.search.plan_arrays import as_rows

_TRACE = 1e-3  # the demand of a station that is off the air, so that it gets any share that is free
_ALL_BUT_OFF = 10 * _TRACE  # a station with less on the air is no use to a window


class _Proposal(NamedTuple):
    """Weights for the rows of a path LP, and the weight on the air over the heaviest path's."""

    paths: PathLp
    weights: Longs
    excess: float


def path_cuts(
    component: Component, on_air: Floats, centres: Ints, most_sets: int, meter: WorkMeter
) -> Iterator[Cut]:
    """Yield cuts that `on_air`, a fraction for each row, breaks in windows around the centers."""
    skipped = on_air < _ALL_BUT_OFF
    interest = np.where(skipped, 0.0, np.sqrt(on_air))
    for centre in centres.tolist():
        if skipped[centre]:
            continue
        rows = component.arrays.window(as_rows(centre), MOST_STATIONS, interest)
        skipped[rows[: CUTS.skipped_centres]] = True
        if cut := path_cut(component, on_air, rows, most_sets, meter):
            yield cut


def path_cut(
    component: Component, on_air: Floats, rows: Ints, most_sets: int, meter: WorkMeter
) -> Cut | None:
    """Look for a cut that `on_air` breaks, among as many of the first rows as can be afforded.

    Once one is found it is widened to the stations around it, if it then stays nearly as deep.
    """
    proposal = _deepest(component, on_air, rows, most_sets, meter)
    if proposal.excess < CUTS.least_excess:
        return None
    deep_enough = _nearly(proposal.excess)
    in_cut = proposal.paths.rows[proposal.weights > 0]
    wider_rows = component.arrays.window(in_cut, min(len(in_cut) + CUTS.widening, MOST_STATIONS))
    widened = _deepest(component, on_air, wider_rows, 2 * most_sets, meter)
    if widened.excess >= deep_enough:
        proposal = widened
    return _with_small_shares(proposal, on_air, _nearly(deep_enough))


def _nearly(excess: float) -> float:
    """Return the excess that a cut must keep when it is widened or rounded."""
    return 1 + CUTS.depth_kept * (excess - 1)


def _deepest(
    component: Component, on_air: Floats, rows: Ints, most_sets: int, meter: WorkMeter
) -> _Proposal:
    """Find the weights by which `on_air` most exceeds what any path collects."""
    meter.spend()
    paths = PathLp(component.arrays, rows, most_sets)
    demand = np.maximum(on_air[paths.rows], _TRACE)
    weights = paths.propose_weights(demand, CUTS.paths_per_station, meter, deepest=True)
    excess = float(weights @ on_air[paths.rows]) / max(paths.most_weight(weights), 1)
    return _Proposal(paths, weights, excess)


def _with_small_shares(proposal: _Proposal, on_air: Floats, least_excess: float) -> Cut | None:
    """Round the weights to the smallest shares that keep this excess, and prove that cut."""
    rows = proposal.paths.rows
    for largest_share in CUTS.scales:
        scaled = proposal.weights / proposal.weights.max() * largest_share
        shares = np.rint(scaled).astype(np.int64)
        most = proposal.paths.most_weight(shares)
        if shares @ on_air[rows] > most * least_excess:
            order = [place for place in np.argsort(rows).tolist() if shares[place] > 0]
            return Cut(tuple(rows[order].tolist()), tuple(shares[order].tolist()), most, "path")
    return None
