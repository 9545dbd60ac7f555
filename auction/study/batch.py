"""Running a study, or what is left of it."""

import shutil
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from auction.study.folder import (
    MANIFEST,
    Study,
    StudyManifest,
    load_study,
    read_manifest,
    read_summary,
    run_folder,
    write_manifest,
)
from auction.study.progress import StudyProgress
from auction.study.study_file import StudyFile, read_study
from auction.study.tasks import RunKey, StudyInputs, fingerprint_of
from auction.workers.cluster import run_on_cluster
from auction.workers.local import run_locally
from auction.workers.task import Finished, Notify, checked_workers, cores
from repacker import InputError, arguments
from repacker.files.output import PARTIAL
from repacker.files.reading.source import PathLike

_LOCK = ".lock"


def batch(
    study: PathLike, out: PathLike, *, workers: int | None = None, scheduler: str | None = None
) -> Study:
    """Run every treatment of a study file with every seed, or resume a study that was cut short.

    A run that fails does not stop the others. If some fail and some finish, there is a warning.

    Args:
        study: The study file, in TOML.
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
    study_file = read_study(study)
    folder = arguments.path_argument(out)
    result = run_study(study_file, folder, workers=workers, scheduler=scheduler, notify=_warn)
    if failures := result.failures:
        message = f"{len(failures):,} of the study's runs failed; the first: {failures[0]}"
        if not result.rows:
            raise RuntimeError(message)
        warnings.warn(message, stacklevel=2)
    return result


def _warn(notices: Iterable[str]) -> None:
    """Give the warnings among the notices as Python's warnings, and drop the rest."""
    for notice in notices:
        if notice.startswith("warning: "):
            warnings.warn(notice.removeprefix("warning: "), stacklevel=2)


def run_study(
    study_file: StudyFile,
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    notify: Notify = lambda _: None,
    progress: bool = False,
) -> Study:
    """Do the runs of a study that its folder lacks, and write the study's tables.

    This is `batch` for a file that has been read. Notices go to `notify`, `progress` shows each run
    on stderr as it ends, and failed runs are only listed in the result's `failures`.
    """
    workers, scheduler = checked_workers(workers, scheduler)
    inputs = StudyInputs(study_file)
    fingerprints = inputs.fingerprints(notify)
    with _locked(out, notify):
        unfinished = _unfinished_runs(out, fingerprints)
        total = len(fingerprints)
        done = total - len(unfinished)
        if done:
            notify([f"{done:,} of {total:,} runs are already finished"])
        names = [treatment.name for treatment in study_file.treatments]
        write_manifest(out, StudyManifest(names, study_file.seeds))

        tasks = inputs.tasks(_seed_by_seed(unfinished, study_file.seeds))
        if scheduler and unfinished:
            results = run_on_cluster(tasks, inputs.datasets, scheduler, notify)
        else:
            processes = min(workers or cores(), len(unfinished))
            results = run_locally(tasks, inputs.datasets, processes)

        counter = StudyProgress(done, total, progress)
        try:
            with closing(results), closing(counter):
                causes = _save_runs(results, out, fingerprints, counter)
        except BaseException:  # even after Ctrl-C, the tables are to show the runs that finished
            with suppress(InputError, OSError):
                load_study(out).write_tables(out)
            raise
        study = load_study(out)
        study.write_tables(out)
    failures = [f"{key} failed: {causes[key]}" for key in unfinished if key in causes]
    return replace(study, failures=failures)


def _seed_by_seed(keys: Iterable[RunKey], seeds: Sequence[int]) -> list[RunKey]:
    """The runs in the order of their seeds, so that a study that is cut short still has pairs."""
    position = {seed: index for index, seed in enumerate(seeds)}
    return sorted(keys, key=lambda key: position[key.seed])


def _save_runs(
    results: Iterable[Finished | None],
    out: Path,
    fingerprints: Mapping[RunKey, str],
    counter: StudyProgress,
) -> dict[RunKey, str]:
    """Save each run as it finishes. Returns the cause of each failure."""
    causes = {}
    for finished in results:
        if finished is None:
            continue
        key, outcome = finished
        if isinstance(outcome, str):
            causes[key] = outcome
        elif fingerprint_of(outcome.summary) != fingerprints[key]:
            causes[key] = "its inputs changed, or its worker has other versions"
        else:
            outcome.save(run_folder(out, key))
        counter.count(key, failed=key in causes)
    return causes


@contextmanager
def _locked(out: Path, notify: Notify) -> Iterator[None]:
    """Hold the folder against a second study, and clear away what a killed one half wrote."""
    if out.exists() and not _is_unused(out) and not (out / MANIFEST).exists():
        raise InputError("exists and is not a study folder", out)
    out.mkdir(parents=True, exist_ok=True)
    with ExitStack() as held:
        try:
            # A soft lock is only the file's presence, and any earlier study has left one behind.
            held.enter_context(FileLock(out / _LOCK, timeout=0, fallback_to_soft=False))
        except Timeout:
            raise InputError("another study is running in this folder", out) from None
        except (OSError, NotImplementedError):
            notify([f"{out} cannot be locked on this file system; run one study in it at a time"])
        for scratch in (*out.glob(f"{PARTIAL}*"), *out.glob(f"runs/*/{PARTIAL}*")):
            shutil.rmtree(scratch, ignore_errors=True)
        yield


def _is_unused(out: Path) -> bool:
    """Whether it is a folder with nothing in it but a lock and half-written files."""
    return out.is_dir() and all(path.name.startswith((PARTIAL, _LOCK)) for path in out.iterdir())


def _unfinished_runs(out: Path, fingerprints: Mapping[RunKey, str]) -> list[RunKey]:
    """The runs of the study that its folder does not hold yet.

    A study may gain seeds and treatments, but every run that it has finished must still belong to
    it, with the same fingerprint. Raises `InputError` for one that does not.
    """
    earlier_keys = read_manifest(out).runs if (out / MANIFEST).exists() else []
    finished = set()
    for key in dict.fromkeys([*fingerprints, *earlier_keys]):
        summary = read_summary(out, key)
        if summary is None:
            continue
        if key not in fingerprints:
            raise InputError(f"holds {key}, which the study no longer has; use a new --out", out)
        if fingerprint_of(summary) != fingerprints[key]:
            cause = f"the inputs, settings or versions have changed since {key} ran"
            raise InputError(f"{cause}; use a new --out", out)
        finished.add(key)
    return [key for key in fingerprints if key not in finished]
