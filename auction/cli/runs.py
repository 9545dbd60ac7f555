"""The commands that run one auction, or two side by side."""

import sys
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auction.settings import CHOICES, Settings
from repacker.cli.common import (
    PATH,
    aligned,
    checker_options,
    json_option,
    notify,
    options,
    overwrite_option,
    reading_options,
    show,
)

if TYPE_CHECKING:
    from auction.outcome import Outcome

_market_options = options(
    click.argument("data", type=PATH, required=False),
    click.option("--max-channel", type=int, help="The highest UHF channel left.  [default: 29]"),
    click.option("--clear-mhz", type=int, help="The same target, as MHz cleared."),
    click.option(
        "--values", type=PATH, help="Stations' values: FacID,UHFValue,HVHFValue,LVHFValue."
    ),
    click.option(
        "--value-model", type=click.Choice(CHOICES["value_model"]), help="[default: lognormal]"
    ),
    click.option("--cash-flows", type=PATH, help="The cash-flow model's means for each station."),
    click.option(
        "--volumes", type=PATH, help="Volumes other than the station table's: FacID,Volume."
    ),
    click.option("--seed", default=1, show_default=True),
    reading_options,
)
_clock_options = options(
    click.option(
        "--clock", type=click.Choice(CHOICES["clock"]), default="rounds", show_default=True
    ),
    checker_options,
    click.option(
        "--scoring",
        type=click.Choice(CHOICES["scoring"], case_sensitive=False),
        default="fcc",
        show_default=True,
    ),
)
_output_options = options(
    click.option("--out", type=PATH, help="The folder to write.  [default: a new one in runs/]"),
    overwrite_option,
    click.option("--progress/--no-progress", default=None, help="[default: on a terminal]"),
    json_option,
)
_TIME_LIMIT = "The time for the whole VCG search.  [default: 600]"


@click.command()
@_market_options
@_clock_options
@click.option("--budget", metavar="DOLLARS", help="Never pay more; cancel if that cannot be done.")
@click.option("--vhf", is_flag=True, help="Take in VHF stations, and offer moves to VHF.")
@click.option("--final-max-channel", type=int, help="Run stages along the band plan up to this.")
@click.option("--final-clear-mhz", type=int, help="The same, as MHz cleared.")
@click.option("--revenues", metavar="A,B,...", help="Each stage's forward revenue, in dollars.")
@click.option(
    "--fixed-costs", metavar="DOLLARS", help="Revenue must also cover this.  [default: 1.96e9]"
)
@click.option("--early-stopping", is_flag=True, help="Abandon a stage once it cannot close.")
@click.option("--withhold", type=PATH, help="Stations that their owners keep out of the auction.")
@click.option("--owners", type=PATH, help="Who owns what, for the payoffs: FacID,Owner.")
@click.option("--save-hard-checks", is_flag=True, help="Keep hard checks as .srpk files.")
@_output_options
def run(
    data: Path | None,
    save_hard_checks: bool,
    out: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Run the descending clock auction. With no DATA, on a synthetic market."""
    _refuse_early(settings, out, overwrite)
    from auction import api

    outcome = api.run(
        data, progress=_shown(progress), save_hard_checks=save_hard_checks, **settings
    )
    _finish(outcome, out or _new_folder("run"), overwrite, as_json)


@click.command()
@_market_options
@click.option("--time-limit", "--timeout", type=float, metavar="SECONDS", help=_TIME_LIMIT)
@click.option(
    "--effort",
    type=click.Choice(CHOICES["effort"]),
    help="Limit the search by counted work instead; exact has no limit.",
)
@_output_options
def vcg(
    data: Path | None,
    out: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the efficient allocation and the Vickrey prices, or proved bounds on them."""
    _refuse_early(settings | {"mechanism": "vcg"}, out, overwrite)
    from auction import api

    outcome = api.vcg(data, progress=_shown(progress), **settings)
    _finish(outcome, out or _new_folder("vcg"), overwrite, as_json)


@click.command()
@_market_options
@_clock_options
@click.option("--time-limit", type=float, metavar="SECONDS", help=_TIME_LIMIT)
@_output_options
def compare(
    data: Path | None,
    time_limit: float | None,
    out: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Run the clock and VCG on the same market, and print their ratios."""
    from auction import api, comparison, text
    from repacker.files.output import atomic, check_free, write_json

    ours = ("clock", "vcg", "comparison.json")
    own = {key: settings.pop(key) for key in ("clock", "checker", "effort", "timeout", "scoring")}
    Settings.of(settings | own)
    Settings.of(settings | {"mechanism": "vcg", "time_limit": time_limit})
    if out:
        check_free(out, overwrite, ours)
    clock = api.run(data, progress=_shown(progress), **settings, **own)
    notify(clock.summary["notices"])
    best = api.vcg(data, progress=_shown(progress), time_limit=time_limit, **settings)
    found, out = comparison.compare(clock, best), out or _new_folder("compare")
    with atomic(out, overwrite, ours) as scratch:
        clock.save(scratch / "clock")
        best.save(scratch / "vcg")
        write_json(scratch / "comparison.json", {k: v for k, v in found.items() if k != "seconds"})
    cost = text.interval(found["cost_ratio"])
    if not found["proved"]:
        cost += (
            f" ({text.interval([found['cost_ratio_best_found']] * 2)} with the best plans found)"
        )
    ratios = [
        ("Value-loss ratio", text.interval(found["value_loss_ratio"])),
        ("Cost ratio", cost),
        ("Time", "clock {clock:.1f} s, VCG {vcg:.1f} s".format(**found["seconds"])),
        ("Folder", out),
    ]
    blocks = [f"{text.title(o.summary)}\n{aligned(text.headlines(o))}" for o in (clock, best)]
    show(found, "\n\n".join([*blocks, "Clock against VCG\n" + aligned(ratios)]), as_json)


def _refuse_early(settings: dict[str, Any], out: Path | None, overwrite: bool) -> None:
    from auction.outcome import FILES
    from repacker.files.output import check_free

    Settings.of(settings)
    check_free(out or _new_folder("run"), overwrite, FILES)


def _shown(progress: bool | None) -> bool:
    return sys.stderr.isatty() if progress is None else progress


def _new_folder(stem: str) -> Path:
    return next(path for n in count(1) if not (path := Path("runs", f"{stem}-{n}")).exists())


def _finish(outcome: "Outcome", out: Path, overwrite: bool, as_json: bool) -> None:
    from auction import text

    notify(outcome.summary["notices"])
    outcome.save(out, overwrite=overwrite)
    lines = aligned([*text.headlines(outcome), ("Folder", out)])
    show(outcome.summary, f"{text.title(outcome.summary)}\n{lines}", as_json)
    if as_json:
        notify([f"wrote {out}"])
