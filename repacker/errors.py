"""How bad input is reported."""

import sys
from collections.abc import Collection, Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Input that cannot be used. Its text is one line: file, line and cause."""

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        place = "" if file is None else f"{file}: " if line is None else f"{file}:{line}: "
        super().__init__(printable(place + cause))


def printable(text: str) -> str:
    """Escape line breaks and terminal control codes, so that users' text stays text."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(items: Collection[object], noun: str = "station") -> str:
    """Say how many there are and name the first few: '2 stations (87, 125)'."""
    shown = [str(item) for item, _ in zip(items, range(5), strict=False)]
    more = ", ..." if len(items) > len(shown) else ""
    return f"{len(items):,} {noun}{'s' * (len(items) != 1)} ({', '.join(shown)}{more})"


def suggestion(word: str, known: Collection[str]) -> str:
    close = get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]!r}?" if close else ""


def notify(notices: Iterable[str]) -> None:
    for notice in notices:
        prefix = "" if notice.startswith("warning:") else "note: "
        print(prefix + printable(notice), file=sys.stderr)
