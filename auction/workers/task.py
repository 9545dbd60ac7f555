"""What the runners know of a piece of work."""

import os
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from repacker import arguments
from repacker.errors import printable

POLL_SECONDS = 0.1  # a runner with nothing to report yields None this often, for its caller's clock


class Task(Protocol):
    @property
    def key(self) -> Hashable: ...

    @property
    def data(self) -> int:
        """Which of the large inputs it needs. Each worker is sent those once."""

    def perform(self, data: Any) -> Any: ...


class Finished(NamedTuple):
    key: Any
    result: Any  # a failure is its message


def attempt(task: Task, data: Any) -> Finished:
    try:
        return Finished(task.key, task.perform(data))
    except Exception as error:
        return Finished(task.key, printable(f"{type(error).__name__}: {error}"))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def checked_workers(workers: int | None, scheduler: str | None) -> tuple[int | None, str | None]:
    if workers is not None:
        workers = arguments.whole(workers, "workers", low=1)
    return workers, None if scheduler is None else arguments.instance(scheduler, "scheduler", str)
