"""What Python callers pass, made plain: a notebook's numpy and pandas objects, and paths with `~`.

Each function gives built-in types, or raises an `InputError` that names the argument.
"""

import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeVar

from repacker.errors import InputError

T = TypeVar("T")


def refused(value: object, name: str, wanted: str) -> InputError:
    shown = " ".join(repr(value).split())
    return InputError(f"{name} must be {wanted}, not {shown[:60]}{'...' * (len(shown) > 60)}")


def plain(value: Any) -> Any:
    """A numpy scalar as a built-in, an array or Series as a list, a whole float as an int."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return int(value) if isinstance(value, float) and value.is_integer() else value


def whole(value: object, name: str, low: float = -math.inf) -> int:
    number = value if type(value) is int else plain(value)
    if isinstance(number, bool) or not isinstance(number, int) or not low <= number < 2**63:
        raise refused(value, name, "a whole number" + f", {low} or more" * (low > -math.inf))
    return int(number)


def real(value: object, name: str) -> Any:
    """An int, a float or a fraction, and never NaN."""
    number = plain(value)
    if isinstance(number, bool) or not isinstance(number, numbers.Real) or math.isnan(number):
        raise refused(value, name, "a number")
    return number


def flag(value: object, name: str) -> bool:
    if not isinstance(plain(value), int):
        raise refused(value, name, "true or false")
    return bool(value)


def choice(value: object, name: str, known: Iterable[str]) -> str:
    if not isinstance(value, str) or value not in known:
        raise refused(value, name, f"one of {', '.join(known)}")
    return str(value)


def instance(value: object, name: str, kind: type[T]) -> T:
    if not isinstance(value, kind):
        raise refused(value, name, f"a {kind.__name__}")
    return value


def function(value: T, name: str) -> T:
    if not callable(value):
        raise refused(value, name, "a function")
    return value


def listed(values: object, name: str) -> list[Any]:
    """The items of a list, set or array, the values of a Series or the keys of a dict."""
    items = plain(values)
    if isinstance(items, str | bytes) or not isinstance(items, Iterable):
        raise refused(values, name, "a list")
    return list(items)


def wholes(values: object, name: str) -> list[int]:
    return [v if type(v) is int else whole(v, f"each of {name}") for v in listed(values, name)]


def mapped(
    table: Any,
    name: str,
    value: Callable[[Any, str], T],
    key: Callable[[Any, str], Any] = whole,
) -> dict[Any, T]:
    """A dict from a mapping, or from a Series by its index, with keys and values converted."""
    if not isinstance(table, Mapping) and not (hasattr(table, "items") and hasattr(table, "ndim")):
        raise refused(table, name, "a dict or a Series")
    keys, values = f"each id in {name}", f"each entry of {name}"
    found = {key(k, keys): value(v, values) for k, v in table.items()}
    if len(found) < len(table):
        raise InputError(f"{name} lists an id twice")
    return found


def path_argument(value: object, name: str = "a path") -> Path:
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise refused(value, name, "a file name")
    return Path(os.path.expanduser(text))
