"""How bad input is reported: the error, and the phrases that errors and notices share."""

from collections.abc import Collection
from difflib import get_close_matches
from itertools import islice

_MOST_CHARACTERS_QUOTED = 40
_MOST_ITEMS_NAMED = 5


class InputError(ValueError):
    """This error says that some input cannot be used. Its text is one line: file, line and cause.

    Args:
        cause: What is wrong.
        file: The file, or whatever else the input came from.
        line: The line of the file, counting from 1. It is shown only with a file.
    """

    def __init__(self, cause: str, file: object = None, line: int | None = None) -> None:
        if file is None:
            place = ""
        elif line is None:
            place = f"{file}: "
        else:
            place = f"{file}:{line}: "
        super().__init__(printable(place + cause))


def printable(text: str) -> str:
    """Escape line breaks and terminal control codes, so that users' text stays text."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def quoted(text: str) -> str:
    """Put users' text in quotation marks, cut short if it is long."""
    if len(text) > _MOST_CHARACTERS_QUOTED:
        text = text[: _MOST_CHARACTERS_QUOTED - len("...")] + "..."
    return repr(text)


def counted(items: Collection[object], noun: str = "station") -> str:
    """Say how many there are and name the first few: '2 stations (87, 125)'."""
    names = [str(item) for item in islice(items, _MOST_ITEMS_NAMED)]
    if len(items) > len(names):
        names.append("...")
    nouns = noun if len(items) == 1 else f"{noun}s"
    return f"{len(items):,} {nouns} ({', '.join(names)})"


def suggestion(word: str, known: Collection[str]) -> str:
    """Return an ending for a message that offers the closest known word, if any is close."""
    close = get_close_matches(word, known, n=1)
    return f"; did you mean {close[0]!r}?" if close else ""
