"""A choice among weighted stations: the best packing so far, and the cost of forcing one in."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import search, simplify
from repacker.kernels.cover_tree import NEVER
from repacker.packing.component import Component
from repacker.packing.part import Part
from repacker.packing.plans.filling import filled
from repacker.parameters import PACKING
from repacker.search.meter import WorkMeter
from repacker.search.plan_arrays import PlanArrays, rows_of
from repacker.search.station_check import StationCheck


@dataclass(frozen=True)
class Packing:
    """A lawful plan, the weight that it leaves out, and a proved bound on the least possible."""

    plan: dict[int, int]
    loss: int
    bound: int
    warnings: tuple[str, ...] = ()
    interrupted: bool = False

    @property
    def proved(self) -> bool:
        return self.bound == self.loss


class Extra(NamedTuple):
    """How much more weight is lost when a station must be on the air; None is without limit."""

    low: int | None
    found: int | None  # between the best plans found with and without it
    high: int | None


class PackingProblem:
    """Weighted stations to choose among, and all that has been found out about them.

    Those in `required`, a lawful plan, may move but stay. Stations that always fit are set aside,
    and the rest fall into `parts` that share no constraint.
    """

    def __init__(
        self,
        constraints: Constraints,
        weights: Mapping[int, int],
        required: Mapping[int, int],
        start: Mapping[int, int] | None = None,
    ) -> None:
        self.constraints = constraints = constraints.only([*required, *weights])
        self.weights, start = weights, required if start is None else start
        self._arrays = arrays = PlanArrays(constraints)
        arrays.follow(start)
        member, graph = arrays.size > 0, (arrays.start, arrays.peer)
        self._aside = simplify.peel(*graph, constraints.worst, arrays.size, member, rows_of(member))
        self.parts: list[Part] = []
        while member.any():
            rows = simplify.component(*graph, member, rows_of(member)[:1], len(member))
            member[rows] = False
            component = Component(constraints.only(constraints.ids[rows].tolist()), weights)
            self.parts.append(Part(component, component.column_of(start)))
        self.parts.sort(key=lambda part: part.component.size)

    @cached_property
    def fingerprint(self) -> str:
        """The same for the same stations, constraints and weights."""
        links = self.constraints
        digest = hashlib.sha256(repr((links.first_channel, sorted(self.weights.items()))).encode())
        for array in (links.ids, links.domain, links.start, links.peer, links.rule):
            digest.update(array.tobytes())
        return digest.hexdigest()

    def first_plans(self, meter: WorkMeter, seed: int) -> None:
        """Add whoever a short walk can add, heaviest first."""
        for part in self.parts:
            component, column = part.component, part.plans.best
            check = StationCheck(component.arrays, column, -1, meter.timer(), seed)
            out = rows_of(column < 0)
            steps = np.full(len(out), PACKING.place_steps, np.int32)
            part.consider([filled(check, column, out, component.priority, steps)])

    def consider(self, plan: Mapping[int, int]) -> None:
        """Take a lawful plan in each part for which it is better."""
        for part in self.parts:
            part.consider([part.component.column_of(plan)])

    @property
    def open_parts(self) -> list[Part]:
        return [part for part in self.parts if part.bound(None) < part.plans.loss]

    def best(self) -> Packing:
        constraints, column = self.constraints, np.full_like(self._arrays.column, -1)
        for part in self.parts:
            own = part.component.plan_of(part.plans.best)
            column[constraints.rows(own)] = [c - constraints.first_channel for c in own.values()]
        search.fit(*self._arrays.graph, column, self._aside, self._arrays.column)
        # To the search it is all the same whether a station of no weight is on the air.
        weightless = constraints.rows(s for s, weight in self.weights.items() if not weight)
        left_out = weightless[column[weightless] < 0]
        search.fit(*self._arrays.graph, column, left_out, self._arrays.column)
        channels = zip(constraints.stations, column.tolist(), strict=True)
        plan = {s: at + constraints.first_channel for s, at in channels if at >= 0}
        if faults := constraints.faults(plan):
            raise AssertionError(f"the optimiser returned an unlawful plan: {faults[0]}")
        loss = sum(weight for s, weight in self.weights.items() if s not in plan)
        bound = loss - sum(part.plans.loss - part.bound(None) for part in self.parts)
        warnings = dict.fromkeys(
            f"warning: discarded a solver's bound of {false:,}, as a solution loses only {less:,}; "
            "no proof rests on it"
            for part in self.parts
            for false, less in part.false_bounds
        )
        return Packing(plan, loss, bound, tuple(warnings))

    def extras(self) -> Iterator[tuple[int, Extra]]:
        """For each weighted station that may not fit, the extra loss if it had to be on the air."""
        for s in self.constraints.ids[self.constraints.sizes == 0].tolist():
            yield s, Extra(None, None, None)
        for part in self.parts:
            loss, floor = part.plans.loss, part.bound(None)
            for row in rows_of(part.component.optional).tolist():
                bound, ceiling = part.bound(row), part.plans.ceiling(row)
                low = None if bound == NEVER else max(bound - loss, 0)
                ends = (None, None) if ceiling == NEVER else (ceiling - loss, ceiling - floor)
                yield part.component.constraints.stations[row], Extra(low, *ends)
