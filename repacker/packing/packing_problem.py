"""A choice among weighted stations: the best packing so far, and the cost of forcing one in."""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from repacker.constraints import Constraints
from repacker.kernels import loading, placing, simplify
from repacker.kernels.arrays import OFF_AIR
from repacker.kernels.proofs.cover_branching import NEVER
from repacker.packing.component import ALLOCATION, Component
from repacker.packing.part import Part
from repacker.packing.plans.filling import fill
from repacker.search.meter import Exhausted, WorkMeter
from repacker.search.parameters import PACKING
from repacker.search.plan_arrays import PlanArrays, rows_of
from repacker.search.walks import Walker
from repacker.support.notices import Notices


@dataclass(frozen=True)
class Packing:
    """A lawful plan, the weight that it leaves out, and a proved bound on the least possible.

    `heaviest_packing` adds the cuts that it found, as they are saved, for an audit of the bound.
    """

    plan: dict[int, int]
    loss: int
    bound: int
    warnings: tuple[str, ...] = ()
    interrupted: bool = False
    cuts: tuple[dict[str, Any], ...] = field(default=(), compare=False, repr=False)

    @property
    def proved(self) -> bool:
        return self.bound == self.loss


class ExtraLoss(NamedTuple):
    """How much more weight is lost when one station must be on the air. None is without limit.

    Attributes:
        low: A proved floor.
        found: The difference between the best plans found with and without that demand.
        high: A proved ceiling.
    """

    low: int | None
    found: int | None
    high: int | None


class PackingProblem:
    """Weighted stations to choose among, and all that has been found out about them.

    Stations that always fit are set aside, and the rest fall into parts that share no constraint.

    Attributes:
        constraints: The stations, and the constraints among them.
        weights: The weight of each station that may be left out.
        parts: The parts, smallest first.
    """

    def __init__(
        self,
        constraints: Constraints,
        weights: Mapping[int, int],
        required: Mapping[int, int],
        start: Mapping[int, int] | None = None,
    ) -> None:
        """Those in `required`, a lawful plan, may move but stay. `start` may have others too."""
        loading.load(loading.FOR_FIRST_PLANS)
        if start is None:
            start = required
        constraints = constraints.only([*required, *weights])
        self.constraints = constraints
        self.weights = weights
        self._arrays = PlanArrays(constraints)
        self._arrays.follow(start)
        graph = self._arrays.graph
        member = constraints.sizes > 0
        self._set_aside = simplify.peel(
            graph, constraints.worst, constraints.sizes, member, rows_of(member)
        )
        self.parts: list[Part] = []
        while member.any():
            rows = simplify.connected(graph, member, rows_of(member)[:1])
            member[rows] = False
            component = Component(constraints.only(constraints.ids[rows].tolist()), weights)
            self.parts.append(Part(component, component.arrays.columns_of(start)))
        self.parts.sort(key=lambda part: part.component.size)

    @cached_property
    def fingerprint(self) -> str:
        """A hash that is the same for the same stations, constraints and weights."""
        constraints = self.constraints
        heading = repr((constraints.first_channel, sorted(self.weights.items())))
        digest = hashlib.sha256(heading.encode())
        graph = self._arrays.graph
        for array in (constraints.ids, graph.domain, graph.start, graph.peer, graph.rule):
            digest.update(array.tobytes())
        return digest.hexdigest()

    @property
    def open_parts(self) -> list[Part]:
        """The parts whose best plan is still to be proved best."""
        return [part for part in self.parts if part.is_open]

    def find_first_plans(self, meter: WorkMeter, seed: int) -> None:
        """Add whoever a short walk can add, heaviest first. Only the meter's time limits this."""
        for part in self.parts:
            component = part.component
            columns = part.plans.best.copy()
            walker = Walker(component.arrays, meter.timer(), seed)
            left_out = component.heaviest_first(columns == OFF_AIR)
            with suppress(Exhausted):
                fill(walker, columns, left_out, PACKING.place_steps)
            part.consider([columns])

    def consider(self, plan: Mapping[int, int]) -> None:
        """Take a lawful plan in each part for which it is better."""
        for part in self.parts:
            part.consider([part.component.arrays.columns_of(plan)])

    def best(self) -> Packing:
        """Return the best packing so far, verified against the constraints."""
        plan = self._best_plan()
        if faults := self.constraints.faults(plan):
            raise AssertionError(f"the optimizer returned an unlawful plan: {faults[0]}")
        loss = sum(weight for station, weight in self.weights.items() if station not in plan)
        unproved = sum(part.plans.loss - part.bound(ALLOCATION) for part in self.parts)
        notices = Notices()
        for part in self.parts:
            for false in part.false_bounds:
                notices.warn(
                    f"discarded a solver's bound of {false.bound:,}, as a solution loses only "
                    f"{false.loss:,}; no proof rests on it"
                )
        return Packing(plan, loss, loss - unproved, tuple(dict.fromkeys(notices)))

    def _best_plan(self) -> dict[int, int]:
        """Put the parts' best plans together, and add the stations that were set aside."""
        arrays = self._arrays
        of_parts: dict[int, int] = {}
        for part in self.parts:
            of_parts |= part.component.arrays.plan_of(part.plans.best)
        columns = arrays.columns_of(of_parts)
        placing.fit(arrays.graph, columns, self._set_aside, arrays.columns)
        # To the search it is all the same whether a station of no weight is on the air.
        weightless = self.constraints.rows(
            station for station, weight in self.weights.items() if weight == 0
        )
        left_out = weightless[columns[weightless] == OFF_AIR]
        placing.fit(arrays.graph, columns, left_out, arrays.columns)
        return arrays.plan_of(columns)

    def extra_losses(self) -> Iterator[tuple[int, ExtraLoss]]:
        """Yield each weighted station that may not fit, with the extra loss of keeping it."""
        for station in self.constraints.ids[self.constraints.sizes == 0].tolist():
            yield station, ExtraLoss(None, None, None)
        for part in self.parts:
            for row in rows_of(part.component.optional).tolist():
                yield part.component.constraints.stations[row], _extra_loss(part, row)


def _extra_loss(part: Part, row: int) -> ExtraLoss:
    """Compare the bounds and plans that keep the row with those for the allocation."""
    floor_with = part.bound(row)
    ceiling_with = part.plans.ceiling(row)
    low = None if floor_with == NEVER else max(floor_with - part.plans.loss, 0)
    if ceiling_with == NEVER:
        return ExtraLoss(low, None, None)
    return ExtraLoss(low, ceiling_with - part.plans.loss, ceiling_with - part.bound(ALLOCATION))
