"""The heaviest packing, and what it costs to force one more station into it."""

import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from repacker.checker import Limit
from repacker.constraints import Constraints
from repacker.kernels import search, simplify
from repacker.kernels.jit import Ints
from repacker.packing.component import Component
from repacker.packing.loss_bounds import LossBounds
from repacker.parameters import PACKING
from repacker.solvers.meter import Exhausted, WorkMeter
from repacker.solvers.plan_arrays import PlanArrays, rows_of


@dataclass(frozen=True)
class Packing:
    """A lawful plan, the weight that it leaves out, and a proved bound on the least possible."""

    plan: dict[int, int]
    loss: int
    bound: int
    warnings: tuple[str, ...] = ()

    @property
    def proved(self) -> bool:
        return self.bound == self.loss


class Extra(NamedTuple):
    """How much more weight is lost when a station must be on the air; None is without limit."""

    low: int | None
    found: int | None  # between the best plans found with and without it
    high: int | None


class _Part(NamedTuple):
    rows: Ints
    component: Component
    state: LossBounds


class Optimiser:
    """Chooses among weighted stations. Those in `required`, a lawful plan, may move but stay."""

    def __init__(
        self,
        constraints: Constraints,
        weights: Mapping[int, int],
        required: Mapping[int, int],
        effort: str = "exact",
        seed: int = 0,
        start: Mapping[int, int] | None = None,
        tell: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.constraints = constraints = constraints.only([*required, *weights])
        self.weights, self._rounds, self._tell = weights, PACKING.rounds[effort], tell
        self._arrays = arrays = PlanArrays(constraints)
        arrays.follow(required if start is None else start)
        member = arrays.size > 0
        graph = (arrays.start, arrays.peer)
        self._aside = simplify.peel(*graph, constraints.worst, arrays.size, member, rows_of(member))
        self._parts: list[_Part] = []
        self._forced: dict[int, tuple[_Part, LossBounds | None]] = {}
        while member.any():
            rows = np.sort(simplify.component(*graph, member, rows_of(member)[:1], len(member)))
            member[rows] = False
            stations = constraints.ids[rows].tolist()
            own = constraints.only(stations)
            shift = constraints.first_channel - own.first_channel
            column = np.where(arrays.column[rows] < 0, -1, arrays.column[rows] + shift)
            local = {row: weights[s] for row, s in enumerate(stations) if s in weights}
            state = LossBounds(local, column.astype(np.int32))
            self._parts.append(_Part(rows, Component(own, seed, self._report), state))
        self._parts.sort(key=lambda part: len(part.rows))

    def _report(self, state: LossBounds) -> None:
        what = "allocation" if any(state is part.state for part in self._parts) else "a price"
        self._tell(f"{what}: loss from {state.bound:,} to {state.loss:,}")

    def solve(self, meter: WorkMeter) -> Packing:
        with suppress(Exhausted):
            for _, component, state in self._parts:
                component.start(state, meter.timer())
                if meter.work_left < math.inf:  # the proofs may not get far
                    component.polish(state, meter)
        open_parts = [part for part in self._parts if part.state.is_open]
        for at, (rows, component, state) in enumerate(open_parts):
            rest = sum(len(part.rows) for part in open_parts[at:])
            component.optimise(state, self._rounds, meter.share(max(len(rows) / rest, 0.1)))
        return self.best()

    def best(self) -> Packing:
        arrays, constraints = self._arrays, self.constraints
        column = np.full_like(arrays.column, -1)
        for rows, component, state in self._parts:
            shift = component.arrays.constraints.first_channel - constraints.first_channel
            column[rows] = np.where(state.column < 0, -1, state.column + shift)
        search.fit(*arrays.graph, column, self._aside, arrays.column)
        channels = zip(constraints.stations, column.tolist(), strict=True)
        plan = {s: at + constraints.first_channel for s, at in channels if at >= 0}
        if faults := constraints.faults(plan):
            raise AssertionError(f"the optimiser returned an unlawful plan: {faults[0]}")
        loss = sum(weight for s, weight in self.weights.items() if s not in plan)
        bound = loss - sum(p.state.loss - p.state.bound for p in self._parts)
        return Packing(plan, loss, bound, self._warnings())

    def _warnings(self) -> tuple[str, ...]:
        searches = [part.state for part in self._parts]
        searches += [state for _, state in self._forced.values() if state]
        refuted = dict.fromkeys(pair for state in searches for pair in state.false_bounds)
        return tuple(
            f"warning: discarded a solver's bound of {bound:,}, as a solution loses only {loss:,}; "
            "no proof rests on it"
            for bound, loss in refuted
        )

    def extras(self, meter: WorkMeter) -> dict[int, Extra]:
        """For each station left out of the best packing, the extra loss if it had to be in.

        The searches share their cuts, and each plan found is a ceiling for the others. One may
        even improve on an unproved best packing, so call `best` afterwards.
        """
        forced = self._forced
        while todo := [s for s in self._left_out() if s not in forced]:
            for at, station in enumerate(todo):
                self._force(station, meter.share(min(2 / (len(todo) - at), 1)))
        extras = dict.fromkeys(
            self.weights.keys() - self.best().plan.keys(), Extra(None, None, None)
        )
        for station in self._left_out():
            (_, _, free), state = forced[station]
            if state is free:  # the time ran out before any plan with it was found
                extras[station] = Extra(0, None, None)
            elif state is not None:
                low = max(state.bound - free.loss, 0)
                extras[station] = Extra(low, state.loss - free.loss, state.loss - free.bound)
        return extras

    def _left_out(self) -> Iterable[int]:
        for rows, _, state in self._parts:
            yield from self.constraints.ids[rows[state.column < 0]].tolist()

    def _force(self, station: int, meter: WorkMeter) -> None:
        forced = self._forced
        part = next(p for p in self._parts if station in p.component.arrays.constraints.index)
        _, component, free = part
        forced[station] = (part, free)
        with suppress(Exhausted):
            state = component.force(free, component.arrays.constraints.index[station], meter)
            forced[station] = (part, state)
            if state is not None:
                others = [other for own, other in forced.values() if own is part and other]
                for other in others:
                    state.consider(other.column)
                component.optimise(state, self._rounds, meter)
                for other in others:
                    other.consider(state.column)


def heaviest_packing(
    constraints: Constraints,
    weights: Mapping[int, int],
    required: Mapping[int, int] | None = None,
    limit: Limit | None = None,
    seed: int = 0,
) -> Packing:
    """The heaviest choice of weighted stations that fits beside those of a lawful plan."""
    limit = limit or Limit("exact")
    optimiser = Optimiser(constraints, weights, required or {}, limit.effort or "exact", seed)
    return optimiser.solve(WorkMeter(limit, PACKING.shares))
