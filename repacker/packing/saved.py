"""A search's cuts, plans and bounds as JSON, and taking them back without trusting them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from repacker.kernels.arrays import OFF_AIR
from repacker.kernels.proofs.cover_branching import NEVER
from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import LARGEST_SHARE, PROOFS, Cut, holds
from repacker.packing.component import ALLOCATION, Component, Goal
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.part import Part
from repacker.packing.schedule import Job, JobRunner
from repacker.packing.step import Standing
from repacker.search.meter import WorkMeter

_CUTS_A_JOB = 50  # about half a second of checking
_LARGEST_COUNT = 2**62
_NO_CHANNEL = 0  # in a saved plan

Saved = Mapping[str, Any]


def saved_parts(problem: PackingProblem) -> list[dict[str, Any]]:
    """Describe each part by stations and channels, so that it can be read without this code."""
    return [_saved_part(part) for part in problem.parts]


def _saved_part(part: Part) -> dict[str, Any]:
    """Describe one part. A bound of None says that there is no plan."""
    stations = part.component.constraints.stations
    first_channel = part.component.constraints.first_channel
    plans = [
        np.where(columns == OFF_AIR, _NO_CHANNEL, columns + first_channel).tolist()
        for columns in part.plans.distinct()
    ]
    bounds = [
        {
            "station": None if goal is ALLOCATION else stations[goal],
            "bound": None if standing.bound == NEVER else standing.bound,
            "cut_rounds": standing.cut_rounds,
        }
        for goal, standing in part.standings.items()
    ]
    return {"stations": list(stations), "plans": plans, "cuts": part.saved_cuts(), "bounds": bounds}


def restore(problem: PackingProblem, saved: Sequence[Saved], runner: JobRunner) -> int:
    """Take back whatever can be proved again, and return how many things cannot.

    `saved` must have the keys and types that `saved_parts` gives. Raises `ValueError` for a station
    or a number that it could not have given.
    """
    dropped = 0
    cut_checks: list[_CheckCuts] = []
    claims: list[_CheckBound] = []
    for number, (part, saved_part) in enumerate(zip(problem.parts, saved, strict=True)):
        if saved_part["stations"] != list(part.component.constraints.stations):
            raise ValueError("other stations")
        dropped += _restore_plans(part, saved_part["plans"])
        cut_checks += _checks_of_new_cuts(number, part, saved_part["cuts"])
        claims += [_read_claim(number, part.component, bound) for bound in saved_part["bounds"]]

    for check, proved in zip(cut_checks, _results(runner, cut_checks), strict=True):
        problem.parts[check.part_number].cuts |= dict.fromkeys(proved)
        dropped += len(check.cuts) - len(proved)

    cuts_by_part = [list(part.cuts) for part in problem.parts]
    bound_checks = [replace(claim, cuts=cuts_by_part[claim.part_number]) for claim in claims]
    for claim, is_proved in zip(claims, _results(runner, bound_checks), strict=True):
        if is_proved:
            problem.parts[claim.part_number].standings[claim.goal] = claim.standing
        else:
            dropped += 1
    return dropped


@dataclass(frozen=True)
class _CheckCuts:
    """A job that returns those of some cuts that can be proved again."""

    part_number: int
    cuts: Sequence[Cut]

    def perform(self, component: Component, seconds: float) -> list[Cut]:
        return [cut for cut in self.cuts if holds(cut, component)]


@dataclass(frozen=True)
class _CheckBound:
    """A job that returns whether a saved bound follows from proved cuts."""

    part_number: int
    goal: Goal
    standing: Standing
    cuts: Sequence[Cut] = ()

    def perform(self, component: Component, seconds: float) -> bool:
        """Show that no cover is lighter than the bound."""
        bound = self.standing.bound
        if not component.has_tree:
            return bound == 0
        tree = CoverTree(component, self.cuts, self.goal, WorkMeter())
        lighter = min(bound - 1, int(component.weight.sum()))
        return tree.relax().bound > lighter or next(tree.covers(lighter), None) is None


def _results(runner: JobRunner, jobs: Sequence[Job]) -> list[Any]:
    for job in jobs:
        runner.give(job)
    return [runner.take() for _ in jobs]


def _restore_plans(part: Part, saved_plans: Iterable[Sequence[int]]) -> int:
    """Give the part those of the plans that are lawful, and return how many are not."""
    constraints = part.component.constraints
    unlawful = 0
    for channels in saved_plans:
        placed = zip(constraints.stations, _counts(channels), strict=True)
        plan = {station: channel for station, channel in placed if channel != _NO_CHANNEL}
        if constraints.faults(plan):
            unlawful += 1
        else:
            part.consider([part.component.arrays.columns_of(plan)])
    return unlawful


def _checks_of_new_cuts(number: int, part: Part, saved: Iterable[Saved]) -> list[_CheckCuts]:
    cuts = [_read_cut(part.component, saved_cut) for saved_cut in saved]
    new = [cut for cut in cuts if cut not in part.cuts]
    starts = range(0, len(new), _CUTS_A_JOB)
    return [_CheckCuts(number, new[start : start + _CUTS_A_JOB]) for start in starts]


def _read_cut(component: Component, saved: Saved) -> Cut:
    """Read a cut, without proving it. Raises `ValueError` if it is not even of that shape."""
    rows = tuple(component.constraints.rows(saved["stations"]).tolist())
    shares = _counts(saved["shares"], LARGEST_SHARE)
    (most,) = _counts([saved["most"]], sum(shares))
    has_one_share_each = len(set(rows)) == len(rows) == len(shares)
    if not rows or not has_one_share_each or saved["proof"] not in PROOFS:
        raise ValueError("not a cut")
    return Cut(rows, shares, most, saved["proof"])


def _read_claim(number: int, component: Component, saved: Saved) -> _CheckBound:
    """Read a bound, without proving it."""
    station = saved["station"]
    goal = ALLOCATION if station is None else component.constraints.rows([station]).item()
    claimed = NEVER if saved["bound"] is None else saved["bound"]
    bound, cut_rounds = _counts([claimed, saved["cut_rounds"]])
    return _CheckBound(number, goal, Standing(bound, cut_rounds=cut_rounds, steps=1))


def _counts(numbers: Iterable[Any], largest: int = _LARGEST_COUNT) -> tuple[int, ...]:
    """Return the numbers, or raise `ValueError` unless all are whole and from 0 to `largest`."""
    counts = tuple(numbers)
    if not all(type(count) is int and 0 <= count <= largest for count in counts):
        raise ValueError("a number out of range")
    return counts
