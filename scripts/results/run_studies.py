"""Run the studies in `scripts/studies`, and confirm each difference on fresh seeds."""

import shutil
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import click

from auction.results.run_folder import read_summary
from auction.settings.setting_checks import checked_settings
from auction.study.batch import run_study
from auction.study.design import StudyDesign
from auction.study.folder import run_folder
from auction.study.manifest import StudyManifest, write_manifest
from auction.study.reading.study_file import read_study
from auction.study.result import Study
from auction.study.runner import StudyRunner
from auction.study.tasks import Fingerprint, RunKey, StudyInputs, fingerprint_of
from repacker.cli.common import PATH, run_command
from repacker.files.output import atomic
from repacker.support.notices import Notices, notify, print_notice

STUDY_FILES = {file.stem: file for file in sorted(Path(__file__).parents[1].glob("studies/*.toml"))}
FRESH_SEED_COUNT = 10  # as in the studies that have a `[choose]` table
_MEASURES_IN_DOLLARS = ("cost", "value_loss", "full_cost")


def study_folder(runs: Path, name: str) -> Path:
    """Where a study is kept. `make study-NAME` uses the same folder."""
    return runs / f"study-{name}"


def fresh_seeds(seeds: Sequence[int]) -> list[int]:
    """The seeds that follow a study's own."""
    first = max(seeds) + 1
    return list(range(first, first + FRESH_SEED_COUNT))


def fresh_folder(runs: Path, name: str, seeds: Sequence[int]) -> Path:
    """Where a study without a `[choose]` table is confirmed. More seeds need a new confirmation."""
    return study_folder(runs, f"{name}-after-seed-{max(seeds)}")


class SharingRunner(StudyRunner):
    """A runner that copies a run from a neighboring study, if one has it, and does not redo it."""

    def finish(self, inputs: StudyInputs, manifest: StudyManifest, keys: Sequence[RunKey]) -> Study:
        if unfinished := self.unfinished(inputs, keys):
            self.remove_report()
            write_manifest(self.out, manifest)  # a folder with runs and no manifest is refused
            self._copy_from_neighbors(inputs, unfinished)
        return super().finish(inputs, manifest, keys)

    def _copy_from_neighbors(self, inputs: StudyInputs, keys: Sequence[RunKey]) -> None:
        finished_elsewhere = dict(_finished_runs(self.out.parent))
        for key in keys:
            if same_run := finished_elsewhere.get(inputs.fingerprint(key)):
                with atomic(run_folder(self.out, key), file_patterns=["*"]) as scratch:
                    shutil.copytree(same_run, scratch, dirs_exist_ok=True)


def _finished_runs(runs: Path) -> Iterator[tuple[Fingerprint, Path]]:
    for folder in sorted(runs.glob("study-*/runs/*/seed-*")):
        yield fingerprint_of(read_summary(folder)), folder


def shows_a_difference(study: Study) -> bool:
    """Whether some design's interval for an amount of money leaves out the baseline's."""
    for row in study.differences:
        if row["measure"] not in _MEASURES_IN_DOLLARS:
            continue
        if row["difference_low"] > 0 or row["difference_high"] < 0:
            return True
    return False


def on_fresh_seeds(design: StudyDesign) -> StudyDesign:
    """The same designs on the fresh seeds, with each draft raised to the standard effort."""
    treatments = []
    for treatment in design.treatments:
        settings = treatment.settings
        if settings["effort"] == "draft":
            settings = checked_settings({**settings, "effort": "standard"})
        treatments.append(replace(treatment, settings=settings))
    return replace(design, treatments=treatments, seeds=fresh_seeds(design.seeds))


def run_and_confirm(design: StudyDesign, runs: Path, name: str, workers: int | None) -> list[str]:
    """Run what is left of a study and of its confirmation. Returns a message for each failure."""

    def run(design: StudyDesign, out: Path) -> Study:
        notify([f"running {out}"])
        notices = Notices(listener=print_notice)
        return run_study(design, SharingRunner(out, workers, notices=notices, progress=True))

    study = run(design, study_folder(runs, name))
    if not study.failures and design.choose is None and shows_a_difference(study):
        study = run(on_fresh_seeds(design), fresh_folder(runs, name, design.seeds))
    return list(study.failures)


@click.command("studies")
@click.argument("names", nargs=-1, type=click.Choice(list(STUDY_FILES)))
@click.option("--data", type=PATH, help="A market to use in place of the study files' own.")
@click.option("--seeds", type=click.IntRange(2), help="Use seeds 1 to N.")
@click.option("--workers", type=click.IntRange(1), help="Runs at a time.  [default: the cores]")
@click.option("--runs", type=PATH, default="runs", show_default=True, help="Holds the folders.")
def run_studies(
    names: Sequence[str], data: Path | None, seeds: int | None, workers: int | None, runs: Path
) -> int:
    """Run the named studies, or all of them. Run it again to resume."""
    failures = []
    for name in names or STUDY_FILES:
        design = read_study(STUDY_FILES[name], data, seeds)
        failures += run_and_confirm(design, runs, name, workers)
    notify(failures)
    return 1 if failures else 0


if __name__ == "__main__":
    run_command(run_studies)
