"""The commands that look into a finished run."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from repacker.checker import EFFORTS
from repacker.cli.common import PATH, aligned, json_option, show
from repacker.errors import printable

if TYPE_CHECKING:
    from auction.auditing.audit import Audit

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

    outcome = read_run(run)
    dataset = data_of(outcome, data, stations)
    seconds = auditing.DEFAULT_SECONDS if time_limit is None else time_limit
    result = auditing.audit(dataset, outcome, time_limit=seconds)
    facts = asdict(result) | {"passed": result.passed}
    show(facts, _audit_text(result), as_json)
    return 0 if result.passed else 1


def _audit_text(result: "Audit") -> str:
    """An audit for the terminal: its first faults, what it left unchecked, and its totals."""
    lines = [f"fault: {printable(fault)}" for fault in result.faults[:_MOST_FAULTS_SHOWN]]
    lines += [f"left: {words}" for words in result.left]
    if not result.faults:
        conclusion = "passed"
    elif len(result.faults) == 1:
        conclusion = "1 fault"
    else:
        conclusion = f"{len(result.faults):,} faults"
    totals = [
        ("Proved", f"${result.proved:,}"),
        ("Rest on timeouts", f"${result.on_timeouts:,}"),
        ("Not checked", f"${result.unchecked:,}"),
        ("Audit", conclusion),
    ]
    return "\n".join([*lines, aligned(totals)])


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
