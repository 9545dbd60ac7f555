"""Running the local searches, with their seeds and their cost in work.

`kernels/walks/local_search.py` says what a *walk* is. A walk that succeeds gives a plan, and one
that fails proves nothing. But it tells who was in the way: a station's *trouble* is how long it
was without a channel.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.kernels.walks import bitset_walk, local_search
from repacker.kernels.walks.parameters import REGION_WALK, WALK
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS, REGION, WORK
from repacker.search.plan_arrays import PlanArrays, rows_of


def mixed_seed(seed: int, number: int) -> int:
    """Return the seed of one numbered piece of a seeded search."""
    return (seed * 1_000_003 + number) % 2**62


@dataclass
class Walker:
    """Walks in whole plans of some constraints, each with a new seed, and charges the meter."""

    arrays: PlanArrays
    meter: WorkMeter
    seed: int

    def next_seed(self) -> int:
        self.seed = mixed_seed(self.seed, 12_345)
        return self.seed

    def start_weights(self) -> Ints:
        return np.full(len(self.arrays.columns), WALK.start_weight, np.int32)

    def walk(self, columns: Ints, waiting: Ints, steps: int, weight: Ints | None = None) -> bool:
        """Try to place the waiting rows in a lawful plan, and return whether all were.

        The plan changes in place either way. Each row's `weight` grows by its trouble.
        """
        self.meter.spend()
        if weight is None:
            weight = self.start_weights()
        unplaced, taken = local_search.walk(
            self.arrays.graph, columns, waiting, weight, steps, self.next_seed(), WALK
        )
        self.meter.spent += taken
        return len(unplaced) == 0

    def walk_legs(self, columns: Ints, waiting: Ints, legs: int, steps: int) -> Ints:
        """Do several walks of `steps` each, one after another, and return who is still unplaced."""
        unplaced, taken = local_search.walk_legs(
            self.arrays.graph, columns, waiting, legs, steps, self.next_seed(), WALK
        )
        self.meter.spent += taken
        return unplaced

    def repair(self, columns: Ints, rows: Ints, steps: int, weight: Ints | None = None) -> bool:
        """Eject whoever interferes with the rows where the plan has them, and `walk` for those."""
        ejected = placing.eject(self.arrays.graph, columns, rows)
        return self.walk(columns, ejected, steps, weight)


class RegionWalker:
    """Walks among the rows of a region alone: on bitsets if it is small, or else as `Walker` does.

    Attributes:
        rows: The region.
        trouble: For each of those rows, its trouble in all the walks so far.
        critical: For each, whether all the others were seen to fit without it. Only bitsets tell.
        step_work: What a step costs.
    """

    def __init__(self, walker: Walker, rows: Ints) -> None:
        self.rows = rows
        self.trouble = np.zeros(len(rows), np.int64)
        self.critical = np.zeros(len(rows), bool)
        self.step_work = 1.0
        self._walker = walker
        self._bitsets = None
        arrays = walker.arrays
        if len(rows) <= REGION.most_for_bitsets and arrays.width <= bitset_walk.MOST_COLUMNS:
            self._bitsets = bitset_walk.as_bitsets(arrays.graph, rows, arrays.constraints.reach)
            self.step_work = WORK.bitset_step + WORK.bitset_station * len(rows)

    @property
    def has_bitsets(self) -> bool:
        return self._bitsets is not None

    def walk(self, columns: Ints, steps: int) -> bool:
        """Try to complete a lawful plan that has only the region in it. Returns whether it did."""
        walker = self._walker
        region_columns = columns[self.rows]
        if self._bitsets is None:
            weight = walker.start_weights()
            is_complete = walker.walk(columns, self.rows[region_columns == OFF_AIR], steps, weight)
            self.trouble += weight[self.rows] - WALK.start_weight
            return is_complete
        seed = walker.next_seed()
        is_complete, taken = bitset_walk.walk_region(
            self._bitsets, region_columns, self.trouble, self.critical, steps, seed, REGION_WALK
        )
        columns[self.rows] = region_columns
        walker.meter.spent += int(taken * self.step_work)
        return is_complete


class Walked(NamedTuple):
    """How a walk among some members ended.

    Attributes:
        is_complete: Whether it placed them all.
        columns: A lawful plan for the members, or for most of them.
        trouble: Each row's trouble.
        critical: Flags the rows without any one of which the rest were seen to fit.
    """

    is_complete: bool
    columns: Ints
    trouble: Floats
    critical: Flags


def walk_among(walker: Walker, member: Flags, start: Ints, steps: int | None = None) -> Walked:
    """Guess whether the members fit, by a walk from the lawful plan `start`.

    Without `steps` it makes a few short tries. In a small region the later ones start from nothing.
    """
    rows = rows_of(member)
    columns = np.where(member, start, OFF_AIR).astype(np.int32)
    tries = 1
    if steps is None:
        tries = CUTS.tries
        steps = CUTS.steps_per_station * len(rows)
    region = RegionWalker(walker, rows)
    if region.has_bitsets:
        walker.meter.spend(WORK.region_station * len(rows))
    else:  # one long walk, since each would start with level weights
        steps *= tries
        tries = 1
    for attempt in range(tries):
        if attempt > 0 and len(rows) <= REGION.most_from_nothing:
            columns[rows] = OFF_AIR
        is_complete = region.walk(columns, steps)
        if is_complete:
            break
    trouble = np.zeros(len(member))
    trouble[rows] = region.trouble
    critical = np.zeros(len(member), bool)
    critical[rows] = region.critical
    return Walked(is_complete, columns, trouble, critical)
