"""Proofs for a region's few most crowded stations, from the paths through their channels.

Each takes the first of the region's rows that it can afford. It returns those of them that provably
cannot coexist, or None.
"""

import numpy as np

from repacker.kernels.proofs import subset_paths
from repacker.search.answer import Answer
from repacker.search.parameters import PROOF, WORK
from repacker.search.path_lp import PathLp
from repacker.search.regions.region_search import Region
from repacker.search.station_check import StationCheck


def by_weights(check: StationCheck, region: Region, most_sets: int) -> Answer | None:
    """Look for a weight for each station, such that no use of the channels collects them all."""
    paths = PathLp(check.arrays, region.rows, most_sets)
    if region.solved[paths.rows].all():
        return None
    everyone = np.ones(len(paths.rows))
    weights = paths.propose_weights(everyone, PROOF.paths_per_station, check.meter, deepest=False)
    if paths.most_weight(weights) >= weights.sum():
        return None
    in_core = weights > 0
    return Answer("path lp", core=paths.rows[in_core], weights=tuple(weights[in_core].tolist()))


def by_subsets(check: StationCheck, region: Region, most_stations: int) -> Answer | None:
    """Go up the channels, and keep every subset of the stations that could be placed so far."""
    paths = PathLp(check.arrays, region.rows[:most_stations], PROOF.subset_sets)
    if region.solved[paths.rows].all():
        return None
    pairs_of_sets = (paths.sets.set_count**2).sum()
    check.meter.spent += int(pairs_of_sets * 2 ** len(paths.rows) * WORK.subset)
    if subset_paths.path_visits_all(paths.sets):
        return None
    return Answer("subsets", core=paths.rows)
