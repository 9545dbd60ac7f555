"""Looking for a plan from the inside out: solve a crowded region alone, then mend around it."""

import numpy as np

from repacker.kernels import region_search, search
from repacker.kernels.jit import Ints
from repacker.parameters import REGION, REGION_WALK, WALK, WORK
from repacker.search.answer import Answer
from repacker.search.plan_arrays import rows_of
from repacker.search.station_check import StationCheck


class RegionSearch:
    """A region around the station, which grows by whoever stands in the way of its solutions.

    With everyone outside dropped, the region's hard core can be rearranged freely. A search of the
    whole plan seldom does that: its gap drifts off to where moves are easy.
    """

    def __init__(self, check: StationCheck, rows: Ints, wish: Ints) -> None:
        self.check, self.wish = check, wish  # the columns that each try starts from
        self.solved = np.zeros(len(wish), bool)  # the last region that had a solution
        self._take(rows)

    def _take(self, rows: Ints) -> None:
        arrays = self.check.arrays
        self.rows, self._tries, self._steps_left = rows, 0, 0
        self._trouble = np.zeros(len(rows), np.int64)
        self._bitsets, self._since = None, self.check.meter.spent
        if (
            len(rows) <= REGION.most_for_bitsets
            and arrays.domain.shape[1] <= region_search.MOST_COLUMNS
        ):
            self._bitsets = region_search.as_bitsets(*arrays.graph, rows, arrays.constraints.reach)
        self._step_cost = WORK.bitset_step + WORK.bitset_station * len(rows) if self._bitsets else 1
        self.check.meter.spent += WORK.region_station * len(rows)

    @property
    def stuck_for(self) -> int:
        """The work since the region last grew."""
        return self.check.meter.spent - self._since

    @property
    def hardest_first(self) -> Ints:
        return self.rows[np.argsort(-self._trouble, kind="stable")]

    def advance(self, work: float) -> Answer | None:
        """Search on for up to about this much work. A finding is a plan for everyone."""
        self.check.meter.spend()
        if self._steps_left <= 0:
            self._restart()
        steps = min(self._steps_left, REGION.steps_at_a_time, int(work / self._step_cost) + 1)
        self._steps_left -= steps
        return self.extend(self._column) if self._walk(steps) else None

    def _restart(self) -> None:
        """A stuck walk seldom recovers. In a small region, every other try starts from nothing."""
        self._tries += 1
        self._steps_left = REGION.steps_per_station * len(self.rows)
        self._column = np.full_like(self.wish, -1)
        if self._tries % 2 or len(self.rows) > REGION.most_from_nothing:
            self._column[self.rows] = self.wish[self.rows]
            search.eject(*self.check.arrays.graph, self._column, self.rows)  # the later give way

    def _walk(self, steps: int) -> bool:
        check, rows = self.check, self.rows
        own = self._column[rows]
        if self._bitsets is None:
            weight = check.weights()
            done = check.walk(self._column, rows[own < 0], steps, weight)
            self._trouble += weight[rows] - WALK.start_weight
            return done
        learnt = (self._trouble, np.zeros(len(rows), bool))
        done, taken = region_search.walk_region(
            *self._bitsets, own, *learnt, steps, check.next_seed(), tuple(REGION_WALK)
        )
        self._column[rows] = own
        check.meter.spent += int(taken * self._step_cost)
        return done

    def extend(self, solution: Ints) -> Answer | None:
        """Lay a solution of the region over the plan and mend the outside, or else grow."""
        check, rows = self.check, self.rows
        self.solved[rows], self.wish[rows] = True, solution[rows]
        column, weight = check.column.copy(), check.weights()
        column[rows], weight[rows] = solution[rows], REGION.held_weight
        if check.repair(column, rows, REGION.repair_steps, weight):
            return Answer("region search", column)
        weight[rows] = 0
        troubled = rows_of(weight > WALK.start_weight)
        worst_first = troubled[np.argsort(-weight[troubled], kind="stable")]
        joining = max(REGION.least_growth, int(len(rows) * REGION.growth))
        self._take(np.concatenate([rows, worst_first[:joining]]))
        return None
