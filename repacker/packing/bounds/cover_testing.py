"""Testing a cover: either everyone whom it leaves on the air fits, or there is a new cut."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from repacker.kernels import channel_paths, search
from repacker.kernels.jit import Flags, Ints
from repacker.packing.bounds.cuts import Cut
from repacker.packing.bounds.path_cuts import path_cut
from repacker.packing.bounds.small_core import core_or_plan
from repacker.packing.component import Component
from repacker.parameters import CUTS, PACKING
from repacker.search.answer import Answer
from repacker.search.plan_arrays import rows_of
from repacker.search.regions.lockstep import search_and_prove
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walked, walk_among

_LEAST_INTEREST = 0.02  # of a station that gave a walk no trouble, against the one that gave most


class GuessTester:
    """`allows` says whether the cuts so far allow some stations, and `learn` takes a new one."""

    def __init__(
        self,
        component: Component,
        check: StationCheck,
        allows: Callable[[Flags], bool],
        learn: Callable[[Cut], None],
    ) -> None:
        self.component, self.check, self.allows, self.learn = component, check, allows, learn

    def pack(self, on_air: Flags, start: Ints, priority: np.ndarray, cuts: int) -> Ints:
        """A plan for these stations or, after up to `cuts` new cuts, for the heavier of them.

        They are added heaviest first, so that a cut holds no station lighter than it must.
        """
        first = walk_among(self.check, on_air, start, PACKING.guess_steps)
        column = first.column.copy()
        if not first.done:
            column[priority <= priority[on_air & (column < 0)].max()] = -1
            column[priority == np.inf] = first.column[priority == np.inf]
        waiting = rows_of(on_air & (column < 0))
        for row in waiting[np.argsort(-priority[waiting], kind="stable")].tolist():
            newcomer = np.array([row], np.int32)
            if not search.fit(*self.component.arrays.graph, column, newcomer, first.column):
                continue
            member = column >= 0
            member[row] = True
            if not self.allows(member):
                continue
            trial = column.copy()
            if self.check.walk(trial, newcomer, PACKING.fill_steps):
                column = trial
            elif (walked := walk_among(self.check, member, column, PACKING.guess_steps)).done:
                column = walked.column
            elif cuts:
                found = self._decide(member, walked, column, row)
                cuts -= found is None
                column = column if found is None else found
        return self.filled(column)

    def filled(self, column: Ints) -> Ints:
        """With whoever else a short walk can add, heaviest first."""
        for row in self.component.heaviest_first(column < 0).tolist():
            member, trial = column >= 0, column.copy()
            member[row] = True
            newcomer = np.array([row], np.int32)
            if self.allows(member) and self.check.walk(trial, newcomer, PACKING.place_steps):
                column = trial
        return column

    def _decide(self, member: Flags, stuck: Walked, column: Ints, row: int) -> Ints | None:
        """A plan for the members, who are those of `column` and the row, or else a cut."""
        component = self.component
        interest = member * (np.sqrt(stuck.trouble / max(stuck.trouble.max(), 1)) + _LEAST_INTEREST)
        hottest = np.array([interest.argmax()], np.int32)
        rows = component.window(hottest, interest, channel_paths.MOST_STATIONS)
        if cut := path_cut(
            component, member.astype(float), rows, CUTS.most_sets[0], self.check.meter
        ):
            self.learn(cut)
            return None
        if member.sum() <= CUTS.region:
            found = core_or_plan(component, self.check, member, stuck)
        else:
            found = self._decide_in_region(column, row)
        if found.core is not None:
            self.learn(Cut.counting(found.core.tolist(), len(found.core) - 1, "sat"))
        return found.column

    def _decide_in_region(self, column: Ints, row: int) -> Answer:
        """Too many to shrink, so the portfolio finds the region that cannot be packed."""
        check = replace(self.check, column=column, row=row, seed=self.check.next_seed())
        found = search_and_prove(check)
        if found.core is None or len(found.core) > CUTS.region:
            return found
        member = np.zeros(self.component.size, bool)
        member[found.core] = True
        return core_or_plan(self.component, self.check, member, walk_among(check, member, column))
