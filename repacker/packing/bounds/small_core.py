"""Shrinking a core: from stations that seem not to fit, a few heavy ones that provably do not.

Walks do the shrinking, as one costs a tenth of a SAT call. They only guess, so SAT has the last
word: if it solves the small set, the sets before it are tried again, from that solution.
"""

import math

import numpy as np

from repacker.kernels.arrays import OFF_AIR, Flags, Ints
from repacker.packing.component import Component
from repacker.search.answer import Answer
from repacker.search.parameters import CUTS
from repacker.search.plan_arrays import rows_of
from repacker.search.sat.formula import Formula
from repacker.search.sat.solving import solve
from repacker.search.walks import Walked, Walker, walk_among

_MOST_DROPPED = 0.5  # of the stations that may be dropped, at one go
_BOLDER = 1.3  # that share grows so much after a drop that holds, and halves after one that fails
_LEAST_TROUBLE = 0.1  # of the mean, so that ties to stations that never moved still count
_SAT_AT_A_TIME = 60_000  # work in one call, little enough to need no watch for Ctrl-C


def core_or_plan(component: Component, walker: Walker, member: Flags, stuck: Walked) -> Answer:
    """Decide the members, on which a walk is stuck. Raises `Exhausted` at the limit."""
    return _Shrinker(component, walker, stuck).decide(member)


class _Shrinker:
    """One search for a small core. A *critical* row seems to be needed in it, and is kept."""

    def __init__(self, component: Component, walker: Walker, stuck: Walked) -> None:
        self._component = component
        self._walker = walker
        self._stuck = stuck  # the latest walk that failed
        self._critical = stuck.critical.copy()
        self._formula = Formula(component.arrays)

    def decide(self, member: Flags) -> Answer:
        """Shrink by walks, then go back up the chain of sets until SAT refutes one."""
        chain = self._ever_smaller_sets(member)
        walks_were_right = True
        while self._solve(chain[-1], self._stuck.columns):
            walks_were_right = False
            columns = self._solution(chain.pop())
            while chain:
                walked = walk_among(self._walker, chain[-1], columns)
                if not walked.is_complete:
                    break
                columns = walked.columns
                chain.pop()
            if not chain:
                return Answer("sat", columns)
            self._stuck = walked
            self._critical = walked.critical
        core = chain[-1] if walks_were_right else self._drop_singly()
        return Answer("sat", core=rows_of(core))

    def _in_order_of_dropping(self, member: Flags) -> Ints:
        """List the members that are not critical.

        A cut is worth the lightest station in it, so the light and the remote go first.
        """
        component = self._component
        trouble = self._stuck.trouble
        load = np.where(member, trouble + trouble.mean() * _LEAST_TROUBLE, 0.0)
        weight = np.minimum(component.priority, component.weight.max() + 1)
        importance = component.pressure(load) ** 2 * np.sqrt(weight)
        rows = rows_of(member & ~self._critical)
        return rows[np.argsort(importance[rows], kind="stable")]

    def _ever_smaller_sets(self, member: Flags) -> list[Flags]:
        """List sets on which a walk is stuck, from the members down to one with nobody to spare."""
        chain = [member]
        share = _MOST_DROPPED
        while True:
            spare = self._in_order_of_dropping(chain[-1])
            if len(spare) == 0:
                return chain
            dropped = spare[: max(int(len(spare) * share), 1)]
            fewer = chain[-1].copy()
            fewer[dropped] = False
            walked = walk_among(self._walker, fewer, self._stuck.columns)
            if walked.is_complete:
                share /= 2
                if len(dropped) == 1:
                    self._critical[dropped] = True
            else:
                share = min(share * _BOLDER, _MOST_DROPPED)
                chain.append(fewer)
                self._stuck = walked
                self._critical |= walked.critical

    def _drop_singly(self) -> Flags:
        """Shrink the set that SAT has just refuted, with a proof for each drop."""
        member = self._formula.core()
        while True:
            spare = self._in_order_of_dropping(member)
            if len(spare) == 0:
                return member
            fewer = member.copy()
            fewer[spare[0]] = False
            walked = walk_among(self._walker, fewer, self._stuck.columns)
            fits = walked.is_complete or self._solve(fewer, walked.columns, CUTS.drop_work)
            if fits is False:
                member = self._formula.core()
                self._stuck = walked
                self._critical |= walked.critical
            else:
                self._critical[spare[0]] = True

    def _solve(self, member: Flags, start: Ints, most_work: float = math.inf) -> bool | None:
        """Return whether SAT can place the members, or None if `most_work` was not enough."""
        formula = self._formula
        meter = self._walker.meter
        rows = rows_of(member)
        formula.add(rows, meter, required=False)
        formula.prepare(start, meter)
        assumptions = formula.assuming_only(rows)
        end = meter.spent + most_work
        fits = None
        while fits is None and meter.spent < end:
            fits = solve(formula.solver, meter, assumptions, _SAT_AT_A_TIME)
        return fits

    def _solution(self, member: Flags) -> Ints:
        columns = self._formula.solution(self._stuck.columns)
        columns[~member] = OFF_AIR
        return columns
