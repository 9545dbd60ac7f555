"""Reads rows of cells from text or a workbook, whatever the encoding and the separator."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO, TYPE_CHECKING

from repacker.files.reading.hashes import WORKBOOK_START, marked_encoding
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.errors import InputError
from repacker.support.notices import Notices

if TYPE_CHECKING:
    from openpyxl.worksheet.worksheet import Worksheet

# A line number and the line's cells. It is a bare tuple, since a file may have millions.
Row = tuple[int, list[str]]
SPREADSHEET_ROWS = 1_048_576  # all that a spreadsheet holds

_OLD_WORKBOOK_START = b"\xd0\xcf\x11\xe0"  # the first bytes of an .xls file
_DOS_END_OF_FILE = "\x1a"
_BYTE_ORDER_MARK = "\ufeff"
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how `surrogateescape` marks a byte
_SEPARATORS = ";\t|,"  # by preference: a comma yields to the others, as numbers may hold commas
_BYTES_TO_GUESS_ENCODING = 4096
_LINES_TO_GUESS_SEPARATOR = 50
_ROWS_TO_COMPARE_SHEETS = 200


class Rows:
    """Iterating over this gives a file's rows, without blank rows or empty cells at a row's end.

    Attributes:
        file: The file to read.
        notices: Collects the remarks on the file.
        separator: The separator of its cells, once reading has begun.
        ends_mid_line: Whether its last line lacks a line end, once all of it has been read.
    """

    def __init__(self, file: File, notices: Notices) -> None:
        self.file = file
        self.notices = notices
        self.separator = ","
        self.ends_mid_line = False

    def __iter__(self) -> Iterator[Row]:
        self.file.refuse_if_too_large()
        last_line = 0
        with self.file.open() as stream:
            for line, cells in self._all_rows(stream):
                if cells and not cells[-1].strip():
                    cells = _without_padding(cells)
                if cells:
                    last_line = line
                    yield line, cells
        if last_line == SPREADSHEET_ROWS:
            self.notices.warn(
                f"{self.file.name} has exactly {last_line:,} rows, all that a spreadsheet "
                "holds; it was probably cut short"
            )

    def _all_rows(self, stream: IO[bytes]) -> Iterator[Row]:
        """Return the rows, blank ones too, of a workbook or of text, as the first bytes say."""
        first_bytes = stream.read(_BYTES_TO_GUESS_ENCODING)
        stream.seek(0)
        if first_bytes.startswith(_OLD_WORKBOOK_START):
            raise InputError("is an .xls workbook; save it as .xlsx or CSV", self.file)
        if first_bytes.startswith(WORKBOOK_START):
            return self._workbook_rows(stream)
        return self._text_rows(stream, _encoding(first_bytes))

    def _text_rows(self, stream: IO[bytes], encoding: str) -> Iterator[Row]:
        """Yield the rows of CSV, with the separator that it declares or seems to have."""
        lines = self.decoded_lines(stream, encoding)
        sample = list(islice(lines, _LINES_TO_GUESS_SEPARATOR))
        declared = _declared_separator(sample[0]) if sample else None
        if declared:
            self.separator = declared
            sample[0] = "\n"  # blanked and not dropped, so that the lines keep their numbers
        else:
            self.separator = _commonest_separator(sample)

        reader = csv.reader(chain(sample, lines), delimiter=self.separator, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                spans_lines = reader.line_num > line
                if spans_lines and _has_rows_within_a_cell(cells, self.separator):
                    raise InputError("a quotation mark is not closed", self.file, line)
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"is not valid CSV: {error}", self.file, line) from None

    def decoded_lines(self, stream: IO[bytes], encoding: str) -> Iterator[str]:
        """Yield the lines as text. In UTF-8, a byte that is not valid is read as Windows-1252."""
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        decoder = io.TextIOWrapper(stream, encoding, errors)
        line = 0
        has_given_notice = False
        try:
            # This runs for each line of a constraint file, so its checks are not functions.
            while text := decoder.readline(limits.MAX_LINE_BYTES + 1):
                line += 1
                if len(text) > limits.MAX_LINE_BYTES:
                    cause = f"the line is over the limit of {limits.MAX_LINE_BYTES:,} characters"
                    raise InputError(cause, self.file, line)
                if "\0" in text:
                    raise InputError("holds binary data, not text", self.file, line)
                if not text.isascii():
                    text = text.replace(_BYTE_ORDER_MARK, "")
                    text, stray_bytes = _NOT_UTF8.subn(_as_windows_1252, text)
                    if stray_bytes and not has_given_notice:
                        self.notices.note(f"{self.file.name}: not UTF-8; read as Windows-1252")
                        has_given_notice = True
                self.ends_mid_line = text[-1:] != "\n"
                yield text.rstrip(_DOS_END_OF_FILE)
        except UnicodeError:
            raise InputError(f"is not valid {encoding} text", self.file, line + 1) from None

    def _workbook_rows(self, stream: IO[bytes]) -> Iterator[Row]:
        """Yield the rows of a workbook's fullest visible sheet."""
        import openpyxl

        content = io.BytesIO(stream.read(limits.MAX_WORKBOOK_BYTES + 1))
        try:
            if _unpacked_size(content) > limits.MAX_WORKBOOK_BYTES:
                cause = f"unpacks to over the limit of {limits.MAX_WORKBOOK_BYTES:,} bytes"
                raise InputError(cause, self.file)
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(content, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()
            fullest = max(sheets, key=_filled_rows)
            if len(sheets) > 1:
                self.notices.note(
                    f"{self.file.name}: read the fullest of {len(sheets)} sheets, {fullest.title!r}"
                )
            for line, values in enumerate(islice(fullest.values, SPREADSHEET_ROWS), 1):
                yield line, ["" if value is None else str(value) for value in values]
        except InputError:
            raise
        except Exception as error:  # openpyxl lets its parsers' many exceptions through
            raise InputError(f"is not a readable .xlsx workbook: {error}", self.file) from None


def read_text(file: File) -> str:
    """Return the text of a small file, decoded like any other."""
    with file.open() as stream:
        content = stream.read(limits.MAX_LINE_BYTES + 1)
    if len(content) > limits.MAX_LINE_BYTES:
        raise InputError(f"is over the limit of {limits.MAX_LINE_BYTES:,} bytes", file)
    return "".join(Rows(file, Notices()).decoded_lines(io.BytesIO(content), _encoding(content)))


def _unpacked_size(workbook: IO[bytes]) -> int:
    with zipfile.ZipFile(workbook) as archive:
        return sum(member.file_size for member in archive.infolist())


def _filled_rows(sheet: "Worksheet") -> int:
    """Count the rows near the top of a sheet that hold something."""
    top_rows = islice(sheet.values, _ROWS_TO_COMPARE_SHEETS)
    return sum(1 for values in top_rows if any(values))


def _as_windows_1252(stray_byte: re.Match[str]) -> str:
    return stray_byte.group().encode(errors="surrogateescape").decode("cp1252", "replace")


def _without_padding(cells: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _has_rows_within_a_cell(cells: list[str], separator: str) -> bool:
    """Say whether a cell that spans lines holds what look like whole rows."""
    least_separators = max(2, len(cells))
    return any("\n" in cell and cell.count(separator) >= least_separators for cell in cells)


def _encoding(first_bytes: bytes) -> str:
    """Return the encoding that a file's first bytes show, or else UTF-8."""
    if encoding := marked_encoding(first_bytes):
        return encoding
    # In UTF-16, every second byte of English text is zero.
    half_of_the_characters = len(first_bytes) // 4
    if first_bytes[1::2].count(0) > half_of_the_characters:
        return "utf-16-le"
    if first_bytes[::2].count(0) > half_of_the_characters:
        return "utf-16-be"
    return "utf-8-sig"


def _declared_separator(first_line: str) -> str | None:
    """Return the separator that a first line such as `sep=;` declares, if it is such a line."""
    text = first_line.strip().strip('"')
    word, equals, separator = text.partition("=")
    if word.lower() != "sep" or not equals:
        return None
    return separator[:1] or "\t"  # a tab has been stripped


def _commonest_separator(lines: list[str]) -> str:
    """Return the separator of most of these lines, or a comma if none has any."""
    votes = Counter(filter(None, map(_separator_of, lines)))
    return max(votes, key=votes.__getitem__, default=",")


def _separator_of(line: str) -> str | None:
    """Return the likeliest separator of one line, going by what is outside quotation marks."""
    unquoted = "".join(line.split('"')[::2]).strip("\n")
    candidates = [separator for separator in _SEPARATORS if separator in unquoted]
    if not candidates:
        return None
    if len(candidates) > 1 and candidates[0] == "\t" and _tabs_only_pad(unquoted):
        return candidates[1]
    return candidates[0]


def _tabs_only_pad(line: str) -> bool:
    """Say whether each of a line's tabs is beside a comma or at an end."""
    return "\t" not in line.replace(",\t", "").replace("\t,", "").strip()
