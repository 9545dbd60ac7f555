"""Reads numbers as people and spreadsheets write them.

A *mark* is a point or a comma. Either may be the decimal mark, and then the other separates
thousands. So a cell such as 1,234 can be read only once the rest of its file has shown which.
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from repacker.support import limits
from repacker.support.errors import quoted

# Dollar signs, and what a spreadsheet puts round a number to keep it as text: '87 and ="87".
_DECORATION = re.compile(r"^'|^=\"|\"$|^US(?=\$)|\$|^USD|USD$")
_SPACING = re.compile("[ '\u2019\u00a0\u202f\u2009]")  # spaces and apostrophes between thousands
_MINUS_SIGN = "\u2212"
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # its one mark could be of either kind
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:(?P<separator>[.,_])\d{3})+")  # whole, as 1,250,000
_UNGROUPED = re.compile(r"[+-]?[1-9]\d{3,}")  # whole, and large enough to have had separators
_OTHER_MARK = {".": ",", ",": "."}
_MOST_PLAIN_DIGITS = 12  # so few cannot be over `limits.MAX_NUMBER`


def _number_pattern(decimal: str) -> re.Pattern[str]:
    """Return the pattern of a number with this decimal mark, and perhaps with separators."""
    thousands = _OTHER_MARK[decimal]
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}_][0-9]{{3}})+"
    digits = rf"(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+"
    exponent = r"[eE][+-]?[0-9]{1,3}"
    return re.compile(rf"[+-]?(?:{digits})(?:{exponent})?")


_WITH_DECIMAL_POINT = _number_pattern(".")
_WITH_DECIMAL_COMMA = _number_pattern(",")


def _bare(cell: str) -> str:
    """Return a cell without its decoration, with a plain minus, and with `_` for any spacing."""
    text = _DECORATION.sub("", cell.strip()).strip().replace(_MINUS_SIGN, "-")
    if text.startswith("(") and text.endswith(")"):  # an accountant's negative number
        text = "-" + text[1:-1].strip()
    return _SPACING.sub("_", text)


def _has_mark(cell: str) -> bool:
    return "." in cell or "," in cell


def decimal_mark(cells: Iterable[str], separator: str) -> str | None:
    """Return the decimal mark that a file's numbers show, or None where they leave it open.

    If they show none, a file whose cells are separated by commas has decimal points.
    """
    marks = set()
    for cell in filter(_has_mark, cells):
        text = _bare(cell)
        fits_point = _WITH_DECIMAL_POINT.fullmatch(text)
        fits_comma = _WITH_DECIMAL_COMMA.fullmatch(text)
        if fits_point and not fits_comma:
            marks.add(".")
        elif fits_comma and not fits_point:
            marks.add(",")
    if not marks and separator == ",":
        return "."
    return marks.pop() if len(marks) == 1 else None


def may_have_thousands(cell: str) -> bool:
    """Say whether a cell is like 1,234 or 50.000, whose mark could be of either kind."""
    return _has_mark(cell) and _AMBIGUOUS.fullmatch(_bare(cell)) is not None


def grouped_examples(cells: Iterable[str]) -> dict[str, str]:
    """Return one cell for each character that seems to separate a whole number's thousands."""
    examples: dict[str, str] = {}
    for cell in cells:
        if match := _GROUPED.fullmatch(_bare(cell)):
            examples.setdefault(match["separator"], cell)
    return examples


class NumberStyle(NamedTuple):
    """A column's style is the way in which it, and its table, write large whole numbers.

    Attributes:
        grouped: A cell of the column, such as 250,000, for each separator of thousands in it.
        ungrouped: A cell of the column such as 250000, if there is one.
        grouped_in_table: The same as `grouped`, for all the columns that are read.
    """

    grouped: Mapping[str, str]
    ungrouped: str | None
    grouped_in_table: Mapping[str, str]

    @classmethod
    def of(cls, cells: list[str], grouped_in_table: Mapping[str, str]) -> "NumberStyle":
        """Return the style of the column with these cells."""
        ungrouped = (cell for cell in cells if _UNGROUPED.fullmatch(_bare(cell)))
        return cls(grouped_examples(cells), next(ungrouped, None), grouped_in_table)

    def contradicting(self, cell: str, mark: str | None) -> str | None:
        """Return a whole number that casts doubt on reading a cell like 50.000 as having decimals.

        A program that pads decimals with zeros does so for the other numbers too.
        """
        text = _bare(cell)
        mark_before_last_three_digits = text[-4]
        if mark_before_last_three_digits != mark:  # so it is not read as having decimals
            return None
        is_padded = text.endswith("0")
        examples = self.grouped_in_table if is_padded else self.grouped
        for separator, example in examples.items():
            if separator != mark:
                return example
        return self.ungrouped if is_padded else None


def number(cell: str, mark: str | None = None, *, whole: bool = False) -> Decimal:
    """Parse a cell exactly, or raise a ValueError with the cause.

    `mark` is the file's decimal mark, which settles forms like 1,234. With `whole`, the number
    may have no fraction.
    """
    if len(cell) <= _MOST_PLAIN_DIGITS and cell.isascii() and cell.isdigit():
        return Decimal(cell)
    text = _bare(cell)
    if _AMBIGUOUS.fullmatch(text):
        decimal = mark or _only_possible_mark(cell, whole)
    elif _WITH_DECIMAL_POINT.fullmatch(text):
        decimal = "."
    elif _WITH_DECIMAL_COMMA.fullmatch(text):
        decimal = ","
    elif text:
        raise ValueError(f"{quoted(cell)} is not a finite number")
    else:
        raise ValueError("is missing")
    without_thousands = text.replace(_OTHER_MARK[decimal], "").replace("_", "")
    value = Decimal(without_thousands.replace(decimal, "."))
    if abs(value) > limits.MAX_NUMBER:
        raise ValueError(f"{quoted(cell)} is over the limit of {limits.MAX_NUMBER:,}")
    if whole and value != value.to_integral_value():
        raise ValueError(f"{quoted(cell)} is not a whole number")
    return value


def _only_possible_mark(cell: str, whole: bool) -> str:
    """Return the decimal mark for a cell like 1,234, if only one reading is a whole number."""
    text = _bare(cell)
    if whole and not text.endswith("000"):
        return "." if "," in text else ","  # the mark that it has separates thousands
    raise ValueError(
        f"{quoted(cell)} is ambiguous: its mark may separate thousands or decimals; "
        "save the file without thousands separators"
    )


def is_number(cell: str) -> bool:
    """Say whether a cell is a number, with either decimal mark."""
    text = _bare(cell)
    return bool(_WITH_DECIMAL_POINT.fullmatch(text) or _WITH_DECIMAL_COMMA.fullmatch(text))


def bounded(cell: str, what: str, low: int, high: int, mark: str | None = None) -> int:
    """Parse a whole number from `low` to `high`, or raise a ValueError that begins with `what`."""
    # Plain digits skip `number`, and so its limit, which `high` may be above.
    is_plain = (
        cell.isascii() and cell.isdigit() and len(cell) <= max(len(str(high)), _MOST_PLAIN_DIGITS)
    )
    try:
        value = int(cell) if is_plain else int(number(cell, mark, whole=True))
    except ValueError as error:
        raise ValueError(f"{what} {error}") from None
    if not low <= value <= high:
        raise ValueError(f"{what} {value} is outside the limits, {low} to {high:,}")
    return value


def station_id(cell: str) -> int:
    """Parse a facility id, or raise a ValueError with the cause."""
    return bounded(cell, "station", 0, limits.MAX_STATION_ID)


def channel(cell: str) -> int:
    """Parse a channel number, or raise a ValueError with the cause."""
    return bounded(cell, "channel", 1, limits.MAX_CHANNEL)
