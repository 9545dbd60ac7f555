"""The limits and the progress bar that `assign` and `clear` share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from repacker.checker import Limit
from repacker.packing.optimiser import SearchOptions
from repacker.search.parameters import PACKING
from repacker.support import arguments
from repacker.support.errors import InputError
from repacker.support.limits import MAX_SECONDS


def requested(time_limit: float | None, effort: str | None, seed: int) -> SearchOptions:
    """Check a command's limits and seed, and return its search's options."""
    if time_limit is not None and not 0 < arguments.real(time_limit, "time_limit") <= MAX_SECONDS:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit}")
    limit = Limit(effort, time_limit)
    seed = arguments.whole(seed, "seed", low=0)
    return SearchOptions(limit, PACKING.command_shares, seed, threads=2, stops_gently=True)


@contextmanager
def watched(
    options: SearchOptions, progress: bool, describe: Callable[[int, int], str]
) -> Iterator[SearchOptions]:
    """Yield the options. With `progress`, they show the loss and its bound on standard error."""
    if not arguments.flag(progress, "progress"):
        yield options
        return
    from tqdm import tqdm

    with tqdm(leave=False, bar_format="{elapsed} {desc}", desc="searching") as bar:

        def watch(loss: int, bound: int) -> None:
            bar.set_description_str(describe(loss, bound))

        yield replace(options, watch=watch)
