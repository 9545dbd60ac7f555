"""The commands that optimize a plan."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
    fail,
    json_option,
    options,
    overwrite_option,
    progress_option,
    reading_options,
    seed_option,
    show,
    shows_progress,
)
from repacker.support.errors import InputError
from repacker.support.notices import notify, print_notice

if TYPE_CHECKING:
    from repacker import Assignment, Clearing, Station

_search_options = options(
    click.option("--time-limit", type=float, metavar="SECONDS", help="Time limit for the search."),
    click.option(
        "--effort",
        type=click.Choice(list(EFFORTS)),
        help="How long to search, in counted steps, so that the result repeats.  "
        "[default: standard, unless --time-limit is given]",
    ),
    seed_option,
    reading_options,
    click.option(
        "--list",
        "list_file",
        type=PATH,
        help="The CSV file that lists what happened to each station.  "
        "[default: beside --out, or else in runs/; with --json, none]",
    ),
    overwrite_option,
    progress_option,
    json_option,
)


@dataclass(frozen=True)
class _Output:
    """This is where a command's result goes, as its flags say."""

    command: str
    out: Path | None
    list_file: Path | None
    overwrite: bool
    as_json: bool

    def check_free(self) -> None:
        """Refuse a file that is taken, before the search begins."""
        from repacker.files.output import check_free

        named = [path for path in (self.out, self.list_file) if path]
        if len({path.resolve() for path in named}) < len(named):
            raise InputError("--out and --list name the same file", self.out)
        for path in named:
            check_free(path, self.overwrite)

    def write(
        self, plan: Mapping[int, int], outcomes: Mapping[int, str], table: Mapping[int, "Station"]
    ) -> dict[str, Path]:
        """Write the plan and the list, and return each file that was written, by its label."""
        from repacker.cli.station_lists import default_list_path, write_list
        from repacker.files.plans import write_plan

        written = {}
        if self.out:
            write_plan(plan, self.out, self.overwrite)
            written["Plan"] = self.out
        if self.list_file or not self.as_json:
            path = self.list_file or default_list_path(self.command, self.out, self.overwrite)
            write_list(path, outcomes, plan, table, self.overwrite)
            written["List"] = path
        return written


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
    help="The weight of each station that stays.",
)
@click.option("--out", type=PATH, required=True, help="The CSV file for the new plan.")
@_search_options
def assign(
    *,
    data: Path,
    plan: Path,
    weight: str,
    out: Path,
    layout: str | None,
    stations: Path | None,
    list_file: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **search: Any,
) -> int:
    """Keep the most stations of a plan on their old channels.

    PLAN is a file or a run folder. Ctrl-C gives the best plan so far.
    """
    from repacker import assignment
    from repacker.dataset import load

    output = _Output("assign", out, list_file, overwrite, as_json)
    output.check_free()
    dataset = load(data, layout=layout, stations=stations)
    best = assignment.assign(
        dataset, plan, weight=weight, progress=shows_progress(progress), **search
    )

    outcomes = dict.fromkeys(best.moved, "moved") | dict.fromkeys(best.stayed, "stayed")
    files = output.write(best.plan, outcomes, dataset.stations)
    return _report(best, {**_assignment_totals(best, weight), **files}, as_json)


def _assignment_totals(best: "Assignment", weight: str) -> dict[str, object]:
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
    help="The weight of each station that leaves. A file has FacID,Weight.",
)
@click.option("--out", type=PATH, help="Write the plan for the rest to this CSV file.")
@_search_options
def clear(
    *,
    data: Path,
    keep: Path | None,
    weight: str,
    out: Path | None,
    layout: str | None,
    stations: Path | None,
    list_file: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **search: Any,
) -> int:
    """Find the fewest UHF stations to clear so that the rest fit.

    Ctrl-C gives the best choice so far.
    """
    from repacker import clearing
    from repacker.dataset import load

    output = _Output("clear", out, list_file, overwrite, as_json)
    output.check_free()
    dataset = load(data, layout=layout, stations=stations)
    try:
        best = clearing.clear(
            dataset, keep=keep or (), weight=weight, progress=shows_progress(progress), **search
        )
    except TimeoutError as error:
        return fail(f"{keep}: {error}", TIMEOUT)

    outcomes = dict.fromkeys(best.cleared, "cleared") | dict.fromkeys(sorted(best.plan), "kept")
    files = output.write(best.plan, outcomes, dataset.stations)
    return _report(best, {**_clearing_totals(best, weight), **files}, as_json)


def _clearing_totals(best: "Clearing", weight: str) -> dict[str, object]:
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


def _report(best: "Assignment | Clearing", summary: Mapping[str, object], as_json: bool) -> int:
    """Print the result, and return the exit code."""
    notify(best.notices)
    if best.interrupted:
        print_notice("interrupted; this is the best so far")
    facts = asdict(best) | {"optimal": best.optimal}
    show(facts, aligned(summary.items()), as_json)
    return INTERRUPTED if best.interrupted else SUCCESS
