"""Checks what Python callers pass, and makes it plain.

A notebook passes numpy and pandas objects, and paths with `~`. Each function here takes a value
and the name of its argument. It gives built-in types, or raises an `InputError` with that name.
"""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from repacker.support.errors import InputError
from repacker.support.limits import MAX_WHOLE

T = TypeVar("T")
_MOST_CHARACTERS_SHOWN = 60  # of a value that is refused


def refused(value: object, name: str, expected: str) -> InputError:
    """Return the error that says what an argument must be, and what it was."""
    shown = " ".join(repr(value).split())
    if len(shown) > _MOST_CHARACTERS_SHOWN:
        shown = shown[:_MOST_CHARACTERS_SHOWN] + "..."
    return InputError(f"{name} must be {expected}, not {shown}")


def plain(value: Any) -> Any:
    """Turn a numpy scalar into a built-in, an array or Series into a list, and 3.0 into 3."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return value


def whole(value: object, name: str, low: float = -math.inf) -> int:
    """Return a whole number from `low` to `MAX_WHOLE`. True and False are refused."""
    number = value if type(value) is int else plain(value)
    if isinstance(number, int) and not isinstance(number, bool) and low <= number <= MAX_WHOLE:
        return int(number)
    if isinstance(number, int) and number > MAX_WHOLE:
        raise refused(value, name, f"at most {MAX_WHOLE:,}")
    if low > -math.inf:
        raise refused(value, name, f"a whole number, {low} or more")
    raise refused(value, name, "a whole number")


def real(value: object, name: str) -> Any:
    """Return an int, a float or a fraction, and never NaN."""
    number = plain(value)
    if isinstance(number, bool) or not isinstance(number, numbers.Real) or math.isnan(number):
        raise refused(value, name, "a number")
    return number


def flag(value: object, name: str) -> bool:
    """Return True or False, for one of those or a whole number."""
    if not isinstance(plain(value), int):
        raise refused(value, name, "true or false")
    return bool(value)


def choice(value: object, name: str, known: Iterable[str]) -> str:
    """Return a word that is one of those known."""
    if not isinstance(value, str) or value not in known:
        raise refused(value, name, f"one of {', '.join(known)}")
    return str(value)


def instance(value: object, name: str, kind: type[T]) -> T:
    """Return the value, which must be of this class."""
    if not isinstance(value, kind):
        raise refused(value, name, f"a {kind.__name__}")
    return value


def function(value: T, name: str) -> T:
    """Return the value, which must be callable."""
    if not callable(value):
        raise refused(value, name, "a function")
    return value


def listed(values: object, name: str) -> list[Any]:
    """Return the items of a list, set or array, the values of a Series or the keys of a dict."""
    items = plain(values)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise refused(values, name, "a list")
    return list(items)


def wholes(values: object, name: str) -> list[int]:
    """Return a list of whole numbers, from anything that `listed` takes."""
    items = listed(values, name)
    if set(map(type, items)) <= {int}:  # as they are for every domain of a national band
        return list(items)
    return [whole(item, f"each of {name}") for item in items]


def mapped(
    table: Any,
    name: str,
    value: Callable[[Any, str], T],
    key: Callable[[Any, str], Any] = whole,
) -> dict[Any, T]:
    """Return a dict from a mapping, or from a Series by its index.

    `value` converts each entry and `key` each id. They are functions like those of this module.
    """
    is_from_pandas = hasattr(table, "items") and hasattr(table, "ndim")
    if not isinstance(table, Mapping) and not is_from_pandas:
        raise refused(table, name, "a dict or a Series")
    key_name = f"each id in {name}"
    value_name = f"each entry of {name}"
    converted = {key(label, key_name): value(entry, value_name) for label, entry in table.items()}
    if len(converted) < len(table):
        raise InputError(f"{name} lists an id twice")
    return converted


def path_argument(value: object, name: str = "a path") -> Path:
    """Return a path, with a leading `~` expanded to the home folder."""
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise refused(value, name, "a file name")
    return Path(os.path.expanduser(text))
