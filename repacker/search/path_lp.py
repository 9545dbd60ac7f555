"""The path LP, which sees adjacent channels as SAT cannot. The checks and the cuts both use it.

`kernels/proofs/channel_paths.py` explains the method.
"""

import numpy as np

from repacker.kernels.arrays import Floats, Ints, Longs
from repacker.kernels.proofs import channel_paths
from repacker.search.meter import WorkMeter
from repacker.search.parameters import WORK
from repacker.search.plan_arrays import PlanArrays

MOST_STATIONS = channel_paths.MOST_STATIONS


class PathLp:
    """The paths through the channels, for as many of the first rows as can be afforded.

    Attributes:
        rows: Those rows. Together they have at most `most_sets` ways to use any one channel.
        sets: Those ways.
    """

    def __init__(self, arrays: PlanArrays, rows: Ints, most_sets: int) -> None:
        self.sets = channel_paths.channel_sets(arrays.graph, rows[:MOST_STATIONS], most_sets)
        self.rows = rows[: self.sets.stations]

    def propose_weights(
        self, demand: Floats, paths_per_station: int, meter: WorkMeter, *, deepest: bool
    ) -> Longs:
        """Return a weight for each row, by which no path may be able to meet the demand.

        The `deepest` are those by which the best path falls furthest short.
        """
        stations = len(self.rows)
        most_paths = paths_per_station * stations
        weights, tried = channel_paths.propose_weights(self.sets, demand, most_paths, deepest)
        meter.spent += int(tried * WORK.path_set * (self.sets.set_count.sum() + stations**2))
        return weights

    def most_weight(self, weights: Longs) -> int:
        """Return a proved limit on the weight of the rows that can be on the air together.

        The LP's floats only propose the weights. This is the proof, in whole numbers.
        """
        return channel_paths.heaviest_path(self.sets, weights, np.zeros(len(self.rows)))
