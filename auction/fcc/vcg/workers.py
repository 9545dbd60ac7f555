"""VCG's steps, done in this process at first and then by workers. Results come back in order."""

import multiprocessing
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any

from auction.workers.task import Finished, cores
from repacker.packing.component import Component
from repacker.packing.packing_problem import PackingProblem
from repacker.packing.schedule import Job
from repacker.search.meter import WorkMeter

_MOST_BY_DEFAULT = 4  # workers; each takes 200 MB, and the steps under way keep few more busy
_ALONE_SECONDS = 1.5  # about what starting workers costs, so a small market never pays for them
_LATE_SECONDS = 0.3  # past the limit, for the last steps to hand in what they have
_MOST_FAILURES = 2  # of one job elsewhere. It is then done here, where a bug shows its traceback


@dataclass(frozen=True)
class _Task:
    key: int
    job: Job
    seconds: float

    @property
    def data(self) -> int:
        return self.job.part

    def perform(self, data: Component) -> Any:
        return self.job.perform(data, self.seconds)


class SharedOut:
    """A `Runner`. With `workers` of 1 and no scheduler, it starts no process."""

    def __init__(
        self,
        problem: PackingProblem,
        workers: int | None,
        scheduler: str | None,
        notify: Callable[[Iterable[str]], None],
    ) -> None:
        self.meter = WorkMeter.of(float("inf"), float("inf"))
        self._components = [part.component for part in problem.parts]
        self._scheduler, self._notify = scheduler, notify
        self._alone_until = time.monotonic() + (0 if workers or scheduler else _ALONE_SECONDS)
        self.workers = workers or min(cores(), _MOST_BY_DEFAULT)
        if multiprocessing.current_process().daemon:  # which may have no children
            self.workers = 1
        self._jobs: dict[int, Job] = {}
        self._unsent, self._results, self._failures = deque[int](), dict[int, Any](), Counter[int]()
        self._given = 0
        self._stream: Generator[Finished | None, None, None] | None = None

    def give(self, job: Job) -> None:
        self._given += 1
        self._jobs[self._given] = job
        self._unsent.append(self._given)

    def take(self) -> Any:
        key = next(iter(self._jobs))
        alone = time.monotonic() < self._alone_until or (self.workers == 1 and not self._scheduler)
        while key not in self._results and self.meter.seconds_left > -_LATE_SECONDS:
            if alone:
                self._do_here(self._unsent.popleft())
            else:
                self._receive()
        del self._jobs[key]
        return self._results.pop(key, None)

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()

    def __iter__(self) -> "SharedOut":
        return self

    def __next__(self) -> _Task:
        """The workers' feed. Having run dry, it goes on when more is given."""
        if not self._unsent:
            raise StopIteration
        key = self._unsent.popleft()
        return _Task(key, self._jobs[key], self.meter.seconds_left)

    def _do_here(self, key: int) -> None:
        job = self._jobs[key]
        self._results[key] = job.perform(self._components[job.part], self.meter.seconds_left)

    def _receive(self) -> None:
        self._stream = self._stream or self._start()
        if (finished := next(self._stream)) is None:
            return
        key, result = finished
        if not isinstance(result, str):
            self._results[key] = result
            return
        self._notify([f"warning: a step is done again, as it failed: {result}"])
        self._failures[key] += 1
        if self._failures[key] < _MOST_FAILURES:
            self._unsent.appendleft(key)
        else:
            self._do_here(key)

    def _start(self) -> Generator[Finished | None, None, None]:
        from auction.workers.cluster import run_on_cluster
        from auction.workers.local import run_locally

        if self._scheduler:
            sized = partial(setattr, self, "workers")
            return run_on_cluster(self, self._components, self._scheduler, self._notify, sized)
        return run_locally(self, self._components, self.workers)
