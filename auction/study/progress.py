"""Showing how far a study has got: a bar on a terminal, and plain lines in a log."""

import sys

from tqdm import tqdm

from auction.study.tasks import RunKey


class StudyProgress:
    """Counts the runs that have ended, from `done` up to `total`, on stderr if it is `shown`."""

    def __init__(self, done: int, total: int, shown: bool) -> None:
        self._done = done
        self._total = total
        on_terminal = sys.stderr.isatty()
        self._in_lines = shown and not on_terminal
        as_bar = shown and on_terminal
        self._bar = tqdm(total=total, initial=done, unit="run", disable=not as_bar)

    def count(self, key: RunKey, *, failed: bool) -> None:
        """Note one more run that has ended."""
        self._done += 1
        self._bar.update()
        if self._in_lines:
            ending = "failed" if failed else "finished"
            print(f"{self._done:,} of {self._total:,}: {key} {ending}", file=sys.stderr, flush=True)

    def close(self) -> None:
        self._bar.close()
