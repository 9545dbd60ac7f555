"""Verifying a bound on the least weight that a packing must leave off the air."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from repacker.constraints import Constraints
from repacker.packing.cp_sat import safe_solver
from repacker.search.interruptible import interruptibly
from repacker.verifying.claimed_cuts import ClaimedCut, verified
from repacker.verifying.core import Core
from repacker.verifying.deadline import Deadline
from repacker.verifying.links import never_crowded_out

_MOST_TO_PLACE = 150  # stations; with more, a model of their channels is hardly ever decided


def crowded_parts(constraints: Constraints) -> list[set[int]]:
    """Split the stations that may not fit into parts that share no constraint.

    The others have no channel at all, or have one left whatever the parts do.
    """
    is_crowded = constraints.sizes > 0
    while (has_room := is_crowded & never_crowded_out(constraints, is_crowded)).any():
        is_crowded &= ~has_room
    unsorted = set(constraints.ids[is_crowded].tolist())
    parts = []
    while unsorted:
        part = [unsorted.pop()]
        for station in part:  # which grows meanwhile
            joining = unsorted.intersection(constraints.neighbours(station))
            unsorted -= joining
            part += joining
        parts.append(set(part))
    return parts


def cuts_give(
    bound: int | None, weights: Mapping[int, int], cuts: Iterable[ClaimedCut], deadline: Deadline
) -> bool | None:
    """Say whether every choice that meets the cuts loses the bound or more. None if time ran out.

    Only stations with `weights` may be left off the air. A bound of None says that none meets them.
    """
    if bound == 0:
        return True
    if deadline.has_passed():
        return None
    return _Choice(weights, cuts).must_lose(bound, deadline)


def is_lightest(
    left_out: Collection[int],
    constraints: Constraints,
    weights: Mapping[int, int],
    saved_cuts: Sequence[Mapping[str, Any]],
    deadline: Deadline,
) -> bool | None:
    """Say whether no packing leaves out less weight than this one. None if that is undecided.

    The optimizer's cuts usually show it, once they are verified. Where they do not, a small part's
    channels are searched. Raises `Refuted` for a cut that does not hold.
    """
    relevant = [cut for cut in saved_cuts if constraints.index.keys() >= set(cut["stations"])]
    cuts = verified([ClaimedCut.from_saved(constraints, cut) for cut in relevant], deadline)
    parts = crowded_parts(constraints)
    in_parts = set[int]().union(*parts)
    if any(constraints.channels(station) for station in set(left_out) - in_parts):
        return False
    is_decided = True
    for part in parts:
        loss = sum(weights[station] for station in part.intersection(left_out))
        if loss == 0:
            continue
        own_weights = {station: weights[station] for station in sorted(part & weights.keys())}
        choice = _Choice(own_weights, [cut for cut in cuts if part.issuperset(cut.stations)])
        verdict = choice.must_lose(loss, deadline)
        if verdict is False and len(part) <= _MOST_TO_PLACE:
            choice.require_channels(Core(constraints, sorted(part)))
            verdict = choice.must_lose(loss, deadline)
            if verdict is False:
                return False
        is_decided = is_decided and bool(verdict)
    return True if is_decided else None


class _Choice:
    """A CP-SAT model of which stations are off the air."""

    def __init__(self, weights: Mapping[int, int], cuts: Iterable[ClaimedCut]) -> None:
        from ortools.sat.python import cp_model

        self._model = cp_model.CpModel()
        self._is_off = {station: self._model.new_bool_var("") for station in weights}
        self._loss = sum(weights[station] * is_off for station, is_off in self._is_off.items())
        for cut in cuts:
            shares = zip(cut.stations, cut.shares, strict=True)
            freed = sum(share * self._is_off.get(station, 0) for station, share in shares)
            self._model.add(freed >= sum(cut.shares) - cut.most)

    def require_channels(self, core: Core) -> None:
        """Add that those of the core who are on the air have a lawful plan."""
        model = self._model
        is_on: dict[tuple[int, int], Any] = {}
        for place, station in enumerate(core.stations):
            columns = np.flatnonzero(core.domain[place]).tolist()
            is_on |= {(place, column): model.new_bool_var("") for column in columns}
            placements = [is_on[place, column] for column in columns]
            model.add_exactly_one([*placements, self._is_off.get(station, False)])
        for gap, clash in enumerate(core.clash):
            for column, upper, lower in np.argwhere(clash).tolist():
                model.add_at_most_one(is_on[upper, column + gap], is_on[lower, column])
        everyone = np.ones(len(core.stations), bool)
        for clique in core.cliques(everyone, everyone):  # these follow, but the solver needs them
            for column in range(core.domain.shape[1]):
                model.add_at_most_one(is_on.get((place, column), False) for place in clique)

    def must_lose(self, bound: int | None, deadline: Deadline) -> bool | None:
        """Say whether no choice loses less than the bound, or None if time ran out."""
        from ortools.sat.python import cp_model

        if deadline.has_passed():
            return None
        if bound is not None:
            self._model.add(self._loss < bound)
            self._model.minimize(self._loss)
        solver = safe_solver()
        solver.parameters.linearization_level = 2
        solver.parameters.stop_after_first_solution = True
        solver.parameters.max_time_in_seconds = deadline.seconds_left
        status = interruptibly(lambda: solver.solve(self._model), solver.stop_search)
        if status in (cp_model.UNKNOWN, cp_model.MODEL_INVALID):
            return None
        return bool(status == cp_model.INFEASIBLE)
