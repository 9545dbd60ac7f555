"""Running a script's own design as a study, which resumes."""

import json
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

import auction
from auction.study.batch import run_study
from auction.study.reading.study_file import read_study
from auction.study.runner import StudyRunner
from repacker.support.notices import Notices, notify, print_notice

StudySettings = Mapping[str, object]  # text, numbers and booleans, which TOML writes as JSON does
STUDY = "study"  # the study folder, within an experiment's own


def run_experiment(
    file: Path,
    common: StudySettings,
    treatments: Mapping[str, StudySettings],
    seeds: int,
    workers: int | None = None,
) -> dict[str, list[auction.Outcome]] | None:
    """Write the study `file`, and run it in `study` beside that.

    Each treatment's runs are in the order of their seeds. None, after a notice, if any failed.
    """
    lines = _toml(common)
    for name, own in treatments.items():
        lines += [f'[treatments."{name}"]', *_toml(own)]
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join(lines) + "\n", encoding="utf-8")
    folder = file.parent / STUDY
    runner = StudyRunner(folder, workers, notices=Notices(listener=print_notice), progress=True)
    study = run_study(read_study(file, seeds=seeds), runner)
    if study.failures:
        notify(study.failures)
        return None
    return runs_by_treatment(study, folder)


def runs_by_treatment(study: auction.Study, folder: Path) -> dict[str, list[auction.Outcome]]:
    """Load the runs of the study in `folder`, for each treatment in order of their seeds."""
    runs = defaultdict(list)
    for row in sorted(study.rows, key=lambda row: row["seed"]):
        runs[row["treatment"]].append(auction.load_run(folder / row["folder"]))
    return {name: runs[name] for name in study.treatments}


def _toml(settings: StudySettings) -> list[str]:
    return [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in settings.items()]
