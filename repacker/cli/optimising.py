"""The commands that optimise a plan."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from textwrap import fill
from typing import TYPE_CHECKING, Any

import click

from repacker.checker import EFFORTS
from repacker.cli.common import (
    CHANNEL,
    INTERRUPTED,
    PATH,
    TIMEOUT,
    aligned,
    json_option,
    options,
    overwrite_option,
    progress_option,
    reading_options,
    seed_option,
    show,
    shown,
)
from repacker.errors import notify, printable

if TYPE_CHECKING:
    from repacker import Assignment, Clearing, Dataset, Station

_search_options = options(
    click.option(
        "--time-limit", type=float, metavar="SECONDS", help="Limit the search by the clock."
    ),
    click.option(
        "--effort",
        type=click.Choice(list(EFFORTS)),
        help="Limit it by counted work.  [default: standard, unless --time-limit is given]",
    ),
    *(seed_option, reading_options, overwrite_option, progress_option, json_option),
)


@click.command()
@click.argument("data", type=PATH)
@click.argument("plan", type=PATH)
@click.option("--max-channel", type=CHANNEL, help="[default: the run's, or the plan's highest]")
@click.option(
    "--weight", type=click.Choice(["count", "population"]), default="count", show_default=True
)
@click.option("--out", type=PATH, required=True, help="The CSV file for the new plan.")
@_search_options
def assign(data: Path, plan: Path, out: Path, overwrite: bool, as_json: bool, **flags: Any) -> int:
    """Keep as many of a plan's stations as possible on their old channels.

    PLAN is a file or a run folder. Ctrl-C gives the best plan so far.
    """
    from repacker import assignment

    found = _opened(data, out, overwrite, flags)
    best = assignment.assign(found, plan, **flags)
    stayed = f"{len(best.stayed):,} stations"
    most = f"{best.bound:,}"
    if flags["weight"] == "population":
        stayed += f", whose populations sum to {best.weight:,}, a viewer counting once for each"
        most = f"a sum of {most}"
    rows = [
        ("Stayed", stayed),
        ("Moved", f"{len(best.moved):,} stations"),
        ("Bound", f"at most {most} can stay: {_standing(best)}"),
    ]
    lists = [
        _listed("Stayed", best.stayed, found.stations),
        _listed("Moved", best.moved, found.stations),
    ]
    return _finish(best, rows, lists, out, overwrite, as_json)


@click.command()
@click.argument("data", type=PATH)
@click.option("--max-channel", type=CHANNEL, required=True, help="The highest channel left.")
@click.option("--keep", type=PATH, help="A file that lists the stations that must stay.")
@click.option("--weight", default="count", metavar="count|population|FILE", show_default=True)
@click.option("--out", type=PATH, help="Write the plan for the rest to this CSV file.")
@_search_options
def clear(
    data: Path, keep: Path | None, out: Path | None, overwrite: bool, as_json: bool, **flags: Any
) -> int:
    """Find the fewest UHF stations that must leave so that the rest fit.

    Ctrl-C gives the best choice so far.
    """
    from repacker import clearing

    found = _opened(data, out, overwrite, flags)
    try:
        best = clearing.clear(found, keep=keep or (), **flags)
    except TimeoutError as error:
        print(f"error: {printable(str(keep))}: {error}", file=sys.stderr)
        return TIMEOUT
    weighed = flags["weight"] != "count"
    rows = [
        ("Cleared", f"{len(best.cleared):,} stations" + f", of weight {best.weight:,}" * weighed),
        ("Left on the air", f"{len(best.plan):,} stations"),
        ("Bound", f"at least {'a weight of ' * weighed}{best.bound:,} must go: {_standing(best)}"),
    ]
    lists = [_listed("Cleared", best.cleared, found.stations)]
    if out is None:
        lists.append("Plan: " + ",".join(f"{s}:{channel}" for s, channel in best.plan.items()))
    return _finish(best, rows, lists, out, overwrite, as_json)


def _opened(data: Path, out: Path | None, overwrite: bool, flags: dict[str, Any]) -> "Dataset":
    """The data. `flags` is left with the arguments of the search."""
    from repacker.dataset import load
    from repacker.files.output import check_free

    if out:
        check_free(out, overwrite)
    flags["progress"] = shown(flags["progress"])
    return load(data, layout=flags.pop("layout"), stations=flags.pop("stations"))


def _standing(best: "Assignment | Clearing") -> str:
    return "proved optimal" if best.optimal else "best found, not proved"


def _listed(label: str, stations: Sequence[int], table: Mapping[int, "Station"]) -> str:
    signs = {s: printable(table[s].call_sign) for s in stations if s in table}
    names = [f"{s}/{signs[s]}" if signs.get(s) else str(s) for s in stations]
    return fill(f"{label}: {', '.join(names) or 'none'}", 100, break_on_hyphens=False)


def _finish(
    best: "Assignment | Clearing",
    rows: Sequence[tuple[str, object]],
    lists: Sequence[str],
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> int:
    from repacker.files.output import atomic
    from repacker.files.plans import write_plan

    notify([*best.notices, *["interrupted; this is the best so far"] * best.interrupted])
    if out:
        with atomic(out, overwrite) as scratch:
            write_plan(best.plan, scratch)
        rows = [*rows, ("Plan", out)]
    show(asdict(best) | {"optimal": best.optimal}, "\n\n".join([*lists, aligned(rows)]), as_json)
    return INTERRUPTED if best.interrupted else 0
