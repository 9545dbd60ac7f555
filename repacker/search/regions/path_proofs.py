"""Proofs for a region's few most crowded stations, which see adjacent channels as SAT cannot.

Each takes the first of the rows that it can afford, and returns those of them that provably cannot
coexist, or None.
"""

import numpy as np

from repacker.kernels import channel_paths
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import PROOF, WORK
from repacker.search.answer import Answer
from repacker.search.station_check import StationCheck


def by_weights(check: StationCheck, rows: Ints, most_sets: int, solved: Flags) -> Answer | None:
    """Give each station a weight, such that no use of the channels collects them all."""
    rows = rows[: channel_paths.MOST_STATIONS]
    n, sets = channel_paths.channel_sets(*check.arrays.graph, rows, most_sets)
    if solved[rows[:n]].all():
        return None
    weight, tried = channel_paths.propose_weights(
        *sets, np.ones(n), PROOF.paths_per_station * n, False
    )
    check.meter.spent += int(tried * WORK.path_set * (sets[-1].sum() + n * n))
    # The LP's floats only propose. This is the proof, in whole numbers.
    if channel_paths.heaviest_path(*sets, weight, np.zeros(n)) < weight.sum():
        return Answer("path lp", None, rows[:n][weight > 0], tuple(weight[weight > 0].tolist()))
    return None


def by_subsets(check: StationCheck, rows: Ints, stations: int, solved: Flags) -> Answer | None:
    """Go up the channels, and keep every subset of the stations that could be placed so far."""
    n, sets = channel_paths.channel_sets(*check.arrays.graph, rows[:stations], PROOF.subset_sets)
    if solved[rows[:n]].all():
        return None
    check.meter.spent += int((sets[-1] ** 2).sum() * 2**n * WORK.subset)
    return None if channel_paths.path_visits_all(*sets, n) else Answer("subsets", core=rows[:n])
