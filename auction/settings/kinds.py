"""The kinds of value that a setting may take, each with the function that checks one."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple, TypeGuard

from auction.plugins.options import checked_options
from auction.plugins.user_code import is_code, user_code
from auction.rules.band_plan import LOWEST_UHF_CHANNEL
from repacker import InputError
from repacker.files.reading import numbers
from repacker.files.reading.in_memory import (
    STATION_COLUMNS,
    TableLike,
    TableSet,
    is_file,
    list_file,
    table_file,
    table_set,
)
from repacker.files.reading.source import File
from repacker.solver_command import SolverCommand
from repacker.support import arguments
from repacker.support.errors import quoted, suggestion
from repacker.support.limits import MAX_CHANNEL, MAX_NUMBER, MAX_SECONDS

_DECIMALS = 9  # are kept, so that a script's 0.1 + 0.2 names the same design as 0.3
# A comma that groups digits: before exactly three, as in 19,768, or before a 0, as in 2,050.
_THOUSANDS_COMMA = re.compile(r"(?:^|,)[^\d,]*[1-9]\d{0,2},\d{3}(?![\d_eE])|,0\d")
NO_THOUSANDS_COMMAS = "commas separate the revenues: write each without, as 23.1e9"

# The columns of each input table, after the id. The readers look for these, the flags' help names
# them, and they head the cells of a table in memory that has no headings.
INPUT_COLUMNS: Mapping[str, Sequence[str]] = {
    "stations": STATION_COLUMNS,
    "values": ("UHFValue", "HVHFValue", "LVHFValue"),
    "cash_flows": ("MeanCF", "MeanCFMultiples", "MeanLogStick"),
    "volumes": ("Volume",),
    "owners": ("Owner",),
}


class Kind(NamedTuple):
    """A kind of value.

    Attributes:
        check: Given a setting's name and value, returns its plain form or raises `InputError`.
        metavar: What stands for the value after its flag. It is empty if the flag takes none.
        from_text: The type that the command line turns the flag's text into.
        allowed: The range or the columns, in words.
        choices: The names that it may be, if it is one of a few.
        takes_code: Whether a user's own code may stand for a name.
        recorded_as: Its type in a run's summary, if that is not `from_text`.
    """

    check: Callable[[str, Any], object]
    metavar: str
    from_text: type = str
    allowed: str = ""
    choices: tuple[str, ...] = ()
    takes_code: bool = False
    recorded_as: Any = None


def one_of(names: Iterable[str]) -> Kind:
    """The kind that is one of some names, in any letter case."""
    choices = tuple(names)

    def check(name: str, value: object) -> object:
        if isinstance(value, str):
            value = value.lower()
        if value not in choices:
            hint = suggestion(str(value), choices)
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}{hint}")
        return value

    return Kind(check, "NAME", choices=choices)


def name_or_code(names: Iterable[str]) -> Kind:
    """The kind that is a built-in name, a Python object, or `FILE.py:NAME`."""
    by_name = one_of(names)

    def check(name: str, value: object) -> object:
        if is_code(name, value):
            return user_code(name, value)
        if isinstance(value, str | Path) and {".", ":"}.intersection(str(value)):
            raise InputError(f"give your own {name} as FILE.py:NAME, not {quoted(str(value))}")
        return by_name.check(name, arguments.plain(value))

    return by_name._replace(check=check, takes_code=True)


def between(low: int, high: int, excluded: int | None = None) -> Kind:
    """The kind that is a number within bounds, of which one may be `excluded`."""
    allowed = f"a number from {low:,} to {high:,}"
    if excluded == low:
        allowed = f"a number above {low:,} and at most {high:,}"
    elif excluded == high:
        allowed = f"a number that is at least {low:,} and below {high:,}"

    def check(name: str, value: Any) -> object:
        is_real = isinstance(value, Real) and not isinstance(value, bool)
        if is_real and abs(value) <= MAX_NUMBER:
            number = _without_noise(float(value))
            if low <= number <= high and number != excluded:
                return number
        raise arguments.refused(value, name, allowed)

    return Kind(check, "NUMBER", float, allowed)


def or_no_limit(kind: Kind) -> Kind:
    """The same kind, for a limit that `inf` lifts. A study file has no other way to list none."""

    def check(name: str, value: object) -> object:
        return None if value == math.inf else kind.check(name, value)

    return kind._replace(check=check)


def _input(in_memory: Callable[[Any, str], object], metavar: str, allowed: str = "") -> Kind:
    """The kind that is a path, or else a Python object that `in_memory` makes stand for a file."""

    def check(name: str, given: TableLike) -> object:
        if isinstance(given, File | TableSet):
            return given
        if is_file(given):
            return arguments.path_argument(given, name)
        return in_memory(given, name)

    return Kind(check, metavar, Path, allowed, recorded_as=str)


def table(name: str) -> Kind:
    """The kind that is one of the tables of `INPUT_COLUMNS`."""
    columns = INPUT_COLUMNS[name]
    allowed = "" if name == "stations" else f"columns: {', '.join(['FacID', *columns])}"
    return _input(lambda given, name: table_file(given, name, columns), "FILE", allowed)


def _plan_in_memory(given: TableLike, name: str) -> File:
    return table_file(given, name, ["channel"], ids_may_start_at_0=True)


def _reserves_in_memory(given: TableLike, name: str) -> File:
    """A table whose index holds the areas or the call signs gets that as a column."""
    if hasattr(given, "columns") and getattr(getattr(given, "index", None), "name", None):
        given = given.reset_index()
    return table_file(given, name, ["Reserve"])


def _results_in_memory(given: object, name: str) -> TableSet:
    if not isinstance(given, Mapping):
        raise arguments.refused(given, name, "a folder, or a dict of its tables by name")
    return table_set(given, name, "reverse-")


def _whole(name: str, value: object) -> int:
    return arguments.whole(_without_noise(value), name, low=0)


def _switch(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def _without_noise(value: Any) -> Any:
    """A float without the error that arithmetic leaves in its last digits. Anything else as is."""
    if not isinstance(value, float):
        return value
    significant = float(f"{value:.{sys.float_info.dig}g}")
    return arguments.plain(round(significant, _DECIMALS))


def _rising_channels(name: str, value: Any) -> tuple[int, ...]:
    """The stages' targets, from a list, one number, or text with commas between them."""
    expected = f"a rising list of channels from {LOWEST_UHF_CHANNEL} to {MAX_CHANNEL}, as 29,33,36"
    try:
        if isinstance(value, str):
            channels = [numbers.channel(word) for word in value.split(",")]
        else:
            channels = arguments.wholes([value] if _is_number(value) else value, name)
    except ValueError:
        raise arguments.refused(value, name, expected) from None
    rises = all(earlier < later for earlier, later in pairwise(channels))
    if not (
        channels and rises and LOWEST_UHF_CHANNEL <= channels[0] <= channels[-1] <= MAX_CHANNEL
    ):
        raise arguments.refused(value, name, expected)
    return tuple(channels)


def _dollars(name: str, amount: object) -> int:
    """Whole dollars, from a number or from text."""
    if isinstance(amount, str) and numbers.may_have_thousands(amount) and "." in amount:
        raise InputError(f"{name} {quoted(amount)} is ambiguous; write whole dollars, as 500000")
    try:
        return numbers.bounded(str(_without_noise(amount)), name, 0, MAX_NUMBER, ".")
    except ValueError as error:
        raise InputError(str(error)) from None


def _amounts(name: str, value: object) -> tuple[int, ...]:
    """Whole dollars for each stage, from a list, one number, or text with commas between them."""
    amounts: Sequence[object]
    if isinstance(value, str):
        if _THOUSANDS_COMMA.search(value):
            raise InputError(NO_THOUSANDS_COMMAS)
        amounts = value.split(",")
    elif _is_number(value):
        amounts = [value]
    elif isinstance(value, list | tuple) and value:
        amounts = value
    else:
        raise InputError(f"revenues must be a list of amounts, not {value!r}")
    return tuple(_dollars(name, amount) for amount in amounts)


def _seconds(name: str, value: object) -> float:
    if not _is_number(value) or not 0 < value <= MAX_SECONDS:
        raise InputError(f"{name} must be a positive number of seconds, not {value!r}")
    return float(value)


def _is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


WHOLE = Kind(_whole, "N", int)
SWITCH = Kind(_switch, "", bool)
SECONDS = Kind(_seconds, "SECONDS", float)
DOLLARS = Kind(_dollars, "DOLLARS", recorded_as=int)
AMOUNTS = Kind(_amounts, "A,B,...", recorded_as=list[int])
CHANNELS = Kind(_rising_channels, "A,B,...", recorded_as=list[int])
POSITIVE = between(0, 1_000_000, excluded=0)  # the limit keeps sums of dollars within 64 bits
EXPONENT = between(0, 4)  # at 4, all but the largest stations are down to a volume of 1
PER_PERSON = between(0, 1_000_000)._replace(metavar="DOLLARS")  # which may have cents
FACTOR = between(0, 1_000_000)._replace(metavar="FACTOR")
OPTIONS = Kind(lambda _, given: checked_options(given), "NAME=VALUE", recorded_as=dict[str, Any])
COMMAND = Kind(lambda _, given: SolverCommand.of(given), "COMMAND")
STATION_LIST = _input(list_file, "FILE")
PLAN = _input(_plan_in_memory, "PLAN")
RESERVES = _input(_reserves_in_memory, "FILE", "columns: FacID or Area, and Reserve or PerPerson")
FCC_RESULTS = _input(_results_in_memory, "DIR")
