"""The commands for studies and reports."""

import sys
from pathlib import Path

import click

from repacker.cli.common import PATH, json_option, show
from repacker.errors import InputError, notify


@click.command()
@click.argument("study_file", metavar="STUDY.toml", type=PATH)
@click.option("--out", type=PATH, required=True, help="The study folder: new, or one to resume.")
@click.option(
    "--workers", type=click.IntRange(1, 1024), help="Local processes.  [default: all cores]"
)
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
@click.option("--data", type=PATH, help="Use this DATA in place of the study file's.")
@click.option(
    "--seeds", type=click.IntRange(1, 100_000), help="Use seeds 1 to N in place of its own."
)
@json_option
def batch(
    study_file: Path,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    data: Path | None,
    seeds: int | None,
    as_json: bool,
) -> int:
    """Run every treatment with every seed. Run it again to resume. Exits 1 if a run failed."""
    from auction.report.study_text import caveats, comparison_text
    from auction.study.batch import run_study
    from auction.study.study_file import read_study

    if workers and scheduler:
        raise InputError("--workers and --scheduler cannot be used together")
    study = run_study(
        read_study(study_file, data, seeds),
        out,
        workers=workers,
        scheduler=scheduler,
        notify=notify,
        progress=True,
    )
    facts = {
        "runs": len(study.rows),
        "failures": study.failures,
        "comparison": study.differences,
        "caveats": caveats(study),
    }
    show(facts, f"{comparison_text(study)}\nResults are in {out / 'results.csv'}", as_json)
    for failure in study.failures:
        print(f"error: {failure}", file=sys.stderr)
    return 1 if study.failures else 0


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--out", type=PATH, help="The page to write.  [default: DIR/report.html]")
@click.option("--plots", type=click.Choice(["png", "svg"]), help="Also write each plot beside it.")
def report(folder: Path, out: Path | None, plots: str | None) -> None:
    """Write report.html for a run, a study or a comparison: one file that opens offline."""
    from auction.report.page import write_report

    page = write_report(folder, out, plots=plots)
    print(f"Wrote {page}")
