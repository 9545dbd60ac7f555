"""The commands that run one auction, or two side by side."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auction.cli.flags import flags_for
from auction.settings import ClockSettings, RunSettings, VcgSettings, checked_settings
from repacker.cli.common import (
    PATH,
    aligned,
    json_option,
    options,
    overwrite_option,
    progress_option,
    show,
    shown,
)
from repacker.errors import InputError, notify

if TYPE_CHECKING:
    from auction.outcome import Outcome

_output_options = options(
    click.option("--out", type=PATH, help="The folder to write.  [default: a new one in runs/]"),
    overwrite_option,
    progress_option,
    json_option,
)

_worker_options = options(
    click.option("--workers", type=click.IntRange(1), help="[default: the cores, up to 4]"),
    click.option("--scheduler", metavar="ADDRESS", help="Use a Dask cluster's workers instead."),
)


@click.command()
@flags_for(RunSettings.__annotations__)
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

    outcome = api.run(data, progress=shown(progress), save_hard_checks=save_hard_checks, **settings)
    notify(outcome.summary["notices"])
    outcome.save(out := out or _new_folder("run"), overwrite=overwrite)
    _show_run(outcome, out, as_json)


@click.command()
@flags_for(VcgSettings.__annotations__, time_limit="--timeout")
@_worker_options
@click.option(
    "--resume", is_flag=True, help="Go on with the search in --out, or the latest in runs/."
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
    """Find the efficient allocation and the Vickrey prices, or proved bounds on them."""
    _refuse_early(settings | {"mechanism": "vcg"}, out, overwrite or resume)
    from auction import api
    from auction.outcome import CHECKPOINT

    with nullcontext(out) if out else _latest("vcg") if resume else _claimed("vcg") as folder:
        keeping: dict[str, Any] = {"out": folder, "overwrite": overwrite, "resume": resume}
        keeping |= {"workers": workers, "scheduler": scheduler, "progress": shown(progress)}
        try:
            outcome = api.vcg(data, **keeping, **settings)
        except KeyboardInterrupt:
            if (folder / CHECKPOINT).exists():
                notify([f"the search is kept in {folder}; --resume goes on with it"])
            raise
    notify(outcome.summary["notices"])
    _show_run(outcome, folder, as_json)


@click.command()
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
    """Run the clock and VCG on the same market, and print their ratios."""
    from auction import api
    from auction.fcc import comparison
    from auction.report import comparison_text, text
    from repacker.files.output import atomic, check_free, write_json

    ours = ("clock", "vcg", comparison.COMPARISON, "report.html", "plots")
    own = {key: settings.pop(key) for key in ("clock", "checker", "effort", "timeout", "scoring")}
    checked_settings(settings | own)
    checked_settings(settings | {"mechanism": "vcg", "time_limit": time_limit})
    if out:
        check_free(out, overwrite, ours)
    clock = api.run(data, progress=shown(progress), **settings, **own)
    notify(clock.summary["notices"])
    settings |= {"time_limit": time_limit, "workers": workers, "scheduler": scheduler}
    best = api.vcg(data, progress=shown(progress), **settings)
    found, out = comparison.compare(clock, best), out or _new_folder("compare")
    with atomic(out, overwrite, ours) as scratch:
        clock.save(scratch / "clock")
        best.save(scratch / "vcg")
        write_json(
            scratch / comparison.COMPARISON, {k: v for k, v in found.items() if k != "seconds"}
        )
    ratios = [
        *comparison_text.ratios(found),
        ("Time", "clock {clock:.1f} s, VCG {vcg:.1f} s".format(**found["seconds"])),
        ("Folder", out),
    ]
    blocks = [f"{text.title(o.summary)}\n{aligned(text.headlines(o))}" for o in (clock, best)]
    show(found, "\n\n".join([*blocks, "Clock against VCG\n" + aligned(ratios)]), as_json)


def _refuse_early(settings: dict[str, Any], out: Path | None, overwrite: bool) -> None:
    from auction.outcome import FILES
    from repacker.files.output import check_free

    checked_settings(settings)
    check_free(out or _new_folder("run"), overwrite, FILES)


def _new_folder(stem: str) -> Path:
    return next(path for n in count(1) if not (path := Path("runs", f"{stem}-{n}")).exists())


@contextmanager
def _claimed(stem: str) -> Iterator[Path]:
    """A new folder, made at once so that no other run takes it, and removed if it stays empty."""
    for number in count(1):
        with suppress(FileExistsError):
            (folder := Path("runs", f"{stem}-{number}")).mkdir(parents=True)
            break
    try:
        yield folder
    finally:
        with suppress(OSError):
            folder.rmdir()
            folder.parent.rmdir()


def _latest(stem: str) -> AbstractContextManager[Path]:
    if not (folders := list(Path("runs").glob(f"{stem}-*"))):
        raise InputError("holds no VCG search to resume; name its folder with --out", "runs")
    return nullcontext(max(folders, key=lambda folder: folder.stat().st_mtime))


def _show_run(outcome: "Outcome", out: Path, as_json: bool) -> None:
    from auction.report import text

    lines = aligned([*text.headlines(outcome), ("Folder", out)])
    show(outcome.summary, f"{text.title(outcome.summary)}\n{lines}", as_json)
    if as_json:
        notify([f"wrote {out}"])
