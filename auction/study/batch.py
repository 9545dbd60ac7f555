"""Running a study, or what is left of it."""

import shutil
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from filelock import FileLock, Timeout

from auction.outcome import FORMAT_VERSION
from auction.study.folder import (
    MANIFEST,
    Study,
    load_study,
    read_manifest,
    read_summary,
    run_folder,
)
from auction.study.plan import StudyPlan, read_study
from auction.study.progress import StudyProgress
from auction.study.tasks import Inputs, Key, fingerprint_of
from auction.workers.cluster import run_on_cluster
from auction.workers.local import run_locally
from auction.workers.task import checked_workers, cores
from repacker import InputError, arguments
from repacker.files.output import PARTIAL, atomic, write_json
from repacker.files.reading.source import PathLike

_LOCK = ".lock"


def batch(
    study: PathLike, out: PathLike, *, workers: int | None = None, scheduler: str | None = None
) -> Study:
    """Run or resume a study file in the folder `out`, on local workers or a Dask scheduler.

    Returns the `Study`. Raises `InputError` for bad input, before any run. Failed runs give a
    warning, or a `RuntimeError` if none finished.
    """
    plan, out = read_study(study), arguments.path_argument(out)
    done = run_study(plan, out, workers=workers, scheduler=scheduler, notify=_warn)
    if done.failures:
        words = f"{len(done.failures):,} of the study's runs failed; the first: {done.failures[0]}"
        if not done.rows:
            raise RuntimeError(words)
        warnings.warn(words, stacklevel=2)
    return done


def _warn(notices: Iterable[str]) -> None:
    for notice in notices:
        if notice.startswith("warning: "):
            warnings.warn(notice.removeprefix("warning: "), stacklevel=2)


def run_study(
    plan: StudyPlan,
    out: Path,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[Iterable[str]], None] = lambda _: None,
    progress: bool = False,
) -> Study:
    workers, scheduler = checked_workers(workers, scheduler)
    inputs = Inputs(plan)
    expected = inputs.fingerprints(notify)
    with _claimed(out, notify):
        todo = _unfinished(out, expected)
        if done := len(expected) - len(todo):
            notify([f"{done:,} of {len(expected):,} runs are already finished"])
        names = [treatment.name for treatment in plan.treatments]
        manifest = {"format_version": FORMAT_VERSION, "treatments": names, "seeds": plan.seeds}
        with atomic(out / MANIFEST, overwrite=True) as scratch:
            write_json(scratch, manifest)
        # Seed by seed, so that a study that is cut short still has pairs.
        order = {seed: at for at, seed in enumerate(plan.seeds)}
        tasks = inputs.tasks(sorted(todo, key=lambda key: order[key.seed]))
        if scheduler and todo:
            results = run_on_cluster(tasks, inputs.datasets, scheduler, notify)
        else:
            results = run_locally(tasks, inputs.datasets, min(workers or cores(), len(todo)))
        failures = {}
        shown = StudyProgress(done, len(expected), progress)
        try:
            with closing(results), closing(shown):
                for key, outcome in filter(None, results):
                    if isinstance(outcome, str):
                        failures[key] = outcome
                    elif fingerprint_of(outcome.summary) != expected[key]:
                        failures[key] = "its inputs changed, or its worker has other versions"
                    else:
                        outcome.save(run_folder(out, key))
                    shown.count(key, failed=key in failures)
        except BaseException:
            with suppress(InputError, OSError):
                load_study(out).write_tables(out)
            raise
        study = load_study(out)
        study.write_tables(out)
    return replace(
        study, failures=[f"{key} failed: {failures[key]}" for key in todo if key in failures]
    )


@contextmanager
def _claimed(out: Path, notify: Callable[[Iterable[str]], None]) -> Iterator[None]:
    """Hold the folder against a second study, and clear away what a killed one half wrote."""
    unused = out.is_dir() and all(p.name.startswith((PARTIAL, _LOCK)) for p in out.iterdir())
    if out.exists() and not unused and not (out / MANIFEST).exists():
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


def _unfinished(out: Path, expected: Mapping[Key, str]) -> Sequence[Key]:
    """A study may gain seeds and treatments. Every run that it has finished must still belong."""
    finished = set()
    names, seeds = read_manifest(out) if (out / MANIFEST).exists() else ([], [])
    for key in dict.fromkeys([*expected, *(Key(name, seed) for name in names for seed in seeds)]):
        if summary := read_summary(out, key):
            if key not in expected:
                raise InputError(
                    f"holds {key}, which the study no longer has; use a new --out", out
                )
            if fingerprint_of(summary) != expected[key]:
                cause = f"the inputs, settings or versions have changed since {key} ran"
                raise InputError(f"{cause}; use a new --out", out)
            finished.add(key)
    return [key for key in expected if key not in finished]
