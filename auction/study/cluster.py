"""Running tasks on a Dask cluster. Data goes out, and results come back, over its connections."""

import pickle
import warnings
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any

from auction.study.tasks import Finished, Key, Task, perform
from repacker import Dataset, InputError

_CONNECT_SECONDS = 10
_QUEUED_PER_THREAD = 2
_LEAST_QUEUED = 16


def _unpack(packed: bytes) -> Any:
    return pickle.loads(zlib.decompress(packed))


def _perform(task: bytes, data: Dataset) -> Finished:
    return perform(pickle.loads(task), data)


def run_on_cluster(
    tasks: Iterator[Task | Finished],
    datasets: Sequence[Dataset],
    address: str,
    notify: Callable[[Iterable[str]], None],
) -> Generator[Finished, None, None]:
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
        if not client.nthreads():
            notify([f"waiting for workers to join {address}"])
        # Submitted and not scattered, so that the scheduler can give it again if a worker dies.
        data = [client.submit(_unpack, zlib.compress(pickle.dumps(d), 1)) for d in datasets]
        running, keys = as_completed(loop=client.loop), dict[Any, Key]()
        while True:
            room = max(_QUEUED_PER_THREAD * sum(client.nthreads().values()), _LEAST_QUEUED)
            while len(keys) < room and (task := next(tasks, None)) is not None:
                if isinstance(task, Task):
                    future = client.submit(
                        _perform, pickle.dumps(task), data[task.data], pure=False
                    )
                    keys[future] = task.key
                    running.add(future)
                else:
                    yield task
            if not keys:
                return
            future = next(running)
            key = keys.pop(future)
            try:
                finished = future.result()
            except Exception as error:
                if client.status != "running":
                    raise InputError("lost the scheduler; run again to resume", address) from None
                finished = key, f"{type(error).__name__}: {error}"
            yield finished
