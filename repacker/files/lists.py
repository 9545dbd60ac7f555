"""Reads lists of stations: a bare row or column of ids or call signs, or a table of them.

The *kind* of a list is the flag or argument that it came in: `only`, `keep` or `withhold`.
"""

from collections.abc import Collection, Mapping
from itertools import chain, islice
from types import MappingProxyType
from typing import NamedTuple

from repacker.files.reading import yes_no
from repacker.files.reading.call_signs import NO_CALL_SIGNS, CallSigns
from repacker.files.reading.headings import MAX_TITLE_ROWS, is_call_sign_heading, is_id_heading
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File, PathLike, as_file
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import report_unread_columns, selects_rows, yes_or_no_of
from repacker.support.errors import InputError, counted, quoted
from repacker.support.limits import MAX_STATIONS
from repacker.support.notices import Notices

# For each kind of list, the headings of a yes/no column that says which rows are in it.
_MARKING_HEADINGS: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "only": ("Only", "Include", "Included", "Selected"),
        "keep": ("Keep", "Kept"),
        "withhold": ("Withhold", "Withheld"),
    }
)
_KINDS_THAT_MAY_MARK_NOBODY = ("keep", "withhold")  # `only` would leave nothing to work on


class _ListedId(NamedTuple):
    """This is the text of one id in a list, with the line that it is on."""

    text: str
    line: int


def has_header(file: File) -> bool:
    """Say whether a list is a table, which it is if a row near its top heads the stations."""
    top_rows = islice(Rows(file, Notices()), MAX_TITLE_ROWS)
    top_cells = [cell for _, cells in top_rows for cell in cells]
    return any(is_id_heading(cell) or is_call_sign_heading(cell) for cell in top_cells)


def read_ids(
    path: File | PathLike,
    known: Collection[int],
    notices: Notices,
    kind: str = "only",
    call_signs: CallSigns = NO_CALL_SIGNS,
) -> list[int]:
    """Return the stations of a list in their order, each once. All of them must be `known`."""
    file = as_file(path)
    if _is_empty_python_list(file):
        return []
    if has_header(file):
        records = _marked_records(file, kind, call_signs, notices)
        if not records and kind in _KINDS_THAT_MAY_MARK_NOBODY:
            return []
        listed = [_ListedId(str(record.station), record.line) for record in records]
    else:
        listed = _bare_list(file, notices)
    if not listed:
        raise InputError("lists no stations", file, 1)

    line_of: dict[int, int] = {}
    for text, line in listed:
        try:
            station = call_signs.station(text)
        except ValueError as error:
            raise InputError(str(error), file, line) from None
        if station in line_of and not _may_repeat_stations(file, kind):
            raise InputError(f"station {station} is already on line {line_of[station]}", file, line)
        if station not in known:
            raise InputError(_lacks_a_domain(station, file), file, line)
        line_of[station] = line
    return list(line_of)


def _is_empty_python_list(file: File) -> bool:
    """Say whether a Python caller listed nobody. That is allowed, where an empty file is not."""
    return file.content == b""


def _may_repeat_stations(file: File, kind: str) -> bool:
    """Say whether a list may name a station twice, which only a Python caller's `keep` may."""
    return kind == "keep" and file.is_in_memory


def _lacks_a_domain(station: int, file: File) -> str:
    """Word the error for an unknown station. A Python caller's data may have no domain file."""
    if file.is_in_memory:
        return f"the data has no domain for station {station}"
    return f"station {station} has no row in the domain file"


def _marked_records(file: File, kind: str, call_signs: CallSigns, notices: Notices) -> list[Record]:
    """Return the rows that the yes/no column for this kind of list marks, or else all of them."""
    table = Table(file, {"mark": _MARKING_HEADINGS[kind]}, [], notices, call_signs=call_signs)
    if table.has_sites:
        last_sites = {record.station: record for record in table.records}
        table.records = list(last_sites.values())
    if "mark" not in table.columns:
        _refuse_other_marks(table, kind)
        report_unread_columns(table, notices)
        return table.records

    heading = quoted(table.headings[table.columns["mark"]])
    marked = []
    left_out = []
    for station, record in table.by_station().items():
        says_yes = yes_no.meaning(record.name("mark"))
        if says_yes is None:
            raise record.error(f"{heading} is {quoted(record.text('mark'))}, not yes or no")
        if says_yes:
            marked.append(record)
        else:
            left_out.append(station)
    if left_out:
        notices.note(f"{file.name}: left out {counted(left_out)} not marked under {heading}")
    # One table may serve as several kinds of list, with a column for each.
    headings_of_any_kind = list(chain.from_iterable(_MARKING_HEADINGS.values()))
    report_unread_columns(table, notices, expected=headings_of_any_kind)
    return marked


def _refuse_other_marks(table: Table, kind: str) -> None:
    """Refuse a column such as Exclude: it plainly chooses rows, but which way is anyone's guess."""
    for position in table.unread:
        heading = table.headings[position]
        says_yes = yes_or_no_of(table, position)
        if says_yes and selects_rows(heading) and not all(says_yes):
            first_no = table.records[says_yes.index(False)]
            raise first_no.error(
                f"the column {quoted(heading)} seems to choose among the rows; remove it, "
                f"or call it {_MARKING_HEADINGS[kind][0]} if yes puts a station in this list"
            )


def _bare_list(file: File, notices: Notices) -> list[_ListedId]:
    """Read one row or one column. In anything else, a second column may hold channels or values."""
    listed = []
    for row_count, (line, cells) in enumerate(Rows(file, notices), 1):
        for word in " ".join(cells).split():
            listed.append(_ListedId(word, line))
        if row_count > 1 and len(listed) > row_count:
            cause = "has several rows and columns, so it needs a header that names the FacID column"
            raise InputError(cause, file, line)
        if row_count > MAX_STATIONS:
            raise InputError(f"is over the limit of {MAX_STATIONS:,} stations", file, line)
    return listed
