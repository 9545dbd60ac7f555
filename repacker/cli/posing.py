"""Turns the flags of `check` and `export` into a problem."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from repacker.checker import Limit, Result
from repacker.cli.common import count_given
from repacker.constraints import Constraints
from repacker.dataset import Dataset, load
from repacker.files import satfc
from repacker.files.lists import read_ids
from repacker.files.plans import on_air, read_channels
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import as_file
from repacker.files.stations import Station
from repacker.problem import Problem
from repacker.support.errors import InputError, counted
from repacker.support.notices import Notices, notify

Domains = Mapping[int, Collection[int]]
_PLAN_AS_TEXT = re.compile(r"\s*\d+\s*:")  # the start of `1:14,2:15`, as opposed to a path


@dataclass
class PosedProblem:
    """This is the problem that a command line poses, and how it is to be solved."""

    dataset: Dataset
    problem: Problem
    checker: str
    limit: Limit
    seed: int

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
) -> PosedProblem:
    """Read the data, narrow it to what the flags ask for, and print the notices."""
    if count_given(only, domains, problem) > 1:
        raise InputError("give at most one of --only, --domains and --problem")
    limit = Limit(effort, timeout)
    dataset = load(data, layout=layout, stations=stations)
    constraints = dataset.constraints
    call_signs = CallSigns.of(dataset.stations)
    notices = Notices(dataset.notices)
    if max_channel is not None and max_channel < constraints.first_channel:
        raise InputError(f"impossible target: no channel is at or below {max_channel}", data)

    previous_plan: dict[int, int] = {}
    chosen: Domains
    if domains is not None:
        chosen = satfc.parse_domains(domains, constraints.index)
    elif problem is not None:
        from_file = satfc.read_problem(as_file(problem), constraints, notices)
        chosen = from_file.domains
        previous_plan = from_file.previous
        if from_file.cutoff and effort is None and timeout is None:
            limit = Limit(timeout=from_file.cutoff)
    else:
        ids: Sequence[int] = constraints.stations
        if only:
            ids = read_ids(only, constraints.index, notices, call_signs=call_signs)
        chosen = {station: constraints.channels(station) for station in ids}

    if too_wide := _with_channels_outside_domain(chosen, constraints):
        notices.note(f"ignored channels outside the domain file for {counted(too_wide)}")
    if home_band:
        chosen = _within_home_bands(chosen, dataset.stations, notices)
        if not chosen:
            raise InputError("--home-band needs a station table", data)
    if max_channel is not None:
        chosen = _up_to(max_channel, chosen)
    if previous is not None:
        previous_plan = _read_previous(previous, constraints, call_signs, notices)

    posed = Problem(constraints.restrict(chosen), previous_plan)
    if unused := sorted(previous_plan.keys() - posed.start.keys()):
        notices.note(f"the previous plan is of no use for {counted(unused)}")
    notify(notices)
    return PosedProblem(dataset, posed, checker, limit, seed)


def _with_channels_outside_domain(chosen: Domains, constraints: Constraints) -> list[int]:
    """Return the stations that were given a channel which the domain file does not allow them."""
    return [
        station
        for station, channels in chosen.items()
        if not set(channels) <= set(constraints.channels(station))
    ]


def _within_home_bands(chosen: Domains, table: Mapping[int, Station], notices: Notices) -> Domains:
    """Keep each station to its home band, and leave out those whose band is not known."""
    if missing := [station for station in chosen if station not in table]:
        notices.note(f"left out {counted(missing)} with no row in the station table")
    return {
        station: set(channels) & set(table[station].home_band.channels())
        for station, channels in chosen.items()
        if station in table
    }


def _up_to(max_channel: int, chosen: Domains) -> Domains:
    capped = {}
    for station, channels in chosen.items():
        capped[station] = [channel for channel in channels if channel <= max_channel]
    return capped


def _read_previous(
    previous: str, constraints: Constraints, call_signs: CallSigns, notices: Notices
) -> dict[int, int]:
    """Read the plan of `--previous`, which is either the plan itself or a path."""
    if _PLAN_AS_TEXT.match(previous):
        return satfc.parse_plan(previous, constraints.index)
    return on_air(read_channels(previous, notices, call_signs))
