"""From stations that seem not to fit, a few heavy ones that provably do not.

Walks do the shrinking, as one costs a tenth of a SAT call. They only guess, so SAT has the last
word: if it solves the small set, the sets before it are tried again, from that solution.
"""

import math

import numpy as np

from repacker.kernels.jit import Flags, Ints
from repacker.packing.component import Component
from repacker.parameters import CUTS, PROOF
from repacker.search.answer import Answer
from repacker.search.meter import solve
from repacker.search.plan_arrays import rows_of
from repacker.search.sat.formula import Formula
from repacker.search.station_check import StationCheck
from repacker.search.walks import Walked, walk_among

_MOST_DROPPED = 0.5  # of the stations that may be dropped, at one go
_BOLDER = 1.3  # that share grows so much after a drop that holds, and halves after one that fails
_LEAST_TROUBLE = 0.1  # of the mean, so that ties to stations that never moved still count


def core_or_plan(component: Component, check: StationCheck, member: Flags, stuck: Walked) -> Answer:
    """Decide the members, on which a walk is stuck. Raises `Exhausted` at the limit."""
    return _Shrinker(component, check, stuck).decide(member)


class _Shrinker:
    def __init__(self, component: Component, check: StationCheck, stuck: Walked) -> None:
        self.component, self.check, self.stuck = component, check, stuck
        self.formula, self.critical = Formula(component.arrays), stuck.critical.copy()

    def decide(self, member: Flags) -> Answer:
        chain, guessed_right = self._descend(member), True
        while self._solve(chain[-1], self.stuck.column):
            column, guessed_right = self._solution(chain.pop()), False
            while chain and (walked := walk_among(self.check, chain[-1], column)).done:
                column = walked.column
                chain.pop()
            if not chain:
                return Answer("sat", column)
            self.stuck, self.critical = walked, walked.critical
        return Answer("sat", core=rows_of(chain[-1] if guessed_right else self._drop_singly()))

    def _first_to_drop(self, member: Flags) -> Ints:
        """A cut is worth the lightest station in it, so the light and the remote go first."""
        trouble, rows = self.stuck.trouble, rows_of(member & ~self.critical)
        pressure = self.component.pressure(member * (trouble + trouble.mean() * _LEAST_TROUBLE))
        weight = np.minimum(self.component.priority, self.component.weight.max() + 1)
        return rows[np.argsort((pressure**2 * np.sqrt(weight))[rows], kind="stable")]

    def _descend(self, member: Flags) -> list[Flags]:
        """Ever smaller sets on which a walk is stuck, down to one with nobody to spare."""
        chain, share = [member], _MOST_DROPPED
        while len(spare := self._first_to_drop(chain[-1])):
            dropped, fewer = spare[: max(int(len(spare) * share), 1)], chain[-1].copy()
            fewer[dropped] = False
            walked = walk_among(self.check, fewer, self.stuck.column)
            if walked.done:
                self.critical[dropped] |= len(dropped) == 1
                share /= 2
            else:
                chain.append(fewer)
                self.stuck, share = walked, min(share * _BOLDER, _MOST_DROPPED)
                self.critical |= walked.critical
        return chain

    def _drop_singly(self) -> Flags:
        """Shrink the set that SAT has just refuted, with a proof for each drop."""
        member = self._core()
        while len(spare := self._first_to_drop(member)):
            fewer = member.copy()
            fewer[spare[0]] = False
            walked = walk_among(self.check, fewer, self.stuck.column)
            if not walked.done and self._solve(fewer, walked.column, CUTS.drop_work) is False:
                member, self.stuck = self._core(), walked
                self.critical |= walked.critical
            else:
                self.critical[spare[0]] = True
        return member

    def _solve(self, member: Flags, start: Ints, most: float = math.inf) -> bool | None:
        formula, meter = self.formula, self.check.meter
        formula.add(rows_of(member), meter, required=False)
        formula.prepare(start, meter)
        assumed = [*(-formula.selector[formula.member & ~member]), *formula.selector[member]]
        literals, answer, end = list(map(int, assumed)), None, meter.spent + most
        while answer is None and meter.spent < end:
            answer = solve(formula.solver, meter, literals, 3 * PROOF.sat_at_a_time)
        return answer

    def _solution(self, member: Flags) -> Ints:
        return np.where(member, self.formula.solution(self.stuck.column), -1).astype(np.int32)

    def _core(self) -> Flags:
        member = np.zeros(self.component.size, bool)
        member[self.formula.core()] = True
        return member
