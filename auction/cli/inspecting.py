"""The commands that look into a finished run."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

import click

from repacker.checker import EFFORTS
from repacker.cli.common import PATH, aligned, command, json_option, show
from repacker.support.display import money
from repacker.support.errors import InputError, printable

if TYPE_CHECKING:
    from auction.auditing.entry import Audit

_CODE = "FILE.py:NAME"
_FILES = "--stations --values --bids --cash-flows --volumes --start-from --reserve-prices"
_OWN_CODE = "--scoring --bidder --value-model --reserve --revenue-model --option"
_AUDIT_TOPICS = {
    "The files that the run read": _FILES,
    "Your own code, if the run had any": _OWN_CODE,
    "The audit": "--time-limit --json",
}


@command("auction audit market run", topics=_AUDIT_TOPICS)
@click.argument("data", type=PATH)
@click.argument("run", type=PATH)
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="For verifying the proofs.  [default: as long as the run took, from 25 to 600]",
)
@click.option("--stations", type=PATH, help="The station table, if the run was given one.")
@click.option("--values", type=PATH, help="The values, if the run read them from a file.")
@click.option("--bids", type=PATH, help="The FCC's results, if the run had the real bidders.")
@click.option("--cash-flows", type=PATH, help="The cash flows, if the run was given them.")
@click.option("--volumes", type=PATH, help="The volumes, if the run was given them.")
@click.option("--start-from", type=PATH, help="The plan, if the run started from one.")
@click.option("--reserve-prices", type=PATH, help="The reserves, if the run read them from a file.")
@click.option("--scoring", metavar=_CODE, help="Its scoring rule.")
@click.option("--bidder", metavar=_CODE, help="Its bidder.")
@click.option("--value-model", metavar=_CODE, help="Its value model.")
@click.option("--reserve", metavar=_CODE, help="Its reserve.")
@click.option("--revenue-model", metavar=_CODE, help="Its revenue model.")
@click.option(
    "--option", "options", multiple=True, metavar="NAME=VALUE", help="Not needed: the run has them."
)
@json_option
def audit(
    data: Path,
    run: Path,
    time_limit: float | None,
    stations: Path | None,
    as_json: bool,
    **given: object,
) -> int:
    """Replay a run by the rules, and verify its checker's answers.

    Exits 1 on a fault.
    """
    from auction.auditing.entry import audit_opened
    from auction.auditing.size_limits import read_run_within_limits
    from auction.results.run_folder import data_of

    outcome = read_run_within_limits(run)
    result = audit_opened(data_of(outcome, data, stations), outcome, given, time_limit, run)
    facts = asdict(result) | {"passed": result.passed, "conclusion": result.conclusion}
    show(facts, _audit_text(result), as_json)
    return 0 if result.passed else 1


def _audit_text(result: "Audit") -> str:
    """An audit for the terminal: any fault, the totals, and last its conclusion."""
    lines = [f"fault: {printable(fault)}" for fault in result.faults]
    conclusion = result.conclusion
    if result.passed and result.left:
        conclusion += f": {'; '.join(result.left)}"
    totals = [
        ("Proved", money(result.proved)),
        ("Rest on timeouts", money(result.on_timeouts)),
        ("Not checked", money(result.unchecked)),
        ("Audit", conclusion),
    ]
    return "\n".join([*lines, aligned(totals)])


@command("auction explain market run 7")
@click.argument("words", nargs=-1, metavar="[DATA] FOLDER STATION")
@click.option(
    "--effort",
    type=click.Choice(list(EFFORTS)),
    help="How hard to try a check that timed out in the run.  [default: standard]",
)
@json_option
def explain(words: tuple[str, ...], effort: str | None, as_json: bool) -> None:
    """Tell one station's story in a run, or over a study's seeds.

    STATION is a facility id or a call sign. Only a run needs DATA.
    """
    from auction.study import station_story

    if len(words) not in (2, 3):
        raise InputError("give DATA, a run and a station, or else a study and a station")
    *data, folder, station = words
    story = station_story.explain(data[0] if data else None, folder, station, effort=effort)
    show(asdict(story), story.text, as_json)
