"""What the runners know of a piece of work.

A runner is `run_locally` or `run_on_cluster`. Each takes tasks, and yields their results.
"""

import os
from collections.abc import Hashable
from typing import Any, NamedTuple, Protocol

from repacker.support import arguments
from repacker.support.errors import InputError, printable
from repacker.support.users_errors import is_users_error, users_traceback

POLL_SECONDS = 0.1  # a runner with nothing to report yields None this often, for its caller's clock


class Task(Protocol):
    """A piece of work that can be pickled, and done in another process."""

    @property
    def key(self) -> Hashable:
        """What its caller knows it by. The key comes back with the result."""

    @property
    def dataset_index(self) -> int:
        """Which of the large inputs it needs. Each worker is sent those once."""

    def perform(self, data: Any) -> Any:
        """Do the work on that input, and return a result that is not a string."""


class Finished(NamedTuple):
    """A task that has ended, well or badly.

    Attributes:
        key: The task's key.
        result: What the task returned. If it failed, the failure's message, as a string.
    """

    key: Any
    result: Any


def attempt(task: Task, data: object) -> Finished:
    """Perform a task. An exception is not raised, but becomes its result."""
    try:
        return Finished(task.key, task.perform(data))
    except Exception as error:
        return failed(task.key, error)


def failed(key: Hashable, error: Exception) -> Finished:
    """The end of a task that met an error. One in a user's own code keeps its traceback."""
    if is_users_error(error):
        return Finished(key, f"an error in your own code\n{users_traceback(error)}")
    if isinstance(error, InputError):
        return Finished(key, str(error))
    return Finished(key, printable(f"{type(error).__name__}: {error}"))


def cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def checked_workers(workers: int | None, scheduler: str | None) -> tuple[int | None, str | None]:
    """A user's `workers` and `scheduler` arguments. Raises `InputError` if either is wrong."""
    if workers is not None:
        workers = arguments.whole(workers, "workers", low=1)
    if scheduler is not None:
        scheduler = arguments.instance(scheduler, "scheduler", str)
    return workers, scheduler
