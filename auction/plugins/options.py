"""The options of a user's code: plain values by name, which a run's summary can hold."""

import json
import math
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from repacker import InputError
from repacker.support import arguments
from repacker.support.errors import quoted

Options = Mapping[str, Any]
GIVEN_BY_THE_RUN = ("market", "rng")  # parameters that no option may fill
_MOST_LEVELS = 8  # of lists and tables within an option


def checked_options(given: object) -> dict[str, Any] | None:
    """The options from a dict, or from texts such as `power=0.8`. None if there are none."""
    if isinstance(given, list | tuple) and all(isinstance(text, str) for text in given):
        given = _parsed(given)
    if not isinstance(given, Mapping):
        raise arguments.refused(given, "options", "a dict by name")
    options = {}
    for name in sorted(given, key=str):
        if not (isinstance(name, str) and name.isidentifier()):
            raise InputError(f"{quoted(str(name))} is not a name that an option can have")
        if name in GIVEN_BY_THE_RUN:
            raise InputError(f"{name} comes from the run, and so cannot be an option")
        options[name] = plain_option(given[name], f"the option {name}")
    return options or None


def plain_option(value: Any, name: str, level: int = 0) -> Any:
    """An option's value in the types of JSON. Raises `InputError` if it has no such form."""
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        value = value.tolist()
    if value is None or type(value) in (bool, int, str):
        return value
    if type(value) is float and math.isfinite(value):
        return value
    if isinstance(value, list | tuple) and level < _MOST_LEVELS:
        return [plain_option(item, name, level + 1) for item in value]
    is_table = isinstance(value, Mapping) and all(isinstance(key, str) for key in value)
    if is_table and level < _MOST_LEVELS:
        return {key: plain_option(value[key], name, level + 1) for key in value}
    raise arguments.refused(value, name, "a finite number, text, true or false, or a list of those")


def _parsed(assignments: Iterable[str]) -> dict[str, Any]:
    """The options of `--option NAME=VALUE`."""
    options = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().replace("-", "_")
        if not equals:
            raise InputError(f"--option takes NAME=VALUE, not {quoted(assignment)}")
        if name in options:
            raise InputError(f"the option {name} is given twice")
        options[name] = _value_of(text.strip())
    return options


def _value_of(text: str) -> Any:
    """A value as a study file or Python would write it. Anything else is text."""
    constants = {"True": True, "False": False, "None": None}
    if text in constants:
        return constants[text]
    try:
        return plain_option(tomllib.loads(f"value = {text}")["value"], "an option")
    except (ValueError, RecursionError):
        pass
    try:
        return float(text)  # such as .5, which TOML does not allow
    except ValueError:
        return text


def option_text(value: Any) -> str:
    """A value as `--option` would read it back."""
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    if isinstance(value, dict):
        pairs = [f"{_as_toml(key)} = {_as_toml(item)}" for key, item in value.items()]
        return f"{{{', '.join(pairs)}}}"
    if value is None or (isinstance(value, str) and _value_of(value.strip()) == value):
        return str(value)
    return json.dumps(value, ensure_ascii=False)


def _as_toml(value: Any) -> str:
    if isinstance(value, list | dict):
        return option_text(value)
    return json.dumps(value, ensure_ascii=False)
