"""Testing a cover: either everyone whom it leaves on the air fits, or there is a new cut."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from repacker.kernels import placing
from repacker.kernels.arrays import OFF_AIR, Flags, Floats, Ints
from repacker.packing.bounds.cuts import Cut
from repacker.packing.bounds.path_cuts import path_cut
from repacker.packing.bounds.small_core import core_or_plan
from repacker.packing.component import Component
from repacker.packing.plans.filling import fill
from repacker.search.answer import Answer
from repacker.search.parameters import CUTS, PACKING
from repacker.search.path_lp import MOST_STATIONS
from repacker.search.plan_arrays import as_rows, highest_first, on_air_with, rows_of
from repacker.search.regions.lockstep import search_and_prove
from repacker.search.sat.kept_formulas import KeptFormulas
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walked, Walker, walk_among

_LEAST_INTEREST = 0.02  # of a station that gave a walk no trouble, against the one that gave most


@dataclass
class CoverTester:
    """Tries to pack those whom a cover leaves on the air, and learns cuts where it cannot."""

    component: Component
    walker: Walker
    priority: Floats
    allows: Callable[[Flags], bool]  # whether the cuts so far allow some stations
    learn: Callable[[Cut], None]  # takes a new cut

    def pack(self, on_air: Flags, start: Ints) -> Ints:
        """Return a plan for these stations or, after a few new cuts, for the heavier of them.

        They are added heaviest first, so that a cut holds no station lighter than it must. In the
        end the plan takes in whoever else a short walk can add.
        """
        graph = self.component.arrays.graph
        first_walk = walk_among(self.walker, on_air, start, PACKING.cover_steps)
        columns = self._heavier_part(first_walk, on_air)
        waiting = rows_of(on_air & (columns == OFF_AIR))
        cuts_left = PACKING.cuts_per_cover
        for row in highest_first(waiting, self.priority[waiting]).tolist():
            left_out = placing.fit(graph, columns, as_rows(row), first_walk.columns)
            if left_out == 0 or not self.allows(on_air_with(columns, row)):
                continue
            trial = columns.copy()
            if self.walker.places(trial, as_rows(row), PACKING.place_in_cover_steps):
                columns = trial
                continue
            walked = walk_among(
                self.walker, on_air_with(columns, row), columns, PACKING.cover_steps
            )
            if walked.is_complete:
                columns = walked.columns
            elif cuts_left > 0:
                with_row = self._plan_or_cut(columns, row, walked)
                if with_row is None:
                    cuts_left -= 1
                else:
                    columns = with_row
        others = self.component.heaviest_first(columns == OFF_AIR)
        fill(self.walker, columns, others, PACKING.place_steps, self.allows)
        return columns

    def _heavier_part(self, walked: Walked, on_air: Flags) -> Ints:
        """Return a walk's plan with only those who must stay or outweigh all that it left out."""
        columns = walked.columns.copy()
        if not walked.is_complete:
            priority = self.priority
            heaviest_left_out = priority[on_air & (columns == OFF_AIR)].max()
            columns[(priority <= heaviest_left_out) & (priority < np.inf)] = OFF_AIR
        return columns

    def _plan_or_cut(self, columns: Ints, row: int, stuck: Walked) -> Ints | None:
        """Return a plan with the row added, on which a walk is stuck, or else learn a cut."""
        member = on_air_with(columns, row)
        if cut := self._path_cut_near_trouble(member, stuck):
            self.learn(cut)
            return None
        if member.sum() <= CUTS.most_to_shrink:
            answer = core_or_plan(self.component, self.walker, member, stuck)
        else:
            answer = self._decide_in_region(columns, row)
        if answer.core is not None:
            self.learn(Cut.counting(answer.core.tolist(), len(answer.core) - 1, "sat"))
        return answer.columns

    def _path_cut_near_trouble(self, member: Flags, stuck: Walked) -> Cut | None:
        """Look for a path cut in a window around the station that gave the walk most trouble."""
        trouble = np.sqrt(stuck.trouble / max(stuck.trouble.max(), 1))
        interest = np.where(member, trouble + _LEAST_INTEREST, 0.0)
        rows = self.component.arrays.window(
            as_rows(int(interest.argmax())), MOST_STATIONS, interest
        )
        on_air = member.astype(float)
        return path_cut(self.component, on_air, rows, CUTS.most_sets[0], self.walker.meter)

    def _decide_in_region(self, columns: Ints, row: int) -> Answer:
        """Decide too many stations to shrink, by first finding the region that cannot be packed."""
        walker = self.walker
        check = StationCheck(walker, columns, row, KeptFormulas(walker.arrays.constraints))
        answer = search_and_prove(check)
        if answer.core is None or len(answer.core) > CUTS.most_to_shrink:
            return answer
        member = np.zeros(self.component.size, bool)
        member[answer.core] = True
        return core_or_plan(self.component, walker, member, walk_among(walker, member, columns))
