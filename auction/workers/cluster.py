"""Running tasks on a Dask cluster. Data goes out, and results come back, over its connections."""

import pickle
import pkgutil
import time
import warnings
import zlib
from collections.abc import Callable, Generator, Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

from auction.results.summary import PACKAGES, versions
from auction.workers.task import POLL_SECONDS, Finished, Task, attempt, failed
from repacker import InputError, __version__
from repacker.support.notices import Notices

if TYPE_CHECKING:  # Dask is an optional extra
    from distributed import Client, Future

_CONNECT_SECONDS = 10
# How many tasks are with the scheduler at a time: so many for each thread, and at least so many.
_QUEUED_PER_THREAD = 2
_LEAST_QUEUED = 16
_FETCH_SECONDS = 2  # the first wait for a result that is known to be ready
_OUR_PACKAGE = "auction"


def run_on_cluster(
    tasks: Iterator[Task | Finished],
    datasets: Sequence[object],
    address: str,
    notices: Notices,
    sized: Callable[[int], None] = lambda _: None,
) -> Generator[Finished | None, None, None]:
    """Run tasks on a Dask scheduler's workers, and yield their results as they come.

    Args:
        tasks: As for `run_locally`.
        datasets: As for `run_locally`.
        address: The scheduler's address.
        notices: Is given a warning whenever the cluster is found to have no worker.
        sized: Is told, again and again, how many tasks the cluster can take at a time.

    Yields:
        Each task as it ends, and None whenever `POLL_SECONDS` pass without one.

    Raises:
        InputError: If Dask is not installed, the scheduler does not answer or is lost, it lacks
            this release of the package, or a worker lacks that or our version of a library.
    """
    with warnings.catch_warnings(), _connect(address) as client:
        cluster = _Cluster(client, address, notices)
        cluster.threads()  # which checks the workers before any data is sent
        submitted = _SubmittedTasks(cluster, datasets)
        while True:
            threads = cluster.threads()
            sized(threads)
            yield from submitted.top_up(tasks, max(_QUEUED_PER_THREAD * threads, _LEAST_QUEUED))
            if not submitted.keys:
                return
            if submitted.has_ready():
                yield submitted.collect()
            else:
                time.sleep(POLL_SECONDS)
                yield None


def check_cluster(address: str) -> None:
    """Raise now the `InputError` that a cluster would cause later. Nothing is run."""
    no_tasks: Iterator[Task] = iter(())
    next(run_on_cluster(no_tasks, [], address, Notices()), None)


def _connect(address: str) -> "Client":
    """A Dask client of the scheduler at the address. The caller restores the warning filters."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs the cluster extra: pip install ".[cluster]"') from None
    warnings.filterwarnings("ignore", "Sending large graph")
    warnings.filterwarnings("ignore", "Mismatched versions")  # we check those that matter
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers: {error}", address) from None


class _Cluster:
    """A scheduler and its workers, which may join and leave.

    It checks that the scheduler has this release of the package. So must each worker as it joins,
    along with our versions of the libraries that a result depends on.
    """

    def __init__(self, client: "Client", address: str, notices: Notices) -> None:
        self.client = client
        self._address = address
        self._notices = notices
        self._checked_workers: set[str] = set()
        self._waiting = False  # for a worker to join, which the user has been told
        self._versions = {_OUR_PACKAGE: __version__, **versions()}
        try:
            version = client.run_on_scheduler(pkgutil.resolve_name, f"{_OUR_PACKAGE}:__version__")
        except ImportError as error:
            version = error
        self._require_our_version(_OUR_PACKAGE, version, "the scheduler")

    def threads(self) -> int:
        """How many tasks the workers can take at a time. Says so when that becomes none."""
        try:
            threads: dict[str, int] = self.client.nthreads()
            found = self._versions_of(sorted(threads.keys() - self._checked_workers))
        except Exception:  # Dask has many names for a connection that is gone
            raise InputError("lost the scheduler; run again to resume", self._address) from None
        for worker, its_versions in found.items():
            has_just_left = any(isinstance(each, OSError) for each in its_versions.values())
            if has_just_left:
                continue
            for module, version in its_versions.items():
                self._require_our_version(module, version, f"the worker at {worker}")
            self._checked_workers.add(worker)
        if not threads and not self._waiting:
            lack = "no worker is left" if self._checked_workers else "there is no worker yet"
            self._notices.warn(f"{lack}; waiting for workers to join {self._address}")
        self._waiting = not threads
        return sum(threads.values())

    def result(self, future: "Future") -> Finished:
        """Fetch a finished task's result.

        A worker can die with a finished task, so this keeps watching the workers meanwhile.
        """
        seconds = _FETCH_SECONDS
        while True:
            try:
                finished: Finished = future.result(seconds)
            except TimeoutError:
                if future.status == "error":
                    raise
                if self.threads():
                    seconds *= 2  # a slow link gets longer each time
            else:
                return finished

    def _versions_of(self, workers: list[str]) -> dict[str, dict[str, object]]:
        """Each worker's version of each module, or the error that asking for it gave.

        The standard library looks them up, since a worker may lack our package.
        """
        found: dict[str, dict[str, object]] = {worker: {} for worker in workers}
        if not workers:
            return found
        for module in self._versions:
            answers = self.client.run(
                pkgutil.resolve_name, f"{module}:__version__", on_error="return", workers=workers
            )
            for worker, version in answers.items():
                found[worker][module] = version
        return found

    def _require_our_version(self, module: str, version: object, who: str) -> None:
        """Raise `InputError` for another version of a module, or for an error in place of one."""
        ours = self._versions[module]
        if version == ours:
            return
        package = PACKAGES.get(module, PACKAGES["repacker"])
        if isinstance(version, str):
            fault = f"has version {version} of {package}"
        elif module == _OUR_PACKAGE:
            fault = "lacks the package"
        else:
            fault = f"lacks {package}"
        remedy = f"install {package} {ours} in its Python environment"
        raise InputError(f"{who} {fault}; {remedy}", self._address)


class _SubmittedTasks:
    """The tasks that are with the scheduler. `keys` has the key of each, by its future."""

    def __init__(self, cluster: _Cluster, datasets: Sequence[object]) -> None:
        from distributed import as_completed

        client = cluster.client
        self._cluster = cluster
        # Submitted and not scattered, so that the scheduler can give it again if a worker dies.
        self._datasets = [client.submit(_unpack, _pack(dataset)) for dataset in datasets]
        self._futures = as_completed(loop=client.loop)
        self.keys: dict[Future, Hashable] = {}

    def top_up(self, tasks: Iterator[Task | Finished], most: int) -> Iterator[Finished]:
        """Submit tasks until there are `most`, and yield any that is met already finished."""
        while len(self.keys) < most:
            task = next(tasks, None)
            if task is None:
                return
            if isinstance(task, Finished):
                yield task
            else:
                self._submit(task)

    def has_ready(self) -> bool:
        return bool(self._futures.has_ready())

    def collect(self) -> Finished:
        """Take the result of a task that is ready. If Dask cannot give it, the task has failed."""
        future = next(self._futures)
        key = self.keys.pop(future)
        try:
            return self._cluster.result(future)
        except Exception as error:
            self._cluster.threads()  # which raises if the fault is the cluster's
            return failed(key, error)

    def _submit(self, task: Task) -> None:
        dataset = self._datasets[task.dataset_index]
        future = self._cluster.client.submit(_perform, pickle.dumps(task), dataset, pure=False)
        self.keys[future] = task.key
        self._futures.add(future)


def _pack(dataset: object) -> bytes:
    return zlib.compress(pickle.dumps(dataset), level=1)


def _unpack(packed: bytes) -> object:
    return pickle.loads(zlib.decompress(packed))


def _perform(pickled_task: bytes, dataset: object) -> Finished:
    return attempt(pickle.loads(pickled_task), dataset)
