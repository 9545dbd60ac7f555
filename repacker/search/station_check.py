"""One station to place, and the local search moves that every method uses."""

from dataclasses import dataclass

import numpy as np

from repacker.kernels import local_search, search
from repacker.kernels.jit import Flags, Ints
from repacker.parameters import WALK
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays


@dataclass
class StationCheck:
    """Place `row` beside the lawful plan in `column`, which no method changes."""

    arrays: PlanArrays
    column: Ints
    row: int
    meter: WorkMeter
    seed: int = 0
    threads: int = 1
    hint: tuple[Ints, Ints] | None = None  # the plan with an earlier answer laid over these rows

    @property
    def newcomer(self) -> Ints:
        return np.array([self.row], np.int32)

    @property
    def member(self) -> Flags:
        member = self.column >= 0
        member[self.row] = True
        return member

    @property
    def ring(self) -> Ints:
        """The station and its neighbours on the air."""
        return self.arrays.neighbours(self.newcomer, self.member)

    def weights(self) -> Ints:
        return np.full(len(self.column), WALK.start_weight, np.int32)

    def next_seed(self) -> int:
        self.seed = (self.seed * 1_000_003 + 12_345) % 2**62
        return self.seed

    def walk(self, column: Ints, waiting: Ints, steps: int, weight: Ints | None = None) -> bool:
        """Local search in `column`; whether it placed everyone."""
        self.meter.spend()
        weight = self.weights() if weight is None else weight
        left, taken = local_search.walk(
            *self.arrays.graph, column, waiting, weight, steps, self.next_seed(), tuple(WALK)
        )
        self.meter.spent += taken
        return not len(left)

    def repair(self, column: Ints, rows: Ints, steps: int, weight: Ints | None = None) -> bool:
        """Make room for the rows where `column` has them, and search for the displaced."""
        return self.walk(column, search.eject(*self.arrays.graph, column, rows), steps, weight)
