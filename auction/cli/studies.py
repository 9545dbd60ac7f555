"""The commands for studies and reports."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from auction.cli.flags import HEADINGS, flags_for
from auction.settings.declared import DEFAULT_MAX_SUBSETS, RunSettings
from repacker.cli.common import PATH, command, json_option, options, progress_option, show
from repacker.support.errors import InputError
from repacker.support.notices import Notices, print_notice

if TYPE_CHECKING:
    from auction.study.design import StudyDesign
    from auction.study.result import Study
    from auction.study.runner import StudyRunner

_BATCH_TOPICS = {"The study": "--data --seeds --dry-run", **HEADINGS}
_WITHHOLD_TOPICS = {"The search": "--owners --owner --seeds --max-subsets", **HEADINGS}
_SEEDS = click.IntRange(1, 100_000)
_worker_options = options(
    click.option(
        "--workers",
        type=click.IntRange(1, 1024),
        help="How many runs at once.  [default: all cores]",
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler's workers."),
)


@command("auction batch study.toml --out study", topics=_BATCH_TOPICS)
@click.argument("study_file", metavar="STUDY.toml", type=PATH)
@click.option("--out", type=PATH, help="The study folder: new, or one to resume.  [required]")
@_worker_options
@click.option("--data", type=PATH, help="Use this DATA in place of the study file's.")
@click.option("--seeds", type=_SEEDS, help="Use seeds 1 to N in place of its own.")
@click.option("--dry-run", is_flag=True, help="Only check the study and count its runs.")
@json_option
def batch(
    study_file: Path,
    out: Path | None,
    workers: int | None,
    scheduler: str | None,
    data: Path | None,
    seeds: int | None,
    dry_run: bool,
    as_json: bool,
) -> int:
    """Run every design with every seed. Run it again to resume. Exits 1 if a run failed."""
    from auction.report.studies.study_caveats import caveats
    from auction.report.studies.study_text import comparison_text
    from auction.study.batch import run_study
    from auction.study.reading.study_file import read_study

    runner = _runner(out, workers, scheduler) if out else None
    if dry_run:
        _show_size(read_study(study_file, data, seeds), runner, as_json)
        return 0
    if runner is None:
        raise InputError("--out is needed, to name the study's folder")
    study = run_study(read_study(study_file, data, seeds), runner)
    facts = {
        "runs": len(study.rows),
        "failures": study.failures,
        "comparison": study.differences,
        "caveats": caveats(study),
    }
    if study.choose:
        facts["choice"] = study.choice
    show(facts, f"{comparison_text(study)}\nResults are in {runner.out / 'results.csv'}", as_json)
    return _exit_code(study)


@command("auction withhold market --owners owners.csv --out gains", topics=_WITHHOLD_TOPICS)
@flags_for(name for name in RunSettings.__annotations__ if name != "withhold")
@click.option(
    "--owner",
    metavar="NAME",
    help="Try only this owner.  [default: each owner of several stations]",
)
@click.option(
    "--seeds",
    type=_SEEDS,
    default=1,
    show_default=True,
    help="How many seeds to average over, from --seed up.",
)
@click.option(
    "--max-subsets",
    type=click.IntRange(1),
    default=DEFAULT_MAX_SUBSETS,
    show_default=True,
    help="The most subsets of one owner's stations that are all tried. An owner with more is "
    "searched by adding one station at a time.",
)
@click.option("--out", type=PATH, required=True, help="The study folder: new, or one to resume.")
@_worker_options
@progress_option
@json_option
def withhold(
    data: Path | None,
    owner: str | None,
    seeds: int,
    max_subsets: int,
    out: Path,
    workers: int | None,
    scheduler: str | None,
    progress: bool | None,
    as_json: bool,
    **settings: Any,
) -> int:
    """Find what an owner gains by keeping stations out.

    The owners come from --owners, --bids or the station table.
    """
    from auction.report.studies.withholding_text import withholding_caveats, withholding_text
    from auction.study.gains import GAINS
    from auction.study.withholding import WithholdingSearch

    runner = _runner(out, workers, scheduler, progress=progress is not False)
    study = WithholdingSearch(data, settings, owner, seeds, max_subsets, runner).run()
    facts = {
        "runs": len(study.rows),
        "failures": study.failures,
        "withholding": study.gains,
        "caveats": withholding_caveats(study),
    }
    text = f"{withholding_text(study)}\nAll subsets that were tried are in {out / GAINS}"
    show(facts, text, as_json)
    return _exit_code(study)


def _runner(
    out: Path, workers: int | None, scheduler: str | None, progress: bool = True
) -> "StudyRunner":
    from auction.study.runner import StudyRunner

    if workers and scheduler:
        raise InputError("--workers and --scheduler cannot be used together")
    notices = Notices(listener=print_notice)
    return StudyRunner(out, workers, scheduler, notices, progress, ["auction", *sys.argv[1:]])


def _show_size(design: "StudyDesign", runner: "StudyRunner | None", as_json: bool) -> None:
    """Check a study's inputs and any folder, and print how many runs it has."""
    from auction.study.batch import checked_inputs, count_finished

    inputs = checked_inputs(design, Notices(listener=print_notice))
    designs = len(design.treatments)
    seeds = len(design.seeds)
    facts = {"runs": designs * seeds, "designs": designs, "seeds": seeds}
    text = (
        f"{designs * seeds:,} runs: {designs:,} designs, the baseline included, by {seeds:,} seeds"
    )
    if runner and (finished := count_finished(design, inputs, runner)):
        facts["finished"] = finished
        text += f"\n{finished:,} of them are already finished"
    if design.choose:
        facts["fresh_runs"] = 2 * len(design.choose.fresh_seeds)
        text += f"\nThen {facts['fresh_runs']:,} on the fresh seeds, unless the baseline is best"
        prices = {each.settings["impairment_cost"] for each in design.treatments}
        if design.choose.least == "full_cost" and len(design.impairment_costs or prices) > 1:
            text += ", and more if another price of impairment picks another design"
    show(facts, text, as_json)


def _exit_code(study: "Study") -> int:
    """Print each run that failed, and each traceback once. Return 1 if there is any."""
    shown = set()
    for failure in study.failures:
        first_line, _, traceback = failure.partition("\n")
        if traceback and traceback in shown:
            print(f"error: {first_line}, as above", file=sys.stderr)
        else:
            print(f"error: {failure}", file=sys.stderr)
        shown.add(traceback)
    return 1 if study.failures else 0


@command("auction report run --plots png", topics=HEADINGS)
@click.argument("folder", metavar="DIR", type=PATH)
@click.option("--out", type=PATH, help="The page to write.  [default: DIR/report.html]")
@click.option("--plots", type=click.Choice(["png", "svg"]), help="Also write each plot beside it.")
def report(folder: Path, out: Path | None, plots: str | None) -> None:
    """Write report.html for a run, a study or a comparison. It is one file, and opens offline."""
    from auction.report.page import write_report

    page = write_report(folder, out, plots=plots)
    print(f"Wrote {page}")
