"""The commands that decide, verify and export problems."""

import sys
from pathlib import Path
from typing import Any

import click

from repacker.checker import Verdict
from repacker.cli.common import (
    CHANNEL,
    PATH,
    TIMEOUT,
    checker_options,
    json_option,
    options,
    overwrite_option,
    reading_options,
    seed_option,
    show,
)
from repacker.errors import InputError, counted, notify
from repacker.limits import MAX_CHANNEL

_EXIT_CODES = {Verdict.FEASIBLE: 0, Verdict.INFEASIBLE: 1, Verdict.TIMEOUT: TIMEOUT}
_problem_options = options(
    click.argument("data", type=PATH),
    click.option("--max-channel", type=CHANNEL, help="The highest channel that may be used."),
    click.option("--home-band", is_flag=True, help="Keep each station in its present band."),
    click.option("--only", type=PATH, help="A file that lists the stations; otherwise all."),
    click.option("--domains", metavar="TEXT", help="Stations and channels, as 1:14,15;2:14."),
    click.option("--problem", type=PATH, help="A SATFC .srpk or question file."),
    click.option("--previous", metavar="PLAN", help="A plan to start from: a file, or 1:14,2:15."),
    checker_options,
    seed_option,
    reading_options,
)


@click.command()
@_problem_options
@click.option("--explain", "why", is_flag=True, help="Name stations that cannot coexist.")
@click.option("--out", type=PATH, help="Write the plan, if there is one, to this CSV file.")
@overwrite_option
@json_option
def check(why: bool, out: Path | None, overwrite: bool, as_json: bool, **flags: Any) -> int:
    """Decide whether the stations fit, each on any channel of its domain.

    Exits 0 for feasible, 1 for infeasible, 2 for bad input and 3 for a timeout.
    """
    from repacker.bands import Band
    from repacker.cli.posing import pose
    from repacker.explanation import explain
    from repacker.files.output import atomic, check_free
    from repacker.files.plans import write_plan

    if out:
        check_free(out, overwrite)
    posed = pose(**flags)
    notify(posed.notices)
    result, constraints, table = posed.solve(), posed.problem.constraints, posed.data.stations
    facts: dict[str, object] = {
        "verdict": result.verdict,
        "stations": len(constraints.ids),
        "layout": posed.data.layout,
        "method": result.method,
        "work": result.work,
        "plan": result.moves if result.feasible else None,
        "core": result.core,
    }
    text = f"{result.verdict}: {len(constraints.ids):,} stations ({result.method})"
    if result.feasible:
        homes = {s: table[s].home_band for s in result.moves if s in table}
        if away := [s for s, home in homes.items() if Band.of(result.moves[s]) is not home]:
            notify([f"the plan takes {counted(away)} out of band; --home-band forbids that"])
        if out:
            with atomic(out, overwrite) as scratch:
                write_plan(result.moves, scratch)
        else:
            text += "\n" + ",".join(f"{s}:{channel}" for s, channel in result.moves.items())
    elif why and result.verdict is Verdict.INFEASIBLE:
        found = explain(constraints, result.core, posed.limit)
        words = found.text(table)
        facts |= {"core": found.stations, "channels": found.channels, "minimal": found.minimal}
        facts["explanation"] = words
        text += "\n" + words
    show(facts, text, as_json)
    return _EXIT_CODES[result.verdict]


@click.command()
@click.argument("data", type=PATH)
@click.argument("plan_file", metavar="PLAN", type=PATH)
@click.option("--max-channel", type=CHANNEL, default=MAX_CHANNEL, help="Also enforce this cap.")
@reading_options
@json_option
def verify(
    data: Path,
    plan_file: Path,
    max_channel: int,
    layout: str | None,
    stations: Path | None,
    as_json: bool,
) -> int:
    """Check a plan against the constraints. Exits 0 if it is lawful and 1 if not."""
    from repacker.dataset import load
    from repacker.files import plans
    from repacker.files.run_summary import RunSummary

    found = load(data, layout=layout, stations=stations)
    constraints, notices = found.constraints, list(found.notices)
    listed = plans.read_plan(plan_file, notices)
    if run := RunSummary.beside(plans.plan_file(plan_file)):
        notices += found.differences_from(run, ("domain", "interference"))
    plan = {s: channel for s, channel in listed.items() if s in constraints.index}
    if not listed:
        raise InputError("gives no station a channel, so there is nothing to check", plan_file)
    if not plan:
        raise InputError(f"none of its stations is in {data}", plan_file)
    if unknown := [s for s in listed if s not in plan]:
        notices.append(f"not checked, for lack of a domain: {counted(unknown)} of the plan")
    if absent := [s for s in constraints.stations if s not in plan]:
        notices.append(f"taken as off the air: {counted(absent)} with no channel in the plan")
    notify(notices)
    faults = constraints.faults(plan)
    faults += [
        f"station {s} on {c} is above {max_channel}" for s, c in plan.items() if c > max_channel
    ]
    verdict = f"unlawful: {len(faults):,} fault{'s' * (len(faults) > 1)}" if faults else "lawful"
    text = "\n".join([f"{verdict} ({len(plan):,} stations checked)", *faults[:50]])
    facts = {"lawful": not faults, "stations": len(plan), "faults": faults, "notices": notices}
    show(facts, text, as_json)
    return int(bool(faults))


@click.command()
@_problem_options
@click.option(
    "--format",
    "kind",
    type=click.Choice(["cnf", "dimacs", "srpk"]),
    help="[default: srpk if --out ends so, else cnf]",
)
@click.option("--core", "--explain", is_flag=True, help="Only the set that --explain names.")
@click.option("--out", type=PATH, help="The file to write; otherwise standard output.")
@overwrite_option
def export(kind: str | None, core: bool, out: Path | None, overwrite: bool, **flags: Any) -> int:
    """Write a problem as DIMACS CNF or as SATFC's .srpk."""
    from repacker.cli.posing import pose
    from repacker.explanation import explain
    from repacker.files.dimacs import cnf_lines
    from repacker.files.output import atomic, check_free
    from repacker.files.satfc import srpk_lines
    from repacker.problem import Problem

    if out:
        check_free(out, overwrite)
    posed = pose(**flags)
    notify(posed.notices)
    problem = posed.problem
    if core:
        result = posed.solve()
        if result.verdict is not Verdict.INFEASIBLE:
            print(f"error: no core to export: the verdict is {result.verdict}", file=sys.stderr)
            return _EXIT_CODES[result.verdict] or 2
        problem = Problem(explain(problem.constraints, result.core, posed.limit).constraints)
    if kind == "srpk" or (kind is None and out and out.suffix.lower() == ".srpk"):
        lines = srpk_lines(
            problem.constraints,
            problem.start,
            flags["data"].resolve().name,
            posed.limit.timeout or 60,
        )
    else:
        lines = cnf_lines(problem.constraints)
    if out is None:
        sys.stdout.writelines(lines)
        return 0
    with (
        atomic(out, overwrite) as scratch,
        scratch.open("w", encoding="utf-8", newline="\n") as file,
    ):
        file.writelines(lines)
    print(f"Wrote {len(problem.constraints.ids):,} stations to {out}")
    return 0
