"""Running a study, or what is left of it."""

from auction.study.design import StudyDesign
from auction.study.folder import finished_runs
from auction.study.manifest import StudyManifest
from auction.study.reading.study_file import read_study
from auction.study.reading.study_source import StudyLike
from auction.study.result import Study
from auction.study.runner import StudyRunner, warn_of_failures
from auction.study.tasks import StudyInputs, run_keys
from auction.workers.task import checked_workers
from repacker.files.reading.source import PathLike
from repacker.support import arguments
from repacker.support.notices import Notices


def batch(
    study: StudyLike, out: PathLike, *, workers: int | None = None, scheduler: str | None = None
) -> Study:
    """Run every treatment of a study with every seed, or resume a study that was cut short.

    A run that fails does not stop the others. If some fail and some finish, there is a warning.

    Args:
        study: The study file, in TOML, or a dict with the same keys. A dict may hold a `Dataset`
            and tables in memory, in place of paths.
        out: The study's folder: a new one, or one to resume.
        workers: How many local processes to use. By default, one for each core.
        scheduler: The address of a Dask scheduler, whose workers are then used instead.

    Returns:
        The `Study` of all the finished runs, with a message in its `failures` for each that failed.

    Raises:
        InputError: Before any run, for bad input, or for a folder that is in use or holds anything
            but this study. Later, if the cluster cannot be used or a result cannot be written.
        RuntimeError: If runs failed and none has finished.
    """
    design = read_study(study)
    runner = StudyRunner(arguments.path_argument(out), *checked_workers(workers, scheduler))
    result = run_study(design, runner)
    warn_of_failures(result)
    return result


def run_study(design: StudyDesign, runner: StudyRunner) -> Study:
    """Do the runs of a study that its folder lacks, and write the study's tables.

    This is `batch` for a study that has been read. Failed runs are only listed in the result.
    """
    manifest = _manifest_of(design)
    inputs = checked_inputs(design, runner.notices)
    with runner.locked():
        _refuse_other_study(runner, inputs, manifest)
        study = runner.finish(inputs, manifest, run_keys(manifest.treatments, design.seeds))
        baseline = manifest.treatments[0]
        best = [name for name in dict.fromkeys(study.best_designs) if name != baseline]
        if design.choose is None or not best:
            return study
        for name in best:
            runner.notices.note(
                f"the best design is {name}; running it and the baseline on fresh seeds"
            )
        fresh_runs = run_keys([baseline, *best], design.choose.fresh_seeds)
        return runner.finish(inputs, manifest, fresh_runs)


def checked_inputs(design: StudyDesign, notices: Notices) -> StudyInputs:
    """Read every input that any run of the study may need."""
    inputs = StudyInputs(notices)
    inputs.add(design.treatments, _manifest_of(design).all_seeds)
    return inputs


def count_finished(design: StudyDesign, inputs: StudyInputs, runner: StudyRunner) -> int:
    """How many runs on the study's own seeds its folder has. Nothing is written."""
    manifest = _manifest_of(design)
    _refuse_other_study(runner, inputs, manifest)
    keys = run_keys(manifest.treatments, design.seeds)
    return len(keys) - len(runner.unfinished(inputs, keys))


def _manifest_of(design: StudyDesign) -> StudyManifest:
    names = [treatment.name for treatment in design.treatments]
    return StudyManifest(
        names, design.seeds, design.sweep, design.choose, impairment_costs=design.impairment_costs
    )


def _refuse_other_study(runner: StudyRunner, inputs: StudyInputs, manifest: StudyManifest) -> None:
    """Refuse a folder unless each run that it has finished is one of the study's, as it now is.

    So a study may gain seeds, treatments and values.
    """
    earlier = runner.earlier_manifest()
    if earlier is None:
        return
    finished = finished_runs(runner.out, earlier)
    runner.refuse_dropped(finished, manifest.treatments, manifest.all_seeds)
    runner.unfinished(inputs, finished)
