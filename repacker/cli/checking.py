"""The commands that decide, verify and export problems."""

import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from repacker.bands import Band
from repacker.checker import CHECKER_HELP, CHECKERS, EFFORTS, Verdict
from repacker.cli.common import (
    BAD_INPUT,
    CHANNEL,
    PATH,
    PROVED_NO,
    SUCCESS,
    TIMEOUT,
    command,
    fail,
    json_option,
    options,
    overwrite_option,
    plan_text,
    reading_options,
    seed_option,
    show,
)
from repacker.solver_command import COMMAND_HELP
from repacker.support.errors import InputError, counted
from repacker.support.limits import MAX_CHANNEL
from repacker.support.notices import Notices, notify, print_notice

if TYPE_CHECKING:
    from repacker import Constraints, Station

_EXIT_CODES = {Verdict.FEASIBLE: SUCCESS, Verdict.INFEASIBLE: PROVED_NO, Verdict.TIMEOUT: TIMEOUT}
_MOST_FAULTS_PRINTED = 50  # the JSON has them all
_problem_options = options(
    click.argument("data", type=PATH),
    click.option("--max-channel", type=CHANNEL, help="The highest channel that may be used."),
    click.option("--home-band", is_flag=True, help="Keep each station in its present band."),
    click.option("--only", type=PATH, help="A file that lists the stations; otherwise all."),
    click.option("--domains", metavar="TEXT", help="Stations and channels, as 1:14,15;2:14."),
    click.option(
        "--problem", type=PATH, help="A SATFC .srpk or question file, or a folder to check."
    ),
    click.option("--previous", metavar="PLAN", help="A plan to start from: a file, or 1:14,2:15."),
    click.option(
        "--checker",
        type=click.Choice(CHECKERS),
        default="portfolio",
        show_default=True,
        help=CHECKER_HELP,
    ),
    click.option("--checker-command", metavar="COMMAND", help=COMMAND_HELP),
    click.option(
        "--effort",
        type=click.Choice(list(EFFORTS)),
        help="How hard a check tries, in counted steps, so that the result repeats.  "
        "[default: standard, unless --timeout is given]",
    ),
    click.option("--timeout", type=float, metavar="SECONDS", help="Time limit for each check."),
    seed_option,
    reading_options,
)


@command("repacker check market --max-channel 51 --out plan.csv")
@_problem_options
@click.option("--explain", "explains", is_flag=True, help="Name stations that cannot coexist.")
@click.option("--out", type=PATH, help="Write the plan, or a folder's results, to this CSV file.")
@overwrite_option
@json_option
def check(
    problem: Path | None,
    explains: bool,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **flags: Any,
) -> int:
    """Decide whether the stations fit, on any channels open to them.

    Exits 0 for feasible, 1 for infeasible, 2 for bad input and 3 for a timeout. For a folder of
    problems, it exits 0 if all were decided.
    """
    from repacker.cli.check_folder import check_folder
    from repacker.cli.posing import Poser
    from repacker.explanation import explain
    from repacker.files.output import check_free
    from repacker.files.plans import write_plan

    if out:
        check_free(out, overwrite)
    if problem and problem.is_dir():
        if explains:
            raise InputError("--explain takes one problem, and not a folder", problem)
        return check_folder(Poser(**flags), problem, out, overwrite, as_json)
    posed = Poser(**flags).pose(problem)
    result = posed.solve()

    constraints = posed.problem.constraints
    facts: dict[str, object] = {
        "verdict": result.verdict,
        "stations": len(constraints.ids),
        "layout": posed.dataset.layout,
        "method": result.method,
        "work": result.work,
        "plan": result.moves if result.feasible else None,
        "core": result.core,
    }
    lines = [f"{result.verdict}: {len(constraints.ids):,} stations ({result.method})"]
    if result.feasible:
        if moved := _out_of_home_band(result.moves, posed.dataset.stations):
            print_notice(f"the plan takes {counted(moved)} out of band; --home-band forbids that")
        if out:
            write_plan(result.moves, out, overwrite)
        else:
            lines.append(plan_text(result.moves))
    elif explains and result.verdict is Verdict.INFEASIBLE:
        explanation = explain(constraints, result.core, posed.limit)
        words = explanation.text(posed.dataset.stations)
        facts["core"] = explanation.stations
        facts["channels"] = explanation.channels
        facts["minimal"] = explanation.minimal
        facts["explanation"] = words
        lines.append(words)
    show(facts, "\n".join(lines), as_json)
    return _EXIT_CODES[result.verdict]


def _out_of_home_band(plan: Mapping[int, int], table: Mapping[int, "Station"]) -> list[int]:
    """Return the stations that a plan puts in another band than the table has them in."""
    return [
        station
        for station, channel in plan.items()
        if station in table and Band.of(channel) is not table[station].home_band
    ]


@command("repacker verify market plan.csv")
@click.argument("data", type=PATH)
@click.argument("plan_file", metavar="PLAN", type=PATH)
@click.option(
    "--max-channel", type=CHANNEL, default=MAX_CHANNEL, help="The highest channel that it may use."
)
@reading_options
@json_option
def verify(data: Path, plan_file: Path, max_channel: int, as_json: bool, **reading: Any) -> int:
    """Check a plan against the constraints. Exits 0 if it is lawful and 1 if not."""
    from repacker.dataset import load
    from repacker.files import plans
    from repacker.files.reading.call_signs import CallSigns
    from repacker.files.run_summary import RunSummary

    dataset = load(data, **reading)
    constraints = dataset.constraints
    notices = Notices(dataset.notices)
    call_signs = CallSigns.of(dataset.stations)
    whole_plan = plans.on_air(plans.read_channels(plan_file, notices, call_signs))
    if run := RunSummary.beside(plans.plan_file(plan_file)):
        notices.extend(dataset.differences_from(run, ("domain", "interference")))
    if not whole_plan:
        raise InputError("gives no station a channel, so there is nothing to check", plan_file)
    plan = _part_with_domains(whole_plan, constraints, notices)
    if not plan:
        raise InputError(f"none of its stations is in {data}", plan_file)
    notify(notices)

    faults = constraints.faults(plan)
    for station, channel in plan.items():
        if channel > max_channel:
            faults.append(f"station {station} on {channel} is above {max_channel}")
    headline = f"{_lawfulness(len(faults))} ({len(plan):,} stations checked)"
    facts = {
        "lawful": not faults,
        "stations": len(plan),
        "faults": faults,
        "notices": list(notices),
    }
    show(facts, "\n".join([headline, *faults[:_MOST_FAULTS_PRINTED]]), as_json)
    return PROVED_NO if faults else SUCCESS


def _part_with_domains(
    plan: Mapping[int, int], constraints: "Constraints", notices: Notices
) -> dict[int, int]:
    """Return the part of a plan that can be checked, with notices of who is not in both."""
    if unknown := [station for station in plan if station not in constraints.index]:
        notices.note(f"not checked, for lack of a domain: {counted(unknown)} of the plan")
    if absent := [station for station in constraints.stations if station not in plan]:
        notices.note(f"taken as off the air: {counted(absent)} with no channel in the plan")
    return {station: channel for station, channel in plan.items() if station in constraints.index}


def _lawfulness(fault_count: int) -> str:
    if fault_count == 0:
        return "lawful"
    if fault_count == 1:
        return "unlawful: 1 fault"
    return f"unlawful: {fault_count:,} faults"


@command("repacker export market --max-channel 36 --out problem.cnf")
@_problem_options
@click.option(
    "--format",
    "file_format",
    type=click.Choice(["cnf", "dimacs", "srpk"]),
    help="The file's format.  [default: srpk for an .srpk file, else cnf]",
)
@click.option(
    "--core", "--explain", is_flag=True, help="Write only a few stations that cannot coexist."
)
@click.option("--out", type=PATH, help="The file to write; otherwise standard output.")
@overwrite_option
def export(
    file_format: str | None, core: bool, out: Path | None, overwrite: bool, **flags: Any
) -> int:
    """Write a problem as DIMACS CNF or as SATFC's .srpk."""
    from repacker.cli.posing import Poser
    from repacker.explanation import explain
    from repacker.files.dimacs import cnf_lines
    from repacker.files.output import check_free
    from repacker.files.satfc import DEFAULT_CUTOFF, srpk_lines
    from repacker.problem import Problem

    if out:
        check_free(out, overwrite)
    problem_file = flags.pop("problem")
    posed = Poser(**flags).pose(problem_file)
    problem = posed.problem
    if core:
        result = posed.solve()
        if result.verdict is not Verdict.INFEASIBLE:
            code = BAD_INPUT if result.feasible else TIMEOUT
            return fail(f"no core to export: the verdict is {result.verdict}", code)
        explanation = explain(problem.constraints, result.core, posed.limit)
        problem = Problem(explanation.constraints)

    if (file_format or _default_format(out)) == "srpk":
        data_name = flags["data"].resolve().name
        cutoff = posed.limit.timeout or DEFAULT_CUTOFF
        lines = srpk_lines(problem.constraints, problem.start, data_name, cutoff)
    else:
        lines = cnf_lines(problem.constraints)
    if out is None:
        sys.stdout.writelines(lines)
    else:
        _write_lines(lines, out, overwrite)
        print(f"Wrote {len(problem.constraints.ids):,} stations to {out}")
    return SUCCESS


def _default_format(out: Path | None) -> str:
    return "srpk" if out and out.suffix.lower() == ".srpk" else "cnf"


def _write_lines(lines: Iterable[str], out: Path, overwrite: bool) -> None:
    """Write a text file, whole or not at all."""
    from repacker.files.output import atomic

    with (
        atomic(out, overwrite) as scratch,
        scratch.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(lines)
