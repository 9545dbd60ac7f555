"""Stopping the processes that a process has started, so that none is left running."""

from contextlib import suppress


def kill_descendants(pid: int | None = None) -> None:
    """Kill all that a process has started, directly or not. By default it is this process."""
    import psutil

    with suppress(psutil.Error):  # it has ended already
        # The youngest first, as the end of a child may end this process before it gets to the rest.
        for descendant in reversed(psutil.Process(pid).children(recursive=True)):
            with suppress(psutil.Error):
                descendant.kill()
