"""Collecting what a user should be told about the inputs and the result.

A *note* says how something was read. A *warning* says that the result may not be what was meant.
Results keep each notice as a line of text, and only this module knows how the two differ there.
"""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator

from repacker.support.errors import printable

_WARNING = "warning: "


class Notices:
    """The notices so far, in order. Iterating gives their lines.

    Args:
        earlier: Lines to start with.
        listener: Is given each later line as it comes, such as `print_notice`.
    """

    def __init__(
        self, earlier: Iterable[str] = (), listener: Callable[[str], None] | None = None
    ) -> None:
        self._lines = list(earlier)
        self._listener = listener

    def __iter__(self) -> Iterator[str]:
        return iter(self._lines)

    def note(self, text: str) -> None:
        self.extend([text])

    def warn(self, text: str) -> None:
        self.extend([_WARNING + text])

    def extend(self, lines: Iterable[str]) -> None:
        """Add the lines of another collector, or of a result."""
        for line in lines:
            self._lines.append(line)
            if self._listener:
                self._listener(line)


def text_of(line: str) -> str:
    return line.removeprefix(_WARNING)


def warnings_among(lines: Iterable[str]) -> list[str]:
    """Return the text of each line that is a warning."""
    return [text_of(line) for line in lines if line.startswith(_WARNING)]


def print_notice(line: str) -> None:
    """Print a notice to standard error, marked as a warning or as a note."""
    mark = "" if line.startswith(_WARNING) else "note: "
    print(mark + printable(line), file=sys.stderr)


def notify(lines: Iterable[str]) -> None:
    for line in lines:
        print_notice(line)


def warn_in_python(line: str) -> None:
    """Give a warning as a `UserWarning`, and drop a note."""
    for text in warnings_among([line]):
        warnings.warn(text, stacklevel=2)
