"""Numbers as people and spreadsheets write them."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from repacker import limits
from repacker.errors import quoted

_DECORATION = re.compile(r"^'|^=\"|\"$|^US(?=\$)|\$|^USD|USD$")
_SPACING = re.compile("[ '\u2019\u00a0\u202f\u2009]")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:([.,_])\d{3})+")  # a whole number with separators
_UNGROUPED = re.compile(r"[+-]?[1-9]\d{3,}")  # one that is large enough to have them


def _pattern(point: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{grouping}_][0-9]{{3}})+"
    fraction = rf"[{point}][0-9]"
    return re.compile(
        rf"[+-]?(?:(?:{whole})(?:{fraction}*)?|{fraction}+)(?:[eE][+-]?[0-9]{{1,3}})?"
    )


_WITH_POINT = _pattern(".", ",")
_WITH_COMMA = _pattern(",", ".")


def _bare(cell: str) -> str:
    text = _DECORATION.sub("", cell.strip()).strip().replace("\u2212", "-")
    if text.startswith("(") and text.endswith(")"):
        text = "-" + text[1:-1].strip()
    return _SPACING.sub("_", text)


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """The decimal mark that a file's numbers show, or None where they leave it open."""
    marks = set()
    for cell in cells:
        if "." in cell or "," in cell:
            text = _bare(cell)
            point, comma = _WITH_POINT.fullmatch(text), _WITH_COMMA.fullmatch(text)
            if bool(point) != bool(comma):
                marks.add("." if point else ",")
    if not marks and separator == ",":
        return "."
    return marks.pop() if len(marks) == 1 else None


def may_have_thousands(cell: str) -> bool:
    """Whether a cell is like 1,234 or 50.000, whose mark could be either kind."""
    return ("." in cell or "," in cell) and _EITHER_WAY.fullmatch(_bare(cell)) is not None


def grouped_examples(cells: Iterable[str]) -> dict[str, str]:
    """For each mark that seems to separate the thousands of a whole number, one such cell."""
    found: dict[str, str] = {}
    for cell in cells:
        if grouped := _GROUPED.fullmatch(_bare(cell)):
            found.setdefault(grouped[1], cell)
    return found


class Style(NamedTuple):
    """Examples of the large whole numbers in a column, and of those in its table."""

    grouped: Mapping[str, str]
    ungrouped: str | None
    grouped_elsewhere: Mapping[str, str]

    @classmethod
    def of(cls, cells: list[str], grouped_elsewhere: Mapping[str, str]) -> "Style":
        ungrouped = next((cell for cell in cells if _UNGROUPED.fullmatch(_bare(cell))), None)
        return cls(grouped_examples(cells), ungrouped, grouped_elsewhere)

    def contradicting(self, cell: str, mark: str | None) -> str | None:
        """A whole number that casts doubt on reading a cell such as 50.000 as having decimals.

        A program that pads decimals with zeros does so for the other numbers too.
        """
        text = _bare(cell)
        if text[-4] != mark:
            return None
        is_padded = text.endswith("0")
        examples = self.grouped_elsewhere if is_padded else self.grouped
        others = [example for separator, example in examples.items() if separator != mark]
        if others:
            return others[0]
        return self.ungrouped if is_padded else None


def number(cell: str, mark: str | None = None, *, whole: bool = False) -> Decimal:
    """Parse a cell exactly. `mark` settles forms like 1,234. Raises ValueError with the cause."""
    if len(cell) < 13 and cell.isascii() and cell.isdigit():
        return Decimal(cell)
    text = _bare(cell)
    if _EITHER_WAY.fullmatch(text):
        if mark is None and whole and not text.endswith("000"):
            mark = "." if "," in text else ","  # only one reading is a whole number
        if mark is None:
            raise ValueError(
                f"{quoted(cell)} is ambiguous: its mark may separate thousands or decimals; "
                "save the file without thousands separators"
            )
    elif _WITH_POINT.fullmatch(text):
        mark = "."
    elif _WITH_COMMA.fullmatch(text):
        mark = ","
    else:
        raise ValueError(f"{quoted(cell)} is not a finite number" if text else "is missing")
    grouping = "," if mark == "." else "."
    value = Decimal(text.replace(grouping, "").replace("_", "").replace(mark, "."))
    if abs(value) > limits.MAX_NUMBER:
        raise ValueError(f"{quoted(cell)} is over the limit of {limits.MAX_NUMBER:,}")
    if whole and value != value.to_integral_value():
        raise ValueError(f"{quoted(cell)} is not a whole number")
    return value


def is_number(cell: str) -> bool:
    text = _bare(cell)
    return bool(_WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text))


def bounded(cell: str, what: str, low: int, high: int, mark: str | None = None) -> int:
    """A whole number within bounds. Raises ValueError with the cause."""
    try:
        plain = cell.isascii() and cell.isdigit() and len(cell) <= max(len(str(high)), 11)
        value = int(cell) if plain else int(number(cell, mark, whole=True))
    except ValueError as error:
        raise ValueError(f"{what} {error}") from None
    if not low <= value <= high:
        raise ValueError(f"{what} {value} is outside the limits, {low} to {high:,}")
    return value


def station_id(cell: str, mark: str | None = None) -> int:
    return bounded(cell, "station", 0, limits.MAX_STATION_ID, mark)


def channel(cell: str, mark: str | None = None) -> int:
    return bounded(cell, "channel", 1, limits.MAX_CHANNEL, mark)
