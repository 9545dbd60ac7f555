"""Turning the flags of `check` and `export` into a problem."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from repacker.checker import Limit, Result
from repacker.dataset import Dataset, load
from repacker.errors import InputError, counted
from repacker.files import satfc
from repacker.files.lists import read_ids
from repacker.files.plans import read_plan
from repacker.files.reading.source import as_file
from repacker.limits import MAX_CHANNEL
from repacker.problem import Problem


@dataclass
class Posed:
    data: Dataset
    problem: Problem
    checker: str
    limit: Limit
    seed: int
    notices: list[str]

    def solve(self) -> Result:
        return self.problem.solve(self.checker, self.limit, self.seed)


def pose(
    *,
    data: Path,
    layout: str | None,
    stations: Path | None,
    max_channel: int | None,
    home_band: bool,
    only: Path | None,
    domains: str | None,
    problem: Path | None,
    previous: str | None,
    checker: str,
    effort: str | None,
    timeout: float | None,
    seed: int,
) -> Posed:
    if sum(choice is not None for choice in (only, domains, problem)) > 1:
        raise InputError("give at most one of --only, --domains and --problem")
    limit = Limit(effort, timeout)
    found = load(data, layout=layout, stations=stations)
    constraints, notices = found.constraints, list(found.notices)
    known, hint = constraints.index, dict[int, int]()
    if max_channel is not None and max_channel < constraints.first_channel:
        raise InputError(f"impossible target: no channel is at or below {max_channel}", data)
    wanted: Mapping[int, Collection[int]]
    if domains is not None:
        wanted = satfc.parse_domains(domains, known)
    elif problem is not None:
        wanted, hint, cutoff = satfc.read_problem(as_file(problem), constraints, notices)
        if cutoff and limit == Limit():
            limit = Limit(timeout=cutoff)
    else:
        wanted = {
            s: constraints.channels(s) for s in (read_ids(only, known, notices) if only else known)
        }
    if wider := [s for s, own in wanted.items() if not set(own) <= set(constraints.channels(s))]:
        notices.append(f"ignored channels outside the domain file for {counted(wider)}")
    if home_band:
        if missing := [s for s in wanted if s not in found.stations]:
            notices.append(f"left out {counted(missing)} with no row in the station table")
        bands = {
            s: set(found.stations[s].home_band.channels()) for s in wanted if s in found.stations
        }
        if not bands:
            raise InputError("--home-band needs a station table", data)
        wanted = {s: band & set(wanted[s]) for s, band in bands.items()}
    capped = {s: [c for c in own if c <= (max_channel or MAX_CHANNEL)] for s, own in wanted.items()}
    if previous is not None:
        is_text = re.match(r"\s*\d+\s*:", previous)
        hint = satfc.parse_plan(previous, known) if is_text else read_plan(previous, notices)
    posed = Problem(constraints.restrict(capped), hint)
    if unused := sorted(hint.keys() - posed.start.keys()):
        notices.append(f"the previous plan is of no use for {counted(unused)}")
    return Posed(found, posed, checker, limit, seed, notices)
