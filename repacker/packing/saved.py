"""A search's cuts, plans and bounds as JSON, and taking them back without trusting them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from repacker.kernels.cover_tree import NEVER
from repacker.kernels.jit import Ints
from repacker.packing.bounds.cover_tree import CoverTree
from repacker.packing.bounds.cuts import LARGEST_SHARE, PROOFS, Cut, holds
from repacker.packing.component import Component
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.part import Part
from repacker.packing.schedule import Job, Runner
from repacker.packing.step import Standing
from repacker.search.meter import WorkMeter

_CUTS_A_JOB = 50  # about half a second of checking
_LARGEST_COUNT = 2**62


def saved_parts(problem: PackingProblem) -> list[dict[str, Any]]:
    """In terms of stations and channels, so that it can be read without this code."""
    return [_saved(part) for part in problem.parts]


def _saved(part: Part) -> dict[str, Any]:
    ids, first = part.component.constraints.stations, part.component.constraints.first_channel
    return {
        "stations": list(ids),
        "plans": [np.where(plan < 0, 0, plan + first).tolist() for plan in part.plans.distinct()],
        "cuts": [
            {
                "stations": [ids[row] for row in cut.rows],
                "shares": list(cut.shares),
                "most": cut.most,
                "proof": cut.proof,
            }
            for cut in part.cuts
        ],
        "bounds": [
            {
                "station": None if goal is None else ids[goal],
                "bound": None if own.bound == NEVER else own.bound,
                "cut_rounds": own.cut_rounds,
            }
            for goal, own in part.standings.items()
        ],
    }


@dataclass(frozen=True)
class _CheckCuts:
    part: int
    cuts: Sequence[Cut]

    def perform(self, component: Component, seconds: float) -> list[Cut]:
        return [cut for cut in self.cuts if holds(cut, component)]


@dataclass(frozen=True)
class _CheckBound:
    part: int
    goal: int | None
    standing: Standing
    cuts: Sequence[Cut]

    def perform(self, component: Component, seconds: float) -> bool:
        if not component.has_tree:
            return not self.standing.bound
        tree = CoverTree(component, self.cuts, self.goal, WorkMeter.of(np.inf, np.inf))
        most = min(self.standing.bound - 1, int(component.weight.sum()))
        return tree.relax()[1] > most or next(tree.covers(most), None) is None


def restore(problem: PackingProblem, saved: Sequence[Mapping[str, Any]], runner: Runner) -> int:
    """Take back whatever can be proved again, and count what cannot.

    Raises `ValueError`, `KeyError` or `TypeError` for anything that `saved_parts` cannot give.
    """
    cut_jobs, standings, dropped = [], [], 0
    for number, (part, own) in enumerate(zip(problem.parts, saved, strict=True)):
        component = part.component
        if own["stations"] != list(component.constraints.stations):
            raise ValueError("other stations")
        plans = [_lawful_column(component, channels) for channels in own["plans"]]
        part.consider(plan for plan in plans if plan is not None)
        dropped += sum(plan is None for plan in plans)
        cuts = [cut for raw in own["cuts"] if (cut := _cut(component, raw)) not in part.cuts]
        for at in range(0, len(cuts), _CUTS_A_JOB):
            cut_jobs.append(_CheckCuts(number, cuts[at : at + _CUTS_A_JOB]))
        standings += [(number, *_standing(component, raw)) for raw in own["bounds"]]
    for job, proved in zip(cut_jobs, _results(runner, cut_jobs), strict=True):
        problem.parts[job.part].cuts |= dict.fromkeys(proved)
        dropped += len(job.cuts) - len(proved)
    cuts_of = [list(part.cuts) for part in problem.parts]
    bound_jobs = [_CheckBound(n, goal, standing, cuts_of[n]) for n, goal, standing in standings]
    for check, follows in zip(bound_jobs, _results(runner, bound_jobs), strict=True):
        if follows:
            problem.parts[check.part].standings[check.goal] = check.standing
        dropped += not follows
    return dropped


def _results(runner: Runner, jobs: Sequence[Job]) -> list[Any]:
    for job in jobs:
        runner.give(job)
    return [runner.take() for _ in jobs]


def _counts(numbers: Iterable[Any], largest: int = _LARGEST_COUNT) -> tuple[int, ...]:
    found = tuple(numbers)
    if not all(type(number) is int and 0 <= number <= largest for number in found):
        raise ValueError("a number out of range")
    return found


def _lawful_column(component: Component, channels: Sequence[int]) -> Ints | None:
    placed = zip(component.constraints.stations, _counts(channels), strict=True)
    plan = {station: channel for station, channel in placed if channel}
    return None if component.constraints.faults(plan) else component.column_of(plan)


def _cut(component: Component, raw: Mapping[str, Any]) -> Cut:
    rows = tuple(component.constraints.index[s] for s in raw["stations"])
    shares = _counts(raw["shares"], LARGEST_SHARE)
    (most,) = _counts([raw["most"]], sum(shares))
    if not rows or not len(set(rows)) == len(rows) == len(shares) or raw["proof"] not in PROOFS:
        raise ValueError("not a cut")
    return Cut(rows, shares, most, raw["proof"])


def _standing(component: Component, raw: Mapping[str, Any]) -> tuple[int | None, Standing]:
    goal = None if raw["station"] is None else component.constraints.index[raw["station"]]
    bound, rounds = _counts([NEVER if raw["bound"] is None else raw["bound"], raw["cut_rounds"]])
    return goal, Standing(bound, cut_rounds=rounds, steps=1)
