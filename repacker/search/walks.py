"""Running the local searches, with their seeds and their cost in work.

`kernels/walks/local_search.py` says what a *walk* is. A walk that succeeds gives a plan, and one
that fails proves nothing. But it tells who was in the way: a station's *trouble* is how long it
was without a channel.
"""

from typing import NamedTuple

import numpy as np

from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.kernels.walks import local_search
from repacker.kernels.walks.local_search import Lessons
from repacker.kernels.walks.walk_parameters import WALK
from repacker.search.meter import WorkMeter
from repacker.search.parameters import CUTS, REGION
from repacker.search.plan_arrays import PlanArrays, rows_of


def mixed_seed(seed: int, number: int) -> int:
    """Return the seed of one numbered piece of a seeded search."""
    return (seed * 1_000_003 + number) % 2**62


def first_hardness(arrays: PlanArrays) -> Floats:
    """Return each row's hardness before any walk has learned it."""
    return np.full(len(arrays.columns), WALK.first_hardness)


class Walker:
    """Walks in plans of some constraints, each with a new seed, and charges the meter.

    Attributes:
        arrays: The constraints.
        meter: Counts a unit of work for each step.
        lessons: What all its walks have found out about each row.
    """

    def __init__(
        self, arrays: PlanArrays, meter: WorkMeter, seed: int, hardness: Floats | None = None
    ) -> None:
        """Start with no trouble. The walks go on learning any `hardness` given, in place."""
        stations = len(arrays.columns)
        self.arrays = arrays
        self.meter = meter
        self.lessons = Lessons(
            hardness=first_hardness(arrays) if hardness is None else hardness,
            trouble=np.zeros(stations, np.int64),
            critical=np.zeros(stations, bool),
        )
        self._seed = seed

    def next_seed(self) -> int:
        self._seed = mixed_seed(self._seed, 12_345)
        return self._seed

    def fork(self, meter: WorkMeter | None = None) -> "Walker":
        """Return a walker that starts from this one's hardness, and learns apart from it."""
        seed = self.next_seed() + 1
        return Walker(self.arrays, meter or self.meter, seed, self.lessons.hardness.copy())

    def walk(self, columns: Ints, waiting: Ints, steps: int) -> Ints:
        """Try to place the waiting rows in a lawful plan, and return who is left unplaced.

        The plan changes in place either way.
        """
        self.meter.spend()
        unplaced, taken = local_search.walk(
            self.arrays.graph, columns, waiting, self.lessons, steps, self.next_seed(), WALK
        )
        self.meter.spent += taken
        return unplaced

    def places(self, columns: Ints, waiting: Ints, steps: int) -> bool:
        """Do a `walk`, and return whether it placed everyone."""
        return len(self.walk(columns, waiting, steps)) == 0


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
    region = Walker(walker.arrays, walker.meter, walker.next_seed() + 1, walker.lessons.hardness)
    for attempt in range(tries):
        if attempt > 0 and len(rows) <= REGION.most_from_nothing:
            columns[rows] = OFF_AIR
        is_complete = region.places(columns, rows[columns[rows] == OFF_AIR], steps)
        if is_complete:
            break
    trouble = region.lessons.trouble.astype(float)
    return Walked(is_complete, columns, trouble, region.lessons.critical)
