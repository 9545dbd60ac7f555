"""The commands that optimise a plan."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING

import click

from repacker.checker import EFFORTS
from repacker.cli.common import (
    CHANNEL,
    INTERRUPTED,
    PATH,
    SUCCESS,
    TIMEOUT,
    aligned,
    command,
    json_option,
    options,
    overwrite_option,
    plan_text,
    progress_option,
    reading_options,
    seed_option,
    show,
    shows_progress,
)
from repacker.errors import notify, printable

if TYPE_CHECKING:
    from repacker import Assignment, Clearing, Station

_LINE_WIDTH = 100
_search_options = options(
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Stop the search after so long."
    ),
    click.option(
        "--effort",
        type=click.Choice(list(EFFORTS)),
        help="How long to search, in counted steps, so that the result repeats.  "
        "[default: standard, unless --time-limit is given]",
    ),
    seed_option,
    reading_options,
    overwrite_option,
    progress_option,
    json_option,
)


@command("repacker assign market run --out tidy.csv")
@click.argument("data", type=PATH)
@click.argument("plan", type=PATH)
@click.option(
    "--max-channel",
    type=CHANNEL,
    help="The highest channel to use.  [default: the run's, or the plan's highest]",
)
@click.option(
    "--weight",
    type=click.Choice(["count", "population"]),
    default="count",
    show_default=True,
    help="What each station that stays counts for.",
)
@click.option("--out", type=PATH, required=True, help="The CSV file for the new plan.")
@_search_options
def assign(
    *,
    data: Path,
    plan: Path,
    max_channel: int | None,
    weight: str,
    out: Path,
    time_limit: float | None,
    effort: str | None,
    seed: int,
    layout: str | None,
    stations: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
) -> int:
    """Keep the most stations of a plan on their old channels.

    PLAN is a file or a run folder. Ctrl-C gives the best plan so far.
    """
    from repacker import assignment
    from repacker.dataset import load
    from repacker.files.output import check_free

    check_free(out, overwrite)
    dataset = load(data, layout=layout, stations=stations)
    best = assignment.assign(
        dataset,
        plan,
        max_channel=max_channel,
        weight=weight,
        time_limit=time_limit,
        effort=effort,
        seed=seed,
        progress=shows_progress(progress),
    )
    paragraphs = [
        _station_list("Stayed", best.stayed, dataset.stations),
        _station_list("Moved", best.moved, dataset.stations),
    ]
    totals = _assignment_totals(best, weight)
    return _report(best, paragraphs, totals, out, overwrite, as_json)


def _assignment_totals(best: "Assignment", weight: str) -> dict[str, object]:
    """Return the closing lines of `assign`, by label."""
    stayed = f"{len(best.stayed):,} stations"
    bound = f"{best.bound:,}"
    if weight == "population":
        stayed += f", whose populations sum to {best.weight:,}, a viewer counting once for each"
        bound = f"a sum of {bound}"
    return {
        "Stayed": stayed,
        "Moved": f"{len(best.moved):,} stations",
        "Bound": f"at most {bound} can stay: {_optimality(best)}",
    }


@command("repacker clear market --max-channel 29 --out rest.csv")
@click.argument("data", type=PATH)
@click.option("--max-channel", type=CHANNEL, required=True, help="The highest channel left.")
@click.option("--keep", type=PATH, help="A file that lists the stations that must stay.")
@click.option(
    "--weight",
    default="count",
    metavar="count|population|FILE",
    show_default=True,
    help="What each station that leaves counts for. A file has FacID,Weight.",
)
@click.option("--out", type=PATH, help="Write the plan for the rest to this CSV file.")
@_search_options
def clear(
    *,
    data: Path,
    max_channel: int,
    keep: Path | None,
    weight: str,
    out: Path | None,
    time_limit: float | None,
    effort: str | None,
    seed: int,
    layout: str | None,
    stations: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
) -> int:
    """Find the fewest UHF stations to clear so that the rest fit.

    Ctrl-C gives the best choice so far.
    """
    from repacker import clearing
    from repacker.dataset import load
    from repacker.files.output import check_free

    if out:
        check_free(out, overwrite)
    dataset = load(data, layout=layout, stations=stations)
    try:
        best = clearing.clear(
            dataset,
            max_channel,
            keep=keep or (),
            weight=weight,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            progress=shows_progress(progress),
        )
    except TimeoutError as error:
        print(f"error: {printable(str(keep))}: {error}", file=sys.stderr)
        return TIMEOUT
    paragraphs = [_station_list("Cleared", best.cleared, dataset.stations)]
    if out is None:
        paragraphs.append(f"Plan: {plan_text(best.plan)}")
    totals = _clearing_totals(best, weight)
    return _report(best, paragraphs, totals, out, overwrite, as_json)


def _clearing_totals(best: "Clearing", weight: str) -> dict[str, object]:
    """Return the closing lines of `clear`, by label."""
    cleared = f"{len(best.cleared):,} stations"
    bound = f"{best.bound:,}"
    if weight != "count":
        cleared += f", of weight {best.weight:,}"
        bound = f"a weight of {bound}"
    return {
        "Cleared": cleared,
        "Left on the air": f"{len(best.plan):,} stations",
        "Bound": f"at least {bound} must go: {_optimality(best)}",
    }


def _optimality(best: "Assignment | Clearing") -> str:
    return "proved optimal" if best.optimal else "best found, not proved"


def _station_list(label: str, stations: Sequence[int], table: Mapping[int, "Station"]) -> str:
    """Return a paragraph that names the stations, each with its call sign if that is known."""
    names = []
    for station in stations:
        if station in table and table[station].call_sign:
            names.append(f"{station}/{printable(table[station].call_sign)}")
        else:
            names.append(str(station))
    return fill(f"{label}: {', '.join(names) or 'none'}", _LINE_WIDTH, break_on_hyphens=False)


def _report(
    best: "Assignment | Clearing",
    paragraphs: Sequence[str],
    totals: Mapping[str, object],
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> int:
    """Write the plan if there is an `out`, print the result, and return the exit code."""
    from repacker.files.output import atomic
    from repacker.files.plans import write_plan

    notify(best.notices)
    if best.interrupted:
        notify(["interrupted; this is the best so far"])
    if out:
        with atomic(out, overwrite) as scratch:
            write_plan(best.plan, scratch)
        totals = {**totals, "Plan": out}
    facts = asdict(best) | {"optimal": best.optimal}
    text = "\n\n".join([*paragraphs, aligned(totals.items())])
    show(facts, text, as_json)
    return INTERRUPTED if best.interrupted else SUCCESS
