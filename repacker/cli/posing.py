"""Turns the flags of `check` and `export` into a problem."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import cast

from repacker.checker import AuctionChecker, Limit, Result, Verdict
from repacker.cli.common import count_given
from repacker.constraints import Constraints
from repacker.dataset import Dataset, load
from repacker.files import satfc
from repacker.files.lists import read_ids
from repacker.files.plans import on_air, read_channels
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import as_file
from repacker.files.stations import Station
from repacker.problem import Problem, solve_with
from repacker.solver_command import SolverCommand
from repacker.solvers.checkers import make_checker
from repacker.support.errors import InputError, counted
from repacker.support.notices import Notices, notify

Domains = Mapping[int, Collection[int]]
_PLAN_AS_TEXT = re.compile(r"\s*\d+\s*:")  # the start of `1:14,2:15`, as opposed to a path


@dataclass
class PosedProblem:
    """This is a problem that a command line poses, and how it is to be solved."""

    dataset: Dataset
    problem: Problem
    checker: str | SolverCommand
    limit: Limit
    seed: int

    def new_checker(self) -> AuctionChecker:
        constraints = self.problem.constraints
        if isinstance(self.checker, str):
            return cast(
                AuctionChecker, make_checker(constraints, self.checker, self.limit, self.seed)
            )
        from repacker.solvers.outside import OutsideChecker  # late, as it imports numba

        return OutsideChecker(constraints, self.limit, self.checker)

    def solve(self) -> Result:
        return self.confirmed(solve_with(self.new_checker(), self.problem))

    def confirmed(self, result: Result) -> Result:
        """Let an outside solver's no stand only if our own checker proves it too."""
        if isinstance(self.checker, str) or result.verdict is not Verdict.INFEASIBLE:
            return result
        own = self.problem.solve(limit=self.limit, seed=self.seed)
        if own.feasible:
            raise InputError(
                f"the solver {self.checker.name} said UNSATISFIABLE, but a plan exists"
            )
        if own.verdict is Verdict.TIMEOUT:
            return replace(
                result, verdict=Verdict.TIMEOUT, method=f"{result.method}: unconfirmed no"
            )
        return replace(result, core=own.core)


@dataclass(kw_only=True)
class Poser:
    """The flags of `check` and `export`, but for `--problem`. It reads the data only once."""

    data: Path
    layout: str | None
    stations: Path | None
    max_channel: int | None
    home_band: bool
    only: Path | None
    domains: str | None
    previous: str | None
    checker: str
    checker_command: str | None
    effort: str | None
    timeout: float | None
    seed: int
    _printed: set[str] = field(default_factory=set)  # the notices so far

    @cached_property
    def _dataset(self) -> Dataset:
        dataset = load(self.data, layout=self.layout, stations=self.stations)
        if self.max_channel is not None and self.max_channel < dataset.constraints.first_channel:
            cause = f"impossible target: no channel is at or below {self.max_channel}"
            raise InputError(cause, self.data)
        return dataset

    @cached_property
    def _solver(self) -> str | SolverCommand:
        if self.checker_command is None:
            return self.checker
        if self.checker != "portfolio":
            raise InputError("--checker and --checker-command cannot be used together")
        return SolverCommand.of(self.checker_command)

    def pose(self, problem: Path | None) -> PosedProblem:
        """Narrow the data to what the flags and any file ask for, and print the notices."""
        if count_given(self.only, self.domains, problem) > 1:
            raise InputError("give at most one of --only, --domains and --problem")
        limit = Limit(self.effort, self.timeout)
        solver = self._solver
        dataset = self._dataset
        constraints = dataset.constraints
        notices = Notices(dataset.notices)

        asked = self._asked(problem, notices)
        if asked.cutoff and self.effort is None and self.timeout is None:
            limit = Limit(timeout=asked.cutoff)
        previous_plan = asked.previous
        if self.previous is not None:
            call_signs = CallSigns.of(dataset.stations)
            previous_plan = _read_previous(self.previous, constraints, call_signs, notices)

        posed = Problem(constraints.restrict(self._narrowed(asked.domains, notices)), previous_plan)
        if unused := sorted(previous_plan.keys() - posed.start.keys()):
            notices.note(f"the previous plan cannot be used for {counted(unused)}")
        notify(line for line in notices if line not in self._printed)
        self._printed.update(notices)
        return PosedProblem(dataset, posed, solver, limit, self.seed)

    def _asked(self, problem: Path | None, notices: Notices) -> satfc.SatfcProblem:
        """The stations and channels that are asked about."""
        constraints = self._dataset.constraints
        if problem is not None:
            return satfc.read_problem(as_file(problem), constraints, notices)
        if self.domains is not None:
            domains = satfc.parse_domains(self.domains, constraints.index)
        else:
            ids: Sequence[int] = constraints.stations
            if self.only:
                call_signs = CallSigns.of(self._dataset.stations)
                ids = read_ids(self.only, constraints.index, notices, call_signs=call_signs)
            domains = {station: constraints.channels(station) for station in ids}
        return satfc.SatfcProblem(domains, previous={}, cutoff=None)

    def _narrowed(self, chosen: Domains, notices: Notices) -> Domains:
        """Apply `--home-band` and `--max-channel`."""
        if too_wide := _with_channels_outside_domain(chosen, self._dataset.constraints):
            notices.note(f"ignored channels outside the domain file for {counted(too_wide)}")
        if self.home_band:
            chosen = _within_home_bands(chosen, self._dataset.stations, notices)
            if not chosen:
                raise InputError("--home-band needs a station table", self.data)
        return chosen if self.max_channel is None else _up_to(self.max_channel, chosen)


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
