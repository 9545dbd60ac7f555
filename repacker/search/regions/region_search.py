"""Looking for a plan from the inside out: solve a crowded region alone, then mend around it."""

from typing import NamedTuple

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import Flags, Ints
from repacker.kernels.walks.parameters import WALK
from repacker.search.answer import Answer
from repacker.search.parameters import REGION, WORK
from repacker.search.plan_arrays import highest_first, rows_of
from repacker.search.station_check import StationCheck
from repacker.search.walks import RegionWalker


class Region(NamedTuple):
    """A region as the search has it at one moment, for a prover to work on.

    Attributes:
        rows: Its stations, the hardest to place first.
        preferred: The plan to steer a SAT solver toward.
        solved: Flags stations that are known to fit together, among which no proof can be found.
    """

    rows: Ints
    preferred: Ints
    solved: Flags


class RegionSearch:
    """A search in a region around the station, which grows by whoever blocks its solutions.

    With everyone outside dropped, the region's hard core can be rearranged freely. A search of the
    whole plan seldom does that: its gap drifts off to where moves are easy.
    """

    def __init__(self, check: StationCheck, rows: Ints, preferred: Ints) -> None:
        """Start on the region `rows`. Each try starts from the plan `preferred`."""
        self._check = check
        self._preferred = preferred.copy()
        self._solved = np.zeros(len(preferred), bool)  # the last region that had a solution
        self._start_on(rows)

    @property
    def size(self) -> int:
        return len(self._walker.rows)

    @property
    def stuck_for(self) -> int:
        """The work since the region last grew."""
        return self._check.meter.spent - self._grown_at

    def region(self) -> Region:
        """Return a copy of the region as it stands, which another thread may read."""
        hardest_first = highest_first(self._walker.rows, self._walker.trouble)
        return Region(hardest_first, self._preferred.copy(), self._solved.copy())

    def advance(self, work: float) -> Answer | None:
        """Search on for up to about this much work. An answer is a plan for everyone."""
        self._check.meter.spend()
        if self._steps_left <= 0:
            self._start_a_try()
        affordable = int(work / self._walker.step_work) + 1
        steps = min(self._steps_left, REGION.steps_at_a_time, affordable)
        self._steps_left -= steps
        if self._walker.walk(self._columns, steps):
            return self.extend(self._columns)
        return None

    def extend(self, solution: Ints) -> Answer | None:
        """Lay a solution of the region over the plan and mend the outside. If that fails, grow."""
        check = self._check
        rows = self._walker.rows
        self._solved[rows] = True
        self._preferred[rows] = solution[rows]
        columns = check.columns.copy()
        columns[rows] = solution[rows]
        weight = check.start_weights()
        weight[rows] = REGION.held_weight
        if check.repair(columns, rows, REGION.repair_steps, weight):
            return Answer("region search", columns)
        self._grow(weight)
        return None

    def _grow(self, weight: Ints) -> None:
        """Take in the outsiders whose weights grew most while the outside was being mended."""
        rows = self._walker.rows
        had_trouble = weight > WALK.start_weight
        had_trouble[rows] = False
        outsiders = rows_of(had_trouble)
        worst_first = highest_first(outsiders, weight[outsiders])
        joining = max(REGION.least_growth, int(len(rows) * REGION.growth))
        self._start_on(np.concatenate([rows, worst_first[:joining]]))

    def _start_on(self, rows: Ints) -> None:
        """Make these rows the region."""
        self._walker = RegionWalker(self._check, rows)
        self._tries = 0
        self._steps_left = 0
        self._grown_at = self._check.meter.spent
        self._check.meter.spent += WORK.region_station * len(rows)

    def _start_a_try(self) -> None:
        """Start the walk again, as a stuck one seldom recovers.

        In a small region, every other try starts from nothing.
        """
        arrays = self._check.arrays
        rows = self._walker.rows
        self._tries += 1
        self._steps_left = REGION.steps_per_station * len(rows)
        self._columns = arrays.empty_plan()
        from_nothing = self._tries % 2 == 0 and len(rows) <= REGION.most_from_nothing
        if not from_nothing:
            self._columns[rows] = self._preferred[rows]
            placing.eject(arrays.graph, self._columns, rows)  # the later rows give way
