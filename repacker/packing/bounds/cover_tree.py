"""*Covers*, one at a time: light sets of stations to leave out that meet every cut so far.

Whoever a plan leaves out is a cover, so the lightest cover is a floor under the loss.
`kernels/proofs/cover_branching.py` has the branch and bound.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from repacker.kernels.arrays import Flags, Floats
from repacker.kernels.proofs import cover_branching
from repacker.kernels.proofs.cover_branching import DEPTH, FLOOR, NEVER
from repacker.kernels.proofs.dual_simplex import WORK_DONE, Covering, first_simplex
from repacker.packing.bounds.cuts import Cut
from repacker.packing.component import ALLOCATION, Component, Goal
from repacker.search.meter import WorkMeter
from repacker.search.parameters import PACKING, WORK
from repacker.search.plan_arrays import rows_of

_BITS = 50  # of the total weight once scaled, so that rounded multipliers lose less than a dollar


class Relaxation(NamedTuple):
    """The LP's fraction of each row that is on the air, and the proved bound that it gives."""

    on_air: Floats
    bound: int


class CoverTree:
    """The covers that keep a goal's row on the air. Cuts may be added at any time.

    Attributes:
        most: The heaviest cover that the pass under way is still looking for.
    """

    def __init__(
        self, component: Component, cuts: Iterable[Cut], goal: Goal, meter: WorkMeter
    ) -> None:
        self.most = 0
        self._component = component
        self._meter = meter
        may_leave = component.optional.copy()
        if goal is not ALLOCATION:
            may_leave[goal] = False
        # The kernels know only those who may leave, by their places among these rows.
        self._rows = rows_of(may_leave)
        self._place_of = np.where(may_leave, np.cumsum(may_leave) - 1, -1)
        total_weight = int(component.weight[may_leave].sum())
        self._scale = 2 ** max(_BITS - total_weight.bit_length(), 0)
        weight = component.weight[may_leave] * self._scale
        unit = max(float(weight.sum()) / max(len(weight), 1), 1.0)
        self._problem = Covering(
            weight=weight,
            cost=weight / unit,
            unit=unit,
            cuts=0,
            share=np.zeros((len(weight), 0), np.uint8),
            need=np.zeros(0, np.int64),
            scale=np.zeros(0, np.float32),
        )
        self._simplex = first_simplex(self._problem.cost)
        self._tree = cover_branching.new_tree(self._problem.cost)
        self.add(list(cuts))

    def add(self, cuts: list[Cut]) -> None:
        """Make every later cover meet these cuts too."""
        first = self._problem.cuts
        problem = self._with_room_for(first + len(cuts))
        need = np.array([cut.need for cut in cuts], np.int64)
        rows: list[int] = []
        all_shares: list[int] = []
        for cut in cuts:
            rows += cut.rows
            all_shares += cut.shares
        # The next three arrays have an entry for each station of each cut.
        cut_number = np.repeat(np.arange(len(cuts)), [len(cut.rows) for cut in cuts])
        place = self._place_of[rows]
        # A share above the whole need counts for no more, and capping it tightens the LP.
        share = np.minimum(np.array(all_shares, np.int64), np.maximum(need[cut_number], 0))
        may_leave = place >= 0
        problem.share[place[may_leave], first + cut_number[may_leave]] = share[may_leave]
        problem.need[first : problem.cuts] = need
        squares = np.bincount(cut_number[may_leave], share[may_leave] ** 2, len(cuts))
        problem.scale[first : problem.cuts] = 1 / np.sqrt(np.maximum(squares, 1))
        self._problem = problem
        self._scratch = cover_branching.new_scratch(problem)

    def allows(self, on_air: Flags) -> bool:
        """Return whether no cut rules out these stations, beside those who may not leave."""
        problem = self._problem
        shares_off = problem.share[~on_air[self._rows], : problem.cuts]
        return bool((shares_off.sum(axis=0, dtype=np.int32) >= problem.need[: problem.cuts]).all())

    def relax(self) -> Relaxation:
        """Solve the LP in which a station may be partly on the air."""
        cover_branching.restart(self._tree)
        bound = cover_branching.solve_root(self._problem, self._simplex, self._tree, self._scratch)
        self._charge()
        on_air = np.ones(self._component.size)
        on_air[self._rows] = np.clip(1 - self._simplex.off, 0, 1)
        return Relaxation(on_air, self._unscaled(bound))

    def covers(self, most: int) -> Iterator[Flags]:
        """Make one *pass*: yield who is on the air, for each cover of at most this weight.

        The caller must rule each out, by a cut or by lowering `self.most`, before the next.
        """
        cover_branching.restart(self._tree)
        self.most = most
        must_split = False
        while self._tree.counters[DEPTH] > 0:
            stopped = self._search_on(must_split)
            must_split = False
            if stopped != cover_branching.AT_COVER:
                continue
            on_air = np.ones(self._component.size, bool)
            on_air[self._rows] = self._simplex.off < 0.5
            is_light_enough = self._component.weight[~on_air].sum() <= self.most
            if is_light_enough and self.allows(on_air):
                yield on_air
            else:  # rounding has left the node open, although its own cover is ruled out
                must_split = True

    @property
    def floor(self) -> int:
        """After a whole pass, the least that any cover can weigh. `NEVER` if there is none."""
        return self._unscaled(int(self._tree.counters[FLOOR]))

    def _search_on(self, split_cover: bool) -> int:
        """Run the kernel until its next cover or the next look at the meter. Returns its reason."""
        self._meter.spend()
        work = min(PACKING.tree_at_a_time, self._meter.work_left)
        operations = int(work / WORK.tree_operation) + 1
        most = min(self.most * self._scale, NEVER - 1)  # light stations have a large scale
        stopped = cover_branching.search(
            self._problem, self._simplex, self._tree, self._scratch, most, split_cover, operations
        )
        self._charge()
        return stopped

    def _with_room_for(self, cuts: int) -> Covering:
        """Return the problem with so many cuts. Arrays that are full grow to twice that."""
        problem = self._problem._replace(cuts=cuts)
        if cuts <= len(problem.need):
            return problem
        more = 2 * cuts - len(problem.need)
        return problem._replace(
            share=np.pad(problem.share, ((0, 0), (0, more))),
            need=np.pad(problem.need, (0, more)),
            scale=np.pad(problem.scale, (0, more)),
        )

    def _unscaled(self, bound: int) -> int:
        """Turn a kernel's bound into a weight. Weights are whole, so it may be rounded up."""
        if bound >= NEVER:
            return NEVER
        return max((bound + self._scale - 1) // self._scale, 0)

    def _charge(self) -> None:
        counters = self._simplex.counters
        self._meter.spent += int(counters[WORK_DONE] * WORK.tree_operation) + 1
        counters[WORK_DONE] = 0
