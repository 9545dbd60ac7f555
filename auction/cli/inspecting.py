"""The commands that look into a finished run."""

from dataclasses import asdict
from pathlib import Path

import click

from repacker.checker import EFFORTS
from repacker.cli.common import PATH, aligned, json_option, show
from repacker.errors import printable

_MOST_FAULTS_SHOWN = 50


@click.command()
@click.argument("data", type=PATH)
@click.argument("run", type=PATH)
@click.option("--time-limit", type=float, metavar="SECONDS", help="For the proofs.  [default: 25]")
@click.option("--stations", type=PATH, help="The station table, if the run was given one.")
@json_option
def audit(
    data: Path, run: Path, time_limit: float | None, stations: Path | None, as_json: bool
) -> int:
    """Check a run against the data and the rules, and prove each "infeasible" again.

    Exits 1 on a fault.
    """
    from auction.auditing import audit as auditing
    from auction.outcome import data_of, read_run

    outcome, seconds = read_run(run), auditing.DEFAULT_SECONDS if time_limit is None else time_limit
    found = auditing.audit(data_of(outcome, data, stations), outcome, time_limit=seconds)
    count = len(found.faults)
    lines = [f"fault: {printable(fault)}" for fault in found.faults[:_MOST_FAULTS_SHOWN]]
    lines += [f"left: {words}" for words in found.left]
    totals = [
        ("Proved", f"${found.proved:,}"),
        ("Rest on timeouts", f"${found.on_timeouts:,}"),
        ("Not checked", f"${found.unchecked:,}"),
        ("Audit", f"{count:,} fault{'s' * (count > 1)}" if count else "passed"),
    ]
    show(asdict(found) | {"passed": found.passed}, "\n".join([*lines, aligned(totals)]), as_json)
    return int(not found.passed)


@click.command()
@click.argument("data", type=PATH)
@click.argument("run", type=PATH)
@click.argument("station")
@click.option(
    "--effort",
    type=click.Choice(list(EFFORTS)),
    help="To check a timeout again.  [default: standard]",
)
@json_option
def explain(data: Path, run: Path, station: str, effort: str | None, as_json: bool) -> None:
    """Tell one station's story. STATION is a facility id or a call sign."""
    from auction.story import explaining

    story = explaining.explain(data, run, station, effort=effort)
    show(asdict(story), story.text, as_json)
