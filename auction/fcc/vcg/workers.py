"""VCG's steps, done in this process at first and then by workers. Results come back in order."""

import multiprocessing
import time
from collections import Counter, deque
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from auction.workers.task import Finished, cores
from repacker.packing.component import Component
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.schedule import Job
from repacker.search.meter import WorkMeter
from repacker.support.notices import Notices

_MOST_BY_DEFAULT = 4  # workers; each takes 200 MB, and the steps under way keep few more busy
_ALONE_SECONDS = 1.5  # about what starting workers costs, so a small market never pays for them
_LATE_SECONDS = 0.3  # past the limit, for the last steps to hand in what they have
_MOST_FAILURES = 2  # of one job elsewhere. It is then done here, where a bug shows its traceback


@dataclass(frozen=True)
class _JobTask:
    """A job as a worker's `Task`, whose large input is its part's component."""

    key: int
    job: Job
    seconds: float

    @property
    def dataset_index(self) -> int:
        return self.job.part_number

    def perform(self, data: Component) -> Any:
        return self.job.perform(data, self.seconds)


class VcgWorkers:
    """A `JobRunner` on local processes or a cluster. With one worker, it starts no process.

    Attributes:
        meter: Its time limits the jobs.
        workers: How many there are.
    """

    def __init__(
        self,
        problem: PackingProblem,
        workers: int | None,
        scheduler: str | None,
        notices: Notices,
    ) -> None:
        self.meter = WorkMeter()
        self.workers = workers or min(cores(), _MOST_BY_DEFAULT)
        if multiprocessing.current_process().daemon:  # which may have no children
            self.workers = 1
        self._components = [part.component for part in problem.parts]
        self._scheduler = scheduler
        self._notices = notices
        self._alone_until = time.monotonic()
        if not workers and not scheduler:
            self._alone_until += _ALONE_SECONDS
        # A job's key is its number, in the order given.
        self._jobs_given = 0
        self._jobs: dict[int, Job] = {}  # until their results are taken
        self._unsent: deque[int] = deque()
        self._results: dict[int, Any] = {}
        self._failures: Counter[int] = Counter()
        self._stream: Generator[Finished | None, None, None] | None = None

    def give(self, job: Job) -> None:
        self._jobs_given += 1
        self._jobs[self._jobs_given] = job
        self._unsent.append(self._jobs_given)

    def take(self) -> Any:
        """Wait for the oldest job and return its result, or None if the time is up first."""
        oldest = next(iter(self._jobs))
        has_no_workers = self.workers == 1 and not self._scheduler
        is_alone = has_no_workers or time.monotonic() < self._alone_until
        while oldest not in self._results and self.meter.seconds_left > -_LATE_SECONDS:
            if is_alone:
                self._do_here(self._unsent.popleft())
            else:
                self._receive()
        del self._jobs[oldest]
        return self._results.pop(oldest, None)

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()

    def __iter__(self) -> "VcgWorkers":
        return self

    def __next__(self) -> _JobTask:
        """Feed the workers their next task. Having run dry, this goes on when more is given."""
        if not self._unsent:
            raise StopIteration
        key = self._unsent.popleft()
        return _JobTask(key, self._jobs[key], self.meter.seconds_left)

    def _do_here(self, key: int) -> None:
        job = self._jobs[key]
        self._results[key] = job.perform(self._components[job.part_number], self.meter.seconds_left)

    def _receive(self) -> None:
        """Wait a moment for a worker's result. A job that failed is done again."""
        if self._stream is None:
            self._stream = self._start()
        finished = next(self._stream)
        if finished is None:
            return
        has_failed = isinstance(finished.result, str)
        if not has_failed:
            self._results[finished.key] = finished.result
            return
        self._notices.warn(f"repeating a step that failed: {finished.result}")
        self._failures[finished.key] += 1
        if self._failures[finished.key] < _MOST_FAILURES:
            self._unsent.appendleft(finished.key)
        else:
            self._do_here(finished.key)

    def _start(self) -> Generator[Finished | None, None, None]:
        """Start the workers, and return the stream of what they finish."""
        from auction.workers.cluster import run_on_cluster
        from auction.workers.local import run_locally

        if not self._scheduler:
            return run_locally(self, self._components, self.workers)

        def count_workers(workers: int) -> None:
            self.workers = workers

        return run_on_cluster(self, self._components, self._scheduler, self._notices, count_workers)
