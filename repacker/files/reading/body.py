"""Sorts the rows under a table's header into data, notes and repeats of the header."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from repacker.files.reading.headings import Header, plain
from repacker.files.reading.rows import Row
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.errors import InputError

_NOTES_HEADING = re.compile(r"((foot)?notes?|sources?|legend|key)\s*:?", re.IGNORECASE)
# A comment after `#`; or, perhaps after a footnote's number or sign, two or more words, with no
# semicolon or tab.
_NOTE = re.compile(r"#|(\d{1,2} |\W*)[^\W\d]{2,}[^;\t]* [^;\t]+$")
_SEPARATOR_NAMES = {",": "comma", ";": "semicolon", "\t": "tab"}
_THREE_LETTERS = re.compile(r"[^\W\d]{3}")


class Body(NamedTuple):
    """The body of a table is its rows of data, and the lines of the notes that were skipped."""

    rows: list[Row]
    note_lines: list[int]


def read_body(rows: Iterable[Row], header: Header, file: File, separator: str) -> Body:
    """Read the rows under the header. Raises `InputError` for too many, or for one too wide."""
    body = Body(rows=[], note_lines=[])
    width = len(header.cells)
    is_under_notes_heading = False
    for rows_before, (line, cells) in enumerate(rows):
        if rows_before >= limits.MAX_TABLE_ROWS or len(cells) > limits.MAX_COLUMNS:
            size = f"{limits.MAX_TABLE_ROWS:,} rows or {limits.MAX_COLUMNS:,} columns"
            raise InputError(f"the table is over the limit of {size}", file, line)
        if _NOTES_HEADING.fullmatch("".join(cells).strip()):
            is_under_notes_heading = True

        if _is_note(cells, width) or (is_under_notes_heading and _is_prose(cells, width)):
            body.note_lines.append(line)
        elif len(cells) > width and not header.is_tvstudy:
            cause = _why_too_wide(len(cells) - width, separator, is_first=not body.rows)
            raise InputError(f"has {len(cells)} cells under {width} headings; {cause}", file, line)
        elif not _repeats_header(cells, header):
            body.rows.append((line, cells))
    return body


def _why_too_wide(extra_cells: int, separator: str, is_first: bool) -> str:
    """Ask after the likely cause of a row with more cells than there are headings."""
    question = f"is a {_SEPARATOR_NAMES.get(separator, repr(separator))} unquoted?"
    if is_first and extra_cells == 1:
        return f"{question} Or, if rows start with R's row names, save with row.names = FALSE"
    return question


def _is_note(cells: list[str], width: int) -> bool:
    """Say whether a row is a lone cell of prose, such as a footnote, in a table that is wider.

    A row with another separator is not one.
    """
    return width > 1 and len(cells) == 1 and _NOTE.match(cells[0].strip()) is not None


def _is_prose(cells: list[str], width: int) -> bool:
    """Say whether a row is a lone cell of words, which is enough under a heading like "Notes:".

    In a wide table, a short cell with the footnote's number or sign may come before it.
    """
    filled = [cell.strip() for cell in cells if cell.strip()]
    may_be_numbered = width > 3 and len(filled[0]) < 3
    most_cells = 2 if may_be_numbered else 1
    return len(filled) <= most_cells and _THREE_LETTERS.search(filled[-1]) is not None


def _repeats_header(cells: list[str], header: Header) -> bool:
    if cells[0].isdigit():  # most rows begin with an id, and need no closer look
        return False
    return [plain(cell) for cell in cells] == header.plain_headings
