"""The plan that keeps the most weight on its old channels, as a packing problem.

Each station that could stay gets a *placeholder*: an optional station whose one channel is the old
one, and which interferes there just as the station would, but not with the station itself. Where
the placeholder is on the air, the station can go home. So the packing's proofs serve here too.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from repacker.constraints import Constraints
from repacker.kernels import search
from repacker.packing.component import Component
from repacker.packing.optimiser import Optimiser, SearchOptions
from repacker.packing.packing_problem import Packing, PackingProblem
from repacker.packing.plans.annealer import Annealer
from repacker.search.meter import WorkMeter


def fewest_moves(
    constraints: Constraints,
    start: Mapping[int, int],
    homes: Mapping[int, int],
    weights: Mapping[int, int],
    options: SearchOptions,
) -> Packing:
    """For the stations of a lawful plan. The loss is the weight that moves but had the choice."""
    constraints = constraints.only(start)
    homes = {s: homes[s] for s in constraints.stations if homes.get(s) in constraints.channels(s)}
    market = _Placeholders(constraints, homes, weights, options.seed)
    held = {s + market.offset: weights[s] for s in homes}
    problem = PackingProblem(market.with_placeholders(), held, start, market.held(start))
    best = Optimiser(problem, market, options).run()
    plan = market.homeward(best.plan)
    if faults := constraints.faults(plan):
        raise AssertionError(f"the optimiser returned an unlawful plan: {faults[0]}")
    return replace(best, plan=plan, loss=sum(weights[s] for s in homes if plan[s] != homes[s]))


class _Placeholders:
    """Translates between the two kinds of plan. Annealing is quicker on the real stations alone."""

    def __init__(
        self, real: Constraints, homes: Mapping[int, int], weights: Mapping[int, int], seed: int
    ) -> None:
        self.real, self.homes, self.offset = real, homes, max(real.stations, default=0) + 1
        self._component = Component(real, {s: weights[s] for s in homes})
        self._annealer = Annealer(self._component, seed, homes)

    def with_placeholders(self) -> Constraints:
        real, home = self.real, self._component.column_of(self.homes)
        staying = home >= 0
        own = np.arange(len(home))
        placeholder = np.where(staying, len(home) + np.cumsum(staying) - 1, -1)
        pairs = [
            (a[real.subject], b[real.peer]) for a in (own, placeholder) for b in (own, placeholder)
        ]
        subject, peer = np.concatenate(pairs, axis=1)
        links = np.flatnonzero((subject >= 0) & (peer >= 0))
        links = links[np.lexsort((peer[links], subject[links]))]
        ids = np.append(real.ids, real.ids[staying] + self.offset)
        domain = np.vstack([real.domain, np.arange(real.domain.shape[1]) == home[staying, None]])
        start = np.searchsorted(subject[links], np.arange(len(ids) + 1)).astype(np.int32)
        links_of = (start, peer[links].astype(np.int32), real.rule[links % max(len(real.peer), 1)])
        return Constraints(ids, real.first_channel, domain, *links_of).trimmed()

    def held(self, plan: Mapping[int, int]) -> dict[int, int]:
        return {**plan, **{s + self.offset: c for s, c in self.homes.items() if plan[s] == c}}

    def homeward(self, plan: Mapping[int, int]) -> dict[int, int]:
        """The real stations, at home if their placeholder is there or the channel is free."""
        component = self._component
        real = {s: plan.get(s + self.offset, plan[s]) for s in self.real.stations}
        column, home = component.column_of(real), component.column_of(self.homes)
        for row in component.heaviest_first((home >= 0) & (column != home)).tolist():
            if search.free_columns(*component.arrays.graph, column, row)[home[row]]:
                column[row] = home[row]
        return component.plan_of(column)

    @property
    def gained(self) -> int:
        return self._annealer.gained

    def improved(
        self, plan: Mapping[int, int], wanted: Collection[int], meter: WorkMeter
    ) -> Mapping[int, int]:
        real = {s % self.offset for s in wanted}
        return self.held(self._annealer.improved(self.homeward(plan), real, meter))
