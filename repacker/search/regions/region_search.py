"""Looking for a plan from the inside out: solve a crowded region alone, then mend around it."""

from typing import NamedTuple

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Flags, Ints, Longs
from repacker.search.answer import Answer
from repacker.search.parameters import REGION
from repacker.search.plan_arrays import highest_first, rows_of
from repacker.search.station_check import StationCheck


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

    def __init__(self, check: StationCheck, rows: Ints) -> None:
        self._check = check
        self._preferred = check.columns.copy()
        self._solved = np.zeros(len(check.columns), bool)  # the last region that had a solution
        self._waiting = rows[:0]
        self._inside = check.walker.fork()
        self._start_on(rows)

    @property
    def size(self) -> int:
        return len(self._rows)

    @property
    def stuck_for(self) -> int:
        """The work since the region last grew."""
        return self._check.meter.spent - self._grown_at

    def region(self) -> Region:
        """Return the region as it stands, in arrays that another thread can safely read."""
        hardest_first = highest_first(self._rows, self._inside.lessons.trouble[self._rows])
        return Region(hardest_first, self._preferred.copy(), self._solved.copy())

    def advance(self, until: int) -> Answer | None:
        """Search on until there is a plan for everyone, or the meter shows `until`."""
        meter = self._check.meter
        while meter.spent < until:
            if self._steps_left == 0:
                self._start_a_try()
            steps = min(self._steps_left, until - meter.spent)
            self._steps_left -= steps
            self._waiting = self._inside.walk(self._columns, self._waiting, steps)
            if len(self._waiting) == 0 and (answer := self.extend(self._columns)):
                return answer
        return None

    def extend(self, solution: Ints) -> Answer | None:
        """Lay a solution of the region over the plan and mend the outside. If that fails, grow."""
        check = self._check
        rows = rows_of(solution != OFF_AIR)
        self._solved[rows] = True
        self._preferred[rows] = solution[rows]
        columns = check.columns.copy()
        columns[rows] = solution[rows]
        ejected = placing.eject(check.arrays.graph, columns, rows)
        mender = check.walker.fork()
        mender.lessons.hardness[rows] *= REGION.solved_hardness
        steps = REGION.repair_steps + int(REGION.repair_share * self.stuck_for)
        if mender.places(columns, ejected, steps):
            return Answer("region search", columns)
        self._grow(rows, mender.lessons.trouble)
        return None

    def _grow(self, solved: Ints, trouble: Longs) -> None:
        """Take in the outsiders who gave most trouble in the mending, and are tied most closely."""
        arrays = self._check.arrays
        joining = max(REGION.least_growth, int(len(solved) * REGION.growth))
        interest = trouble / trouble.max()
        interest[solved] = 1
        self._start_on(arrays.window(solved, len(solved) + joining, interest))

    def _start_on(self, rows: Ints) -> None:
        """Make these rows the region."""
        self._rows = rows
        self._inside.lessons.trouble[:] = 0
        self._tries = 0
        self._steps_left = 0
        self._grown_at = self._check.meter.spent

    def _start_a_try(self) -> None:
        """Start the walk again, as a stuck one seldom recovers.

        In a small region, every other try starts from nothing.
        """
        arrays = self._check.arrays
        rows = self._rows
        self._tries += 1
        self._steps_left = REGION.steps_per_station * len(rows)
        self._columns = arrays.empty_plan()
        from_nothing = self._tries % 2 == 0 and len(rows) <= REGION.most_from_nothing
        if not from_nothing:
            self._columns[rows] = self._preferred[rows]
            placing.eject(arrays.graph, self._columns, rows)  # the later rows give way
        self._waiting = rows[self._columns[rows] == OFF_AIR]
