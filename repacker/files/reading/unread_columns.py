"""Gives notice of the columns that a reader passes over, where they could change the meaning."""

from collections.abc import Collection

from repacker.files.reading import numbers, yes_no
from repacker.files.reading.headings import plain, words_of
from repacker.files.reading.table import Table
from repacker.support.errors import quoted
from repacker.support.notices import Notices

# The beginnings of the words that head a column which says whether a row counts.
_SELECTING_WORDS = (
    *("keep", "kept", "withh", "includ", "exclud", "select", "chosen", "only", "skip", "drop"),
    *("remov", "omit", "ignor", "delet", "clear", "activ", "enabl", "participat", "use", "stay"),
)
# Columns of a run's own table or the FCC's, which may happen to hold only 0 and 1.
_NUMBER_HEADINGS = ("stage", "round", "baseprice", "frozenby", "valuelow", "site", "az")
# For the heading of each optional column, how the words begin that users head it with instead.
_OTHER_WORDS = {
    "Call": ("call",),
    "Country": ("countr", "nation"),
    "City": ("city", "communit", "town"),
    "State": ("state", "provinc"),
    "DMA": ("dma", "nielsen", "market", "area", "designated"),
    "Owner": ("owner", "licensee", "bidder", "company", "parent", "group"),
    "dma": ("dma", "nielsen", "market"),  # this and the next are in the FCC's results
    "bidder": ("owner", "licensee", "bidder"),
    "Lat": ("lat",),
    "Lon": ("lon", "lng"),
    "Population": ("pop", "people", "viewers"),
    "Volume": ("vol",),
    "Eligible": ("eligib", "ineligib", "maybid", "canbid", "needed"),
    "HVHFValue": ("hvhf", "highvhf", "vhfhigh"),
    "LVHFValue": ("lvhf", "lowvhf", "vhflow"),
    "Options": ("option", "permit"),
}
_LEAST_KEYWORD_LETTERS = 5  # a shorter word, such as "ch" or "id", is part of too many others


def selects_rows(heading: str) -> bool:
    """Say whether a heading has a word like Keep or Exclude."""
    return any(word.startswith(_SELECTING_WORDS) for word in words_of(heading))


def yes_or_no_of(table: Table, position: int) -> list[bool] | None:
    """Return each row's yes or no, if the column holds nothing else and is not empty."""
    cells = table.cells(position)
    meanings = [yes_no.meaning(cell) for cell in cells]
    if None in meanings or not any(cells):
        return None
    return [bool(meaning) for meaning in meanings]


def report_unread_columns(table: Table, notices: Notices, expected: Collection[str] = ()) -> None:
    """Give notice of each unread column that could select rows, or could be one that was read.

    `expected` are headings that are known to mean something else.
    """
    plain_expected = set(map(plain, expected))
    for position in table.unread:
        heading = table.headings[position]
        if plain(heading) in plain_expected:
            continue
        _report_if_misnamed(table, position, notices)
        if _could_select_rows(table, position):
            notices.warn(
                f"{table.file.name}: every row was read, whatever its {quoted(heading)} "
                "column says; remove any rows that should not count"
            )
        elif read_instead := _similar_heading_read(table, position):
            notices.note(
                f"{table.file.name}: read the column {quoted(read_instead)}, not {quoted(heading)}"
            )


def report_misnamed_columns(table: Table, notices: Notices) -> None:
    """Give notice only of the unread columns that may be optional ones under other headings."""
    for position in table.unread:
        _report_if_misnamed(table, position, notices)


def _report_if_misnamed(table: Table, position: int, notices: Notices) -> None:
    """Give notice if an unread column may be one that the table seems to lack."""
    heading = table.headings[position]
    if not any(table.cells(position)):
        return
    words = [plain(heading), *words_of(heading)]
    for column, spellings in table.spellings.items():
        if column in table.columns:
            continue
        for spelling in spellings:
            if any(word.startswith(_OTHER_WORDS.get(spelling, ())) for word in words):
                remedy = f"call it {spelling} if it is meant as that"
                unread = f"did not read the column {quoted(heading)}"
                notices.note(f"{table.file.name}: {unread}; {remedy}")
                return


def _could_select_rows(table: Table, position: int) -> bool:
    """Say whether a column is of yes or no, and either has both or is headed like Keep."""
    heading = table.headings[position]
    says_yes = yes_or_no_of(table, position)
    if says_yes is None or plain(heading) in _NUMBER_HEADINGS:
        return False
    has_both = any(says_yes) and not all(says_yes)
    return has_both or selects_rows(heading)


def _similar_heading_read(table: Table, position: int) -> str | None:
    """Return the heading of a column that was read, if this has a like name and other contents."""
    heading = table.headings[position]
    unread_cells = table.cells(position)
    if not any(unread_cells):
        return None
    for column, read_position in table.columns.items():
        if not _has_keyword(heading, table.spellings.get(column, ())):
            continue
        read_cells = table.cells(read_position)
        is_same_kind = _has_numbers(read_cells) == _has_numbers(unread_cells)
        if is_same_kind and not all(map(table.same, read_cells, unread_cells)):
            return table.headings[read_position]
    return None


def _has_keyword(heading: str, spellings: Collection[str]) -> bool:
    """Say whether a heading holds the last word of a spelling, as Adjusted Value of UHFValue."""
    keywords = [words_of(spelling)[-1] for spelling in spellings]
    return any(len(word) >= _LEAST_KEYWORD_LETTERS and word in plain(heading) for word in keywords)


def _has_numbers(cells: list[str]) -> bool:
    return any(map(numbers.is_number, cells))
