"""Lists of stations: a bare row or column of ids, or a table with an id column."""

from collections.abc import Collection, Mapping
from itertools import islice
from types import MappingProxyType

from repacker.errors import InputError, counted, quoted
from repacker.files.reading import numbers, yes_no
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File, PathLike, as_file
from repacker.files.reading.table import Record, Table, is_id_heading
from repacker.files.reading.unread_columns import marks_of, selects_rows, unread_column_notices
from repacker.limits import MAX_STATIONS

# For each kind of list, the headings of a yes/no column that says which rows are in it.
_MARKING: Mapping[str, tuple[str, ...]] = MappingProxyType(
    {
        "only": ("Only", "Include", "Included", "Selected"),
        "keep": ("Keep", "Kept"),
        "withhold": ("Withhold", "Withheld"),
    }
)


def has_header(file: File) -> bool:
    return any(is_id_heading(cell) for _, cells in islice(Rows(file, []), 50) for cell in cells)


def read_ids(
    path: File | PathLike, known: Collection[int], notices: list[str], kind: str = "only"
) -> list[int]:
    """The stations of an `only`, `keep` or `withhold` list, all of which must be `known`."""
    file = as_file(path)
    if file.content == b"":
        return []
    if has_header(file):
        records = _marked_records(file, kind, notices)
        found = [(record.line, str(record.station)) for record in records]
        if not found and kind != "only":
            return []
    else:
        found = _bare_list(file, notices)
    lines: dict[int, int] = {}
    for line, word in found:
        try:
            station = numbers.station_id(word)
            may_repeat = kind == "keep" and file.content is not None  # as Python always could
            if station in lines and not may_repeat:
                raise ValueError(f"station {station} is already on line {lines[station]}")
            if station not in known and file.content is None:
                raise ValueError(f"station {station} has no row in the domain file")
            if station not in known:
                raise ValueError(f"the data has no domain for station {station}")
        except ValueError as error:
            raise InputError(str(error), file, line) from None
        lines[station] = line
    if not lines:
        raise InputError("lists no stations", file, 1)
    return list(lines)


def _marked_records(file: File, kind: str, notices: list[str]) -> list[Record]:
    """The rows that the list's own yes/no column marks, or else all of them."""
    table = Table(file, {"mark": _MARKING[kind]}, [], notices)
    if table.has_sites:
        table.records = list({record.station: record for record in table.records}.values())
    if "mark" not in table.columns:
        _refuse_other_marks(table, kind)
        notices += unread_column_notices(table)
        return table.records
    heading = quoted(table.headings[table.columns["mark"]])
    marked, unmarked = [], []
    for record in table.by_station().values():
        mark = yes_no.meaning(record.name("mark"))
        if mark is None:
            raise record.error(f"{heading} is {quoted(record.text('mark'))}, not yes or no")
        if mark:
            marked.append(record)
        else:
            unmarked.append(record.station)
    if unmarked:
        notices.append(f"{file.name}: left out {counted(unmarked)} not marked under {heading}")
    other_lists = [heading for headings in _MARKING.values() for heading in headings]
    notices += unread_column_notices(table, other_lists)
    return marked


def _refuse_other_marks(table: Table, kind: str) -> None:
    """A column such as Exclude plainly chooses rows, but which way is anyone's guess."""
    for at in table.unread:
        marks = marks_of(table, at)
        if marks and selects_rows(table.headings[at]) and not all(marks):
            cause = (
                f"the column {quoted(table.headings[at])} seems to choose among the rows; "
                f"remove it, or call it {_MARKING[kind][0]} if yes puts a station in this list"
            )
            raise table.records[marks.index(False)].error(cause)


def _bare_list(file: File, notices: list[str]) -> list[tuple[int, str]]:
    """One row or one column. In anything else, a second column may hold channels or values."""
    found: list[tuple[int, str]] = []
    for count, (line, cells) in enumerate(Rows(file, notices), 1):
        found += ((line, word) for word in " ".join(cells).split())
        if count > 1 and len(found) > count:
            cause = "has several rows and columns, so it needs a header that names the FacID column"
            raise InputError(cause, file, line)
        if count > MAX_STATIONS:
            raise InputError(f"is over the limit of {MAX_STATIONS:,} stations", file, line)
    return found
