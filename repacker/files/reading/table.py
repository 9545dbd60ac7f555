"""Reads a table with a header row, whose columns are found by name."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from repacker.files.reading import id_checks, numbers
from repacker.files.reading.body import read_body
from repacker.files.reading.call_signs import NO_CALL_SIGNS, CallSigns
from repacker.files.reading.headings import (
    CALL_SIGN_HEADINGS,
    ID_HEADINGS,
    HeadingTest,
    find_header,
    is_call_sign_heading,
    plain,
)
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.errors import InputError, counted, quoted
from repacker.support.notices import Notices

_BLANKS = frozenset({"", "na", "n/a", "#n/a", "null", "none", "-", "\u2013", "\u2014"})
_BLANK_NAMES = _BLANKS | {"nan", "<na>", "n.a.", "."}  # among numbers these are errors
_is_short_and_plain = re.compile("[0-9]{1,15}").fullmatch
_MORE_EXACT_HEADINGS = ("scaledvolume", "interferencefreepopulation")  # than Volume and Population


@dataclass(frozen=True)
class Record:
    """A record is one row of a table. Its getters raise an `InputError` with the file and line.

    Attributes:
        table: The table that it is in.
        line: Its line in the file.
        cells: Its cells, as they were written. Empty ones at the end are left out.
    """

    table: "Table"
    line: int
    cells: list[str]

    def error(self, cause: str) -> InputError:
        """Return an error that names this row's file and line."""
        return InputError(cause, self.table.file, self.line)

    def cell(self, position: int) -> str:
        """Return the text at a position, without spare spaces."""
        if position >= len(self.cells):
            return ""
        return " ".join(self.cells[position].split())

    def text(self, column: str) -> str:
        """Return the text in a column, which is empty if the table lacks the column."""
        position = self.table.columns.get(column)
        return "" if position is None else self.cell(position)

    def has(self, column: str) -> bool:
        """Say whether a column holds something other than a blank, such as NA or a dash."""
        return not _is_blank(self.text(column))

    def name(self, column: str) -> str:
        """Return the text in a column, which is empty for NA and the other ways to say blank."""
        return _unless_blank(self.text(column))

    def number(self, column: str) -> Decimal:
        """Return the number in a column, exactly."""
        try:
            return numbers.number(self.text(column), self.table.decimal_mark)
        except ValueError as error:
            raise self.error(f"{column} {error}") from None

    def amount(self, column: str) -> Decimal:
        """Return a number of dollars, which may have cents."""
        self._refuse_mixed_marks(column)
        return self.number(column)

    def count(self, column: str, high: int = limits.MAX_NUMBER, low: int = 0) -> int:
        """Return the whole number in a column, which must be from `low` to `high`."""
        text = self.text(column)
        if _is_short_and_plain(text) and low <= int(text) <= high:  # as nearly every cell is
            return int(text)
        self._refuse_mixed_marks(column)
        try:
            return numbers.bounded(text, column, low, high, self.table.decimal_mark)
        except ValueError as error:
            raise self.error(str(error)) from None

    @property
    def station(self) -> int:
        """The row's facility id, which it may give as a call sign."""
        text = self.text("station")
        if self.table.call_signs.could_name(text):
            try:
                return self.table.call_signs.station(text)
            except ValueError as error:
                raise self.error(str(error)) from None
        return self.count("station", limits.MAX_STATION_ID)

    @property
    def channel(self) -> int:
        """The row's channel."""
        return self.count("channel", limits.MAX_CHANNEL, low=1)

    def _refuse_mixed_marks(self, column: str) -> None:
        """Refuse 50.000 among amounts such as 250,000 or 250000: it may well be fifty thousand."""
        text = self.text(column)
        if not numbers.may_have_thousands(text):
            return
        style = self.table.number_styles[column]
        if other := style.contradicting(text, self.table.decimal_mark):
            raise self.error(
                f"{column} {quoted(text)} is ambiguous beside {quoted(other)}: its mark may "
                "separate thousands or decimals; save the file without thousands separators"
            )


class Table:
    """A table is the rows of a file under its header. Titles and notes are skipped.

    Args:
        file: The file to read.
        names: For each column that the caller reads, the headings that it may have, best first.
        required: The columns without which a row is not the header.
        notices: Collects the remarks on the file.
        heading_tests: For any column, a function that knows more of its headings.
        by_station: Whether it must also have a column of facility ids, which is called `station`.
        call_signs: Those that may stand for ids, in that column or in one of their own.

    Attributes:
        file: The file that was read.
        spellings: The `names`.
        call_signs: The same `call_signs`.
        headings: The cells of the header.
        columns: The position of each column that was found, counting from 0.
        is_tvstudy: Whether the table is from the FCC's program TVStudy.
        records: The rows of data. A caller may drop some.
        decimal_mark: The mark that its numbers show, or None where they leave it open.
    """

    def __init__(
        self,
        file: File,
        names: Mapping[str, Sequence[str]],
        required: Sequence[str],
        notices: Notices,
        heading_tests: Mapping[str, HeadingTest] | None = None,
        *,
        by_station: bool = True,
        call_signs: CallSigns = NO_CALL_SIGNS,
    ) -> None:
        self.file = file
        self.spellings = names
        self.call_signs = call_signs
        if by_station:
            names = {"station": ID_HEADINGS, **names}
            required = ["station", *required]

        reader = Rows(file, notices)
        rows = iter(reader)
        stand_ins = {"station": CALL_SIGN_HEADINGS} if call_signs else {}
        self._header = find_header(rows, file, names, required, heading_tests or {}, stand_ins)
        self.headings = self._header.headings
        self.columns = self._header.columns
        self.is_tvstudy = self._header.is_tvstudy

        body = read_body(rows, self._header, file, reader.separator)
        self.records = [Record(self, line, cells) for line, cells in body.rows]
        if not self.records:
            raise InputError("has a header but no rows", file, 1)
        self.decimal_mark = numbers.decimal_mark(self._cells_read(), reader.separator)

        self._compare_alternatives(notices)
        self.check_ids(call_signs, notices)
        if reader.ends_mid_line and self._last_row_is_shortest():
            notices.warn(f"{file.name} stops in the middle of a row; is it cut short?")
        if body.note_lines:
            notices.note(f"{file.name}: skipped {counted(body.note_lines, 'note line')}")

    def by_station(self) -> dict[int, Record]:
        """Return the records by facility id. A station with two is an error."""
        records: dict[int, Record] = {}
        for record in self.records:
            station = record.station
            if station in records:
                raise record.error(f"station {station} is already on line {records[station].line}")
            records[station] = record
        return records

    def drop_unknown_call_signs(self, notices: Notices) -> None:
        """Pass over the rows of other markets, in a table that names stations only by call sign."""
        heading = self.headings[self.columns["station"]]
        if not is_call_sign_heading(heading):
            return
        known = []
        unknown = []
        for record in self.records:
            if self.call_signs.is_unknown(record.text("station")):
                unknown.append(record.text("station"))
            else:
                known.append(record)
        if unknown:
            ignored = f"ignored {counted(unknown, 'call sign')} not in the data"
            notices.warn(f"{self.file.name}: {ignored}")
        self.records = known

    @property
    def unread(self) -> list[int]:
        """The positions of the columns that are neither read nor compared with one that is."""
        used = set(self.columns.values())
        used.update(alternative.position for alternative in self._header.alternatives)
        return [position for position in range(len(self.headings)) if position not in used]

    @property
    def has_sites(self) -> bool:
        """Whether a station may have a row for each transmitter, as in the FCC's final plan."""
        return any(plain(heading) in ("site", "sitenumber") for heading in self.headings)

    def cells(self, position: int) -> list[str]:
        """Return the text at a position in each record, with blanks empty."""
        return [_unless_blank(record.cell(position)) for record in self.records]

    @cached_property
    def number_styles(self) -> dict[str, numbers.NumberStyle]:
        """How each column that is read, and the table as a whole, writes large whole numbers."""
        cells_of = {column: self.cells(position) for column, position in self.columns.items()}
        all_cells = (cell for cells in cells_of.values() for cell in cells)
        grouped_in_table = numbers.grouped_examples(all_cells)
        return {
            column: numbers.NumberStyle.of(cells, grouped_in_table)
            for column, cells in cells_of.items()
        }

    def same(self, one: str, other: str) -> bool:
        """Say whether two cells are the same number, the same text in any case, or both blank."""
        try:
            mark = self.decimal_mark
            return numbers.number(one, mark) == numbers.number(other, mark)
        except ValueError:
            return one.casefold() == other.casefold() or (_is_blank(one) and _is_blank(other))

    def refuse_if_different(self, chosen: int, other: int) -> None:
        """Raise an `InputError` at the first row in which the cells at two positions differ."""
        if record := self._first_difference(chosen, other):
            both = f"{quoted(self.headings[chosen])} and {quoted(self.headings[other])}"
            raise record.error(f"the columns {both} differ; remove or rename one")

    def _first_difference(self, chosen: int, other: int) -> Record | None:
        for record in self.records:
            if not self.same(record.cell(chosen), record.cell(other)):
                return record
        return None

    def check_ids(self, known: CallSigns, notices: Notices) -> None:
        """Refuse ids that are row numbers, or that the call signs beside them contradict.

        A table that was given `call_signs` has been checked already.
        """
        if not known.stations:
            return
        ids = {}
        for record in self.records:
            with suppress(ValueError):  # it is a call sign, or is refused when it is read
                ids[record.line] = numbers.station_id(record.text("station"))
        id_position = self.columns["station"]
        name_columns = []
        for position, heading in enumerate(self.headings):
            if position != id_position and id_checks.may_name_stations(heading):
                names = zip(self.records, self.cells(position), strict=True)
                name_columns.append({record.line: name for record, name in names})
        id_checks.check_ids(
            self.file, self.headings[id_position], ids, name_columns, known, notices
        )

    def _compare_alternatives(self, notices: Notices) -> None:
        """Where two columns could be the one meant, they must agree, unless one is more exact."""
        # On the FCC's own price sheet there is no doubt which is meant.
        is_price_sheet = "gooffair" in self._header.plain_headings
        for column, other in self._header.alternatives:
            chosen = self.columns[column]
            if not self._could_replace(chosen, other):
                continue
            if self._header.plain_headings[chosen] not in _MORE_EXACT_HEADINGS:
                self.refuse_if_different(chosen, other)
            elif not is_price_sheet and self._first_difference(chosen, other):
                notices.note(
                    f"{self.file.name}: read the column {quoted(self.headings[chosen])}, "
                    f"not {quoted(self.headings[other])}"
                )

    def _could_replace(self, chosen: int, other: int) -> bool:
        """Say whether the other column could be meant. Blanks, or call signs beside ids, cannot."""
        other_cells = [record.cell(other) for record in self.records]
        filled = [cell for cell in other_cells if not _is_blank(cell)]
        if not filled:
            return False
        if any(numbers.is_number(record.cell(chosen)) for record in self.records):
            return any(map(numbers.is_number, filled))
        return True

    def _cells_read(self) -> Iterator[str]:
        """Yield the cells, as they were written, of the columns that are read."""
        positions = set(self.columns.values())
        for record in self.records:
            for position in positions:
                if position < len(record.cells):
                    yield record.cells[position]

    def _last_row_is_shortest(self) -> bool:
        *earlier_lengths, last_length = (len(record.cells) for record in self.records)
        return bool(earlier_lengths) and last_length < min(earlier_lengths)


def _is_blank(text: str) -> bool:
    return text.casefold() in _BLANKS


def _unless_blank(text: str) -> str:
    return "" if text.casefold() in _BLANK_NAMES else text
