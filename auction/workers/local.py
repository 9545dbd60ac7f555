"""Running tasks in local processes. A worker that dies fails its own task and is replaced.

This is not a `ProcessPoolExecutor`: there one dead worker fails every task, and none can be
stopped.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Hashable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any, TypeAlias

from auction.workers.task import POLL_SECONDS, Finished, Task, attempt
from repacker.support.garbage import seldom_collected
from repacker.support.processes import kill_descendants

_MOST_IN_A_WAIT = 60  # pipes; on Windows one wait takes at most 63 handles

_Pipe: TypeAlias = "Connection[Any, Any]"


def run_locally(
    tasks: Iterator[Task | Finished], datasets: Sequence[object], workers: int
) -> Generator[Finished | None, None, None]:
    """Run tasks in worker processes, and yield their results as they come.

    Args:
        tasks: The work. It is asked again after each result, so it may have gained more. An item
            that is already `Finished` is passed on as it is.
        datasets: The large inputs, of which a task names one by its `dataset_index`.
        workers: How many processes to start. Closing the generator stops them. A daemon, such as
            a worker of the caller's own pool, may start none, and does the tasks itself.

    Yields:
        Each task as it ends, and None whenever `POLL_SECONDS` pass without one.
    """
    if multiprocessing.current_process().daemon:
        yield from _run_here(tasks, datasets)
        return
    pool = _Pool(datasets)
    try:
        pool.start(workers)
        while True:
            yield from pool.hand_out(tasks)
            if not pool.busy:
                return
            ready = pool.ready_workers()
            if not ready:
                yield None
            for worker in ready:
                finished = pool.collect(worker)
                yield from pool.hand_out(tasks)  # so that it works while the caller saves this
                yield finished
    finally:
        pool.stop()


def _run_here(tasks: Iterator[Task | Finished], datasets: Sequence[object]) -> Iterator[Finished]:
    for task in tasks:
        if isinstance(task, Finished):
            yield task
        else:
            yield attempt(task, datasets[task.dataset_index])


class _Pool:
    """The workers: those that are idle, and those that are busy, each with its task's key."""

    def __init__(self, datasets: Sequence[object]) -> None:
        self.datasets = datasets
        self.idle: list[_Worker] = []
        self.busy: dict[_Worker, Hashable] = {}

    def start(self, workers: int) -> None:
        for _ in range(workers):
            self.idle.append(_Worker())

    def hand_out(self, tasks: Iterator[Task | Finished]) -> Iterator[Finished]:
        """Give a task to each idle worker, and yield any that is met already finished."""
        while self.idle:
            task = next(tasks, None)
            if task is None:
                return
            if isinstance(task, Finished):
                yield task
            else:
                worker = self.idle.pop()
                self.busy[worker] = task.key
                worker.give(task, self.datasets)

    def ready_workers(self) -> "list[_Worker]":
        """The busy workers that have finished or died, after a short wait if none has."""
        pipes = _readable_pipes([worker.pipe for worker in self.busy])
        return [worker for worker in self.busy if worker.pipe in pipes]

    def collect(self, worker: "_Worker") -> Finished:
        """Take a ready worker's result. If it has died, fail its task and start another."""
        try:
            finished: Finished = worker.pipe.recv()
            self.idle.append(worker)
        except (EOFError, OSError):
            worker.stop()
            cause = f"its worker died (exit code {worker.process.exitcode})"
            finished = Finished(self.busy[worker], cause)
            self.idle.append(_Worker())
        del self.busy[worker]
        return finished

    def stop(self) -> None:
        for worker in (*self.idle, *self.busy):
            worker.stop()


class _Worker:
    """A process that performs tasks one at a time, and our end of the pipe to it."""

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process: BaseProcess = context.Process(target=_serve, args=(far_end,), daemon=True)
        _start_without_script(self.process)
        far_end.close()
        self.has_data = False

    def give(self, task: Task, datasets: Sequence[object]) -> None:
        """Send it a task, and before its first task the large inputs."""
        try:
            if not self.has_data:
                self.pipe.send(datasets)
                self.has_data = True
            self.pipe.send(task)
        except OSError:
            pass  # it has died, which the next read will show

    def stop(self) -> None:
        if self.process.is_alive():
            kill_descendants(self.process.pid)  # such as an outside solver
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _start_without_script(process: BaseProcess) -> None:
    """Start a process while the caller's script is hidden.

    A spawned process runs the caller's script again, unless there seems to be none.
    """
    script = sys.modules["__main__"]
    sys.modules["__main__"] = ModuleType("__main__")
    try:
        process.start()
    finally:
        sys.modules["__main__"] = script


def _readable_pipes(pipes: list[_Pipe]) -> list[object]:
    """The pipes that can be read, after a short wait if none can."""
    starts = range(0, len(pipes), _MOST_IN_A_WAIT)
    groups = [pipes[start : start + _MOST_IN_A_WAIT] for start in starts]
    ready: list[object] = []
    for group in groups:
        ready += wait(group, 0)
    for group in groups:
        if ready:
            break
        ready += wait(group, POLL_SECONDS / len(groups))
    return ready


def _serve(pipe: _Pipe) -> None:
    """Be a worker: receive the large inputs, then perform tasks until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    with seldom_collected(), suppress(EOFError, OSError):
        datasets = pipe.recv()
        while True:
            task = pipe.recv()
            pipe.send(attempt(task, datasets[task.dataset_index]))


def _leave_with_parent() -> None:
    """Wait for the parent process to end, and then end this one, even in the middle of a task."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    kill_descendants()
    os._exit(1)
