"""Notices for the columns that a reader passes over, where they could change the meaning."""

from collections.abc import Collection

from repacker.errors import quoted
from repacker.files.reading import numbers, yes_no
from repacker.files.reading.table import Table, plain, words_of

# The beginnings of the words that head a column which says whether a row counts.
_SELECTING = (
    *("keep", "kept", "withh", "includ", "exclud", "select", "chosen", "only", "skip", "drop"),
    *("remov", "omit", "ignor", "delet", "clear", "activ", "enabl", "participat", "use", "stay"),
)
# Columns of a run's own table or the FCC's, which may happen to hold only 0 and 1.
_NUMBERS = ("stage", "round", "baseprice", "site", "az")
_LEAST_KEY_LETTERS = 5  # a shorter word, such as "ch" or "id", is part of too many others


def selects_rows(heading: str) -> bool:
    """Whether a heading is a word like Keep or Exclude."""
    return any(word.startswith(_SELECTING) for word in words_of(heading))


def marks_of(table: Table, at: int) -> list[bool] | None:
    """Each row's yes or no, if the column holds nothing else and is not empty."""
    cells = table.cells(at)
    marks = [yes_no.meaning(cell) for cell in cells]
    if None in marks or not any(cells):
        return None
    return [bool(mark) for mark in marks]


def unread_column_notices(table: Table, expected: Collection[str] = ()) -> list[str]:
    """A notice for each column that could select rows, or could be one that was read.

    `expected` are headings that are known to mean something else.
    """
    notices = []
    known = set(map(plain, expected))
    for at in table.unread:
        heading = table.headings[at]
        if plain(heading) in known:
            continue
        if _could_select(table, at):
            notices.append(
                f"warning: {table.file.name}: every row was read, whatever its {quoted(heading)} "
                "column says; remove any rows that should not count"
            )
        elif twin := _twin(table, at):
            notices.append(
                f"{table.file.name}: read the column {quoted(twin)}, not {quoted(heading)}"
            )
    return notices


def _could_select(table: Table, at: int) -> bool:
    marks = marks_of(table, at)
    if marks is None or plain(table.headings[at]) in _NUMBERS:
        return False
    if selects_rows(table.headings[at]):
        return True
    return not all(marks) and any(marks)


def _twin(table: Table, at: int) -> str | None:
    """The heading of a column that was read, if this one has a like name and other contents."""
    heading = plain(table.headings[at])
    others = table.cells(at)
    for column, read_at in table.columns.items():
        keys = [words_of(spelling)[-1] for spelling in table.spellings.get(column, ())]
        if not any(len(key) >= _LEAST_KEY_LETTERS and key in heading for key in keys):
            continue
        cells = table.cells(read_at)
        same_kind = any(map(numbers.is_number, cells)) == any(map(numbers.is_number, others))
        if any(others) and same_kind and not all(map(table.same, cells, others)):
            return table.headings[read_at]
    return None
