"""The limits and the progress bar that `assign` and `clear` share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from repacker import arguments
from repacker.checker import Limit
from repacker.errors import InputError
from repacker.packing.optimiser import SearchOptions
from repacker.parameters import PACKING


def requested(time_limit: float | None, effort: str | None, seed: int) -> SearchOptions:
    if time_limit is not None and not 0 < arguments.real(time_limit, "time_limit") <= 1e8:
        raise InputError(f"time_limit must be a positive number of seconds, not {time_limit}")
    limit, seed = Limit(effort, time_limit), arguments.whole(seed, "seed", low=0)
    return SearchOptions(limit, PACKING.command_shares, seed, threads=2, stops_gently=True)


@contextmanager
def watched(
    options: SearchOptions, progress: bool, words: Callable[[int, int], str]
) -> Iterator[SearchOptions]:
    """With a line on standard error that has the `words` for the loss and its bound."""
    if not arguments.flag(progress, "progress"):
        yield options
        return
    from tqdm import tqdm

    with tqdm(leave=False, bar_format="{elapsed} {desc}", desc="searching") as bar:
        yield replace(options, watch=lambda *ends: bar.set_description_str(words(*ends)))
