"""Doing a study's runs in its folder, which is held against any other study meanwhile."""

import shutil
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock, Timeout

from auction.results.folder_files import PAGE, remove_study_report
from auction.results.run_folder import read_summary
from auction.study.choice import CHOICE
from auction.study.folder import load_study, run_folder
from auction.study.manifest import (
    MANIFEST,
    StudyManifest,
    read_manifest,
    write_command,
    write_manifest,
)
from auction.study.progress import StudyProgress
from auction.study.result import Study
from auction.study.tasks import RunKey, StudyInputs, fingerprint_of
from auction.workers.cluster import run_on_cluster
from auction.workers.local import run_locally
from auction.workers.task import Finished, cores
from repacker import InputError
from repacker.files.scratch import PARTIAL
from repacker.support.notices import Notices, warn_in_python

_LOCK = ".lock"


def warn_of_failures(study: Study) -> None:
    """Tell a Python caller that runs failed: by a warning, or by `RuntimeError` if all did."""
    if failures := study.failures:
        message = f"{len(failures):,} of the study's runs failed; the first: {failures[0]}"
        if not study.rows:
            raise RuntimeError(message)
        warnings.warn(message, stacklevel=3)


@dataclass(frozen=True)
class StudyRunner:
    """Where a study's runs are done and kept, and who hears of them.

    Attributes:
        out: The study's folder.
        workers: How many local processes to use, or None for one a core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        notices: Collects what is said of the study. By default a warning is Python's own.
        progress: Whether to show each run on stderr as it ends.
        command: The words of the command that asked for the study, if one did.
    """

    out: Path
    workers: int | None = None
    scheduler: str | None = None
    notices: Notices = field(default_factory=lambda: Notices(listener=warn_in_python))
    progress: bool = False
    command: Sequence[str] = ()

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Hold the folder against a second study, and clear away what a killed one half wrote."""
        out = self.out
        self.earlier_manifest()  # which refuses a folder of anything else
        out.mkdir(parents=True, exist_ok=True)
        with ExitStack() as held:
            try:
                # A soft lock is only the file's presence, and any earlier study has left one.
                held.enter_context(FileLock(out / _LOCK, timeout=0, fallback_to_soft=False))
            except Timeout:
                raise InputError("another study is running in this folder", out) from None
            except (OSError, NotImplementedError):
                remedy = "run one study in it at a time"
                self.notices.note(f"{out} cannot be locked on this file system; {remedy}")
            for scratch in (*out.glob(f"{PARTIAL}*"), *out.glob(f"runs/*/{PARTIAL}*")):
                shutil.rmtree(scratch, ignore_errors=True)
            yield

    def earlier_manifest(self) -> StudyManifest | None:
        """What the folder's `study.json` says, or None if the folder is new or empty."""
        if (self.out / MANIFEST).exists():
            return read_manifest(self.out)
        if self.out.exists() and not _is_unused(self.out):
            raise InputError("exists and is not a study folder", self.out)
        return None

    def refuse_dropped(
        self, finished: Iterable[RunKey], treatments: Iterable[str], seeds: Iterable[int]
    ) -> None:
        """Refuse to go on if a finished run is not of these, as the tables would lose it."""
        treatments = set(treatments)
        seeds = set(seeds)
        for key in finished:
            if key.treatment not in treatments or key.seed not in seeds:
                cause = f"holds {key}, which the study no longer has; use a new --out"
                raise InputError(cause, self.out)

    def unfinished(self, inputs: StudyInputs, keys: Iterable[RunKey]) -> list[RunKey]:
        """The runs that the folder lacks. Raises `InputError` if one that it has is out of date."""
        unfinished = []
        for key in keys:
            folder = run_folder(self.out, key)  # which appears only when it is whole
            if not folder.exists():
                unfinished.append(key)
                continue
            then = fingerprint_of(read_summary(folder))
            now = inputs.fingerprint(key)
            if then != now:
                changed = "inputs, settings or versions"
                if then.code != now.code:
                    changed = "code or options"
                cause = f"the {changed} have changed since {key} ran"
                raise InputError(f"{cause}; use a new --out", self.out)
        return unfinished

    def finish(self, inputs: StudyInputs, manifest: StudyManifest, keys: Sequence[RunKey]) -> Study:
        """Do those of the runs that the folder lacks, and write the study's tables."""
        unfinished = self.unfinished(inputs, keys)
        done = len(keys) - len(unfinished)
        if done:
            self.notices.note(f"{done:,} of {len(keys):,} runs are already finished")
        earlier = self.earlier_manifest()
        write_manifest(self.out, manifest)
        if unfinished or read_manifest(self.out) != earlier:
            self.remove_report()
        write_command(self.out, self.command)
        (self.out / CHOICE).unlink(missing_ok=True)  # it is written again, once it is known

        tasks = inputs.tasks(_seed_by_seed(unfinished, manifest.all_seeds))
        if self.scheduler and unfinished:
            results = run_on_cluster(tasks, inputs.datasets, self.scheduler, self.notices)
        else:
            processes = min(self.workers or cores(), len(unfinished))
            results = run_locally(tasks, inputs.datasets, processes)

        counter = StudyProgress(done, len(keys), self.progress)
        try:
            with closing(results), closing(counter):
                causes = self._save_runs(results, inputs, counter)
        except BaseException:  # even after Ctrl-C, the tables are to show the runs that finished
            with suppress(InputError, OSError):
                load_study(self.out).write_tables(self.out)
            raise
        study = load_study(self.out)
        study.write_tables(self.out)
        failures = [f"{key} failed: {causes[key]}" for key in unfinished if key in causes]
        return replace(study, failures=failures)

    def remove_report(self) -> None:
        """Remove the study's report, which is about to go out of date, and say so."""
        if remove_study_report(self.out):
            remedy = "`auction report` writes a new one"
            self.notices.note(f"removed {self.out / PAGE}, because the study is changing; {remedy}")

    def _save_runs(
        self, results: Iterable[Finished | None], inputs: StudyInputs, counter: StudyProgress
    ) -> dict[RunKey, str]:
        """Save each run as it finishes. Returns the cause of each failure."""
        causes = {}
        for finished in results:
            if finished is None:
                continue
            key, outcome = finished
            if isinstance(outcome, str):
                causes[key] = outcome
            elif fingerprint_of(outcome.summary) != inputs.fingerprint(key):
                causes[key] = "its inputs changed, or its worker has other versions"
            else:
                outcome.save(run_folder(self.out, key))
            counter.count(key, failed=key in causes)
        return causes


def _seed_by_seed(keys: Iterable[RunKey], seeds: Sequence[int]) -> list[RunKey]:
    """The runs in the order of their seeds, so that a study that is cut short still has pairs."""
    position = {seed: index for index, seed in enumerate(seeds)}
    return sorted(keys, key=lambda key: position[key.seed])


def _is_unused(out: Path) -> bool:
    """Whether it is a folder with nothing in it but a lock and half-written files."""
    return out.is_dir() and all(path.name.startswith((PARTIAL, _LOCK)) for path in out.iterdir())
