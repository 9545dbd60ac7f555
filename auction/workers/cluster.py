"""Running tasks on a Dask cluster. Data goes out, and results come back, over its connections."""

import pickle
import pkgutil
import time
import warnings
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from auction.workers.task import POLL_SECONDS, Finished, Task, attempt
from repacker import InputError, __version__
from repacker.errors import printable

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 2
_LEAST_QUEUED = 16
_FETCH_SECONDS = 2
_VERSION = "auction:__version__"  # looked up by the standard library, which every worker has


def _unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def _perform(task: bytes, data: object) -> Finished:
    return attempt(pickle.loads(task), data)


def run_on_cluster(
    tasks: Iterator[Task | Finished],
    datasets: Sequence[object],
    address: str,
    notify: Callable[[Iterable[str]], None],
    sized: Callable[[int], None] = lambda _: None,
) -> Generator[Finished | None, None, None]:
    """As `run_locally`. `sized` is told how many tasks the cluster can take at a time."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--scheduler needs the cluster extra: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers: {error}", address) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        cluster = _Cluster(client, address, notify)
        cluster.threads()
        # Submitted and not scattered, so that the scheduler can give it again if a worker dies.
        data = [client.submit(_unpack, zlib.compress(pickle.dumps(d), 1)) for d in datasets]
        running, keys = as_completed(loop=client.loop), dict[Any, object]()
        while True:
            sized(threads := cluster.threads())
            room = max(_QUEUED_PER_THREAD * threads, _LEAST_QUEUED)
            while len(keys) < room and (task := next(tasks, None)) is not None:
                if isinstance(task, Finished):
                    yield task
                else:
                    future = client.submit(
                        _perform, pickle.dumps(task), data[task.data], pure=False
                    )
                    keys[future] = task.key
                    running.add(future)
            if not keys:
                return
            if not running.has_ready():
                time.sleep(POLL_SECONDS)
                yield None
                continue
            future = next(running)
            key = keys.pop(future)
            try:
                finished = cluster.result(future)
            except Exception as error:
                cluster.threads()
                finished = Finished(key, printable(f"{type(error).__name__}: {error}"))
            yield finished


class _Cluster:
    """Checks that the scheduler, and each worker as it joins, has this release of the package."""

    def __init__(self, client: Any, address: str, notify: Callable[[Iterable[str]], None]) -> None:
        self.client, self.address, self.notify = client, address, notify
        self.checked: set[str] = set()
        self.waiting = False
        try:
            version = client.run_on_scheduler(pkgutil.resolve_name, _VERSION)
        except ImportError as error:
            version = error
        self._require(version, "the scheduler")

    def _require(self, version: object, where: str) -> None:
        if version != __version__:
            has = f"has version {version}" if isinstance(version, str) else "lacks the package"
            remedy = f"install spectrum-repacker {__version__} in its Python environment"
            raise InputError(f"{where} {has}; {remedy}", self.address)

    def threads(self) -> int:
        """How many tasks the workers can take at a time. Says so when that becomes none."""
        try:
            threads: dict[str, int] = self.client.nthreads()
            new = sorted(threads.keys() - self.checked)
            ask = partial(self.client.run, pkgutil.resolve_name, _VERSION, on_error="return")
            versions = ask(workers=new) if new else {}
        except Exception:  # Dask has many names for a connection that is gone
            raise InputError("lost the scheduler; run again to resume", self.address) from None
        for worker, version in versions.items():
            if not isinstance(version, OSError):  # or else it has just left
                self._require(version, f"the worker at {worker}")
                self.checked.add(worker)
        if not threads and not self.waiting:
            none = "no worker is left" if self.checked else "there is no worker yet"
            self.notify([f"warning: {none}; waiting for workers to join {self.address}"])
        self.waiting = not threads
        return sum(threads.values())

    def result(self, future: Any) -> Finished:
        """A worker can die with a finished task, so keep watching the workers while fetching it."""
        patience = _FETCH_SECONDS
        while True:
            try:
                finished: Finished = future.result(patience)
            except TimeoutError:
                if future.status == "error":
                    raise
                patience *= 2 if self.threads() else 1  # a slow link gets longer each time
            else:
                return finished
