"""The commands that run one auction, or two side by side."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auction.cli.flags import HEADINGS, flags_for
from auction.cli.folders import new_folder, vcg_folder
from auction.settings.declared import CLOCK_ONLY, ClockSettings, RunSettings, VcgSettings
from auction.settings.derived import options_taken
from auction.settings.setting_checks import checked_settings
from repacker.cli.common import (
    PATH,
    aligned,
    command,
    json_option,
    options,
    overwrite_option,
    progress_option,
    show,
    shows_progress,
)
from repacker.support.notices import notify, print_notice

if TYPE_CHECKING:
    from auction.results.outcome import Outcome

# The settings of `auction compare` that only its clock auction is given.
_FOR_THE_CLOCK_ALONE = ("effort", *CLOCK_ONLY)

_output_options = options(
    click.option("--out", type=PATH, help="The folder to write.  [default: a new one in runs/]"),
    overwrite_option,
    progress_option,
    json_option,
)

_worker_options = options(
    click.option(
        "--workers",
        type=click.IntRange(1),
        help="How many processes share VCG's prices.  [default: the cores, up to 4]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Use a Dask cluster's workers instead."),
)


@command("auction run market --max-channel 29 --value-model bid-data --out run", topics=HEADINGS)
@flags_for(RunSettings.__annotations__)
@click.option(
    "--save-hard-checks",
    is_flag=True,
    help="Keep the hard checks as .srpk files, for other solvers.",
)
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
    settings = _checked_early(settings, out, overwrite)
    from auction import api

    outcome = api.run(
        data, progress=shows_progress(progress), save_hard_checks=save_hard_checks, **settings
    )
    notify(outcome.summary["notices"])
    folder = out or new_folder("run")
    outcome.save(folder, overwrite=overwrite)
    _show_run(outcome, folder, as_json)


@command("auction vcg market --max-channel 29 --time-limit 60 --out vickrey", topics=HEADINGS)
@flags_for(VcgSettings.__annotations__, time_limit="--timeout")
@_worker_options
@click.option(
    "--resume", is_flag=True, help="Continue the search in --out, or the latest in runs/."
)
@_output_options
def vcg(
    data: Path | None,
    workers: int | None,
    scheduler: str | None,
    resume: bool,
    out: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the efficient allocation and the Vickrey prices.

    If it is stopped early, it gives proved bounds on them.
    """
    settings = _checked_early(settings | {"mechanism": "vcg"}, out, overwrite or resume)
    from auction import api
    from auction.results.folder_files import CHECKPOINT

    with vcg_folder(out, resume) as folder:
        try:
            outcome = api.vcg(
                data,
                out=folder,
                overwrite=overwrite,
                resume=resume,
                workers=workers,
                scheduler=scheduler,
                progress=shows_progress(progress),
                **settings,
            )
        except KeyboardInterrupt:
            if (folder / CHECKPOINT).exists():
                print_notice(f"the search is kept in {folder}; --resume continues it")
            raise
    notify(outcome.summary["notices"])
    _show_run(outcome, folder, as_json)


@command("auction compare market --max-channel 29 --out both", topics=HEADINGS)
@flags_for([*ClockSettings.__annotations__, "time_limit"])
@_worker_options
@_output_options
def compare(
    data: Path | None,
    time_limit: float | None,
    workers: int | None,
    scheduler: str | None,
    out: Path | None,
    overwrite: bool,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> None:
    """Run the clock and VCG on one market, and print their ratios."""
    from auction import api
    from auction.fcc import comparison
    from auction.workers.cluster import check_cluster
    from repacker.files.output import atomic, check_free, write_json

    settings = dict(checked_settings(settings))
    shared_settings = {
        name: value for name, value in settings.items() if name not in _FOR_THE_CLOCK_ALONE
    }
    vcg_settings: dict[str, Any] = shared_settings | {"time_limit": time_limit}
    vcg_settings["options"] = options_taken(vcg_settings)
    folder_contents = ("clock", "vcg", comparison.COMPARISON, "report.html", "plots")
    checked_settings(vcg_settings | {"mechanism": "vcg"})
    if out:
        check_free(out, overwrite, folder_contents)
    if scheduler:
        check_cluster(scheduler)

    clock_run = api.run(data, progress=shows_progress(progress), **settings)
    notify(clock_run.summary["notices"])
    vcg_run = api.vcg(
        data,
        progress=shows_progress(progress),
        workers=workers,
        scheduler=scheduler,
        **vcg_settings,
    )
    facts = comparison.compare(clock_run, vcg_run)

    folder = out or new_folder("compare")
    with atomic(folder, overwrite, folder_contents) as scratch:
        clock_run.save(scratch / "clock")
        vcg_run.save(scratch / "vcg")
        without_timing = {key: value for key, value in facts.items() if key != "seconds"}
        write_json(scratch / comparison.COMPARISON, without_timing)
    blocks = [_run_text(clock_run), _run_text(vcg_run), _ratios_text(facts, folder)]
    show(facts, "\n\n".join(blocks), as_json)


def _checked_early(
    settings: Mapping[str, Any], out: Path | None, overwrite: bool
) -> dict[str, Any]:
    """The checked settings. A bad one, or a taken folder, is refused before any data is read."""
    from auction.results.folder_files import RUN_FOLDER_FILES
    from repacker.files.output import check_free

    checked = checked_settings(settings)
    check_free(out or new_folder("run"), overwrite, RUN_FOLDER_FILES)
    return dict(checked)


def _show_run(outcome: "Outcome", folder: Path, as_json: bool) -> None:
    """Print a run's summary, and say where its folder is."""
    show(outcome.summary, _run_text(outcome, ("Folder", folder)), as_json)
    if as_json:
        print_notice(f"wrote {folder}")


def _run_text(outcome: "Outcome", *more_lines: tuple[str, object]) -> str:
    """A run's title and headline figures, and then any more labeled lines."""
    from auction.report import text

    lines = aligned([*text.headlines(outcome), *more_lines])
    return f"{text.title(outcome.summary)}\n{lines}"


def _ratios_text(comparison: Mapping[str, Any], folder: Path) -> str:
    """The last block that `auction compare` prints."""
    from auction.report import comparison_text

    seconds = comparison["seconds"]
    lines = [
        *comparison_text.ratios(comparison),
        ("Time", f"clock {seconds['clock']:.1f} s, VCG {seconds['vcg']:.1f} s"),
        ("Folder", folder),
    ]
    return "Clock against VCG\n" + aligned(lines)
