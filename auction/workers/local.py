"""Running tasks in local processes. A worker that dies fails its own task and is replaced."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Generator, Iterator, Sequence
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any

from auction.workers.task import POLL_SECONDS, Finished, Task, attempt

_MOST_IN_A_WAIT = 60  # pipes; on Windows one wait takes at most 63 handles


def _serve(pipe: "Connection[Any, Any]") -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    try:
        datasets = pipe.recv()
        while True:
            task = pipe.recv()
            pipe.send(attempt(task, datasets[task.data]))
    except (EOFError, OSError):
        return


def _leave_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process: BaseProcess = context.Process(target=_serve, args=(theirs,), daemon=True)
        # A spawned process runs the caller's script again, unless there seems to be none.
        script = sys.modules["__main__"]
        sys.modules["__main__"] = ModuleType("__main__")
        try:
            self.process.start()
        finally:
            sys.modules["__main__"] = script
        theirs.close()
        self.has_data = False

    def give(self, task: Task, datasets: Sequence[object]) -> None:
        try:
            if not self.has_data:
                self.pipe.send(datasets)
                self.has_data = True
            self.pipe.send(task)
        except OSError:
            pass  # it has died, which the next read will show

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _ready(pipes: "list[Connection[Any, Any]]") -> list[object]:
    """The pipes that can be read, after a short wait if none can."""
    groups = [pipes[at : at + _MOST_IN_A_WAIT] for at in range(0, len(pipes), _MOST_IN_A_WAIT)]
    ready: list[object] = [pipe for group in groups for pipe in wait(group, 0)]
    for group in groups:
        if not ready:
            ready += wait(group, POLL_SECONDS / len(groups))
    return ready


def run_locally(
    tasks: Iterator[Task | Finished], datasets: Sequence[object], workers: int
) -> Generator[Finished | None, None, None]:
    """Results as they come. `tasks` is asked again after each, so it may have gained more."""
    # Not a ProcessPoolExecutor: there one dead worker fails every task, and none can be stopped.
    idle: list[_Worker] = []
    busy: dict[_Worker, object] = {}
    try:
        idle += (_Worker() for _ in range(workers))
        while True:
            while idle and (task := next(tasks, None)) is not None:
                if isinstance(task, Finished):
                    yield task
                else:
                    busy[worker := idle.pop()] = task.key
                    worker.give(task, datasets)
            if not busy:
                return
            if not (ready := _ready([worker.pipe for worker in busy])):
                yield None
            for worker in [worker for worker in busy if worker.pipe in ready]:
                try:
                    finished = worker.pipe.recv()
                    idle.append(worker)
                except (EOFError, OSError):
                    worker.stop()
                    finished = Finished(
                        busy[worker],
                        f"its worker died (exit code {worker.process.exitcode})",
                    )
                    idle.append(_Worker())
                del busy[worker]
                yield finished
    finally:
        for worker in (*idle, *busy):
            worker.stop()
