"""Rows of cells from text or a workbook, whatever the encoding and the separator."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from typing import IO

from repacker import limits
from repacker.errors import InputError
from repacker.files.reading.hashes import WORKBOOK_START, marked_encoding
from repacker.files.reading.source import File

SPREADSHEET_ROWS = 1_048_576
_NOT_UTF8 = re.compile("[\udc80-\udcff]")  # how `surrogateescape` marks a byte
Row = tuple[int, list[str]]  # line number, cells


class Rows:
    """A file's rows, without blank rows and without empty cells at the end of a row."""

    def __init__(self, file: File, notices: list[str]) -> None:
        self.file = file
        self.notices = notices
        self.separator = ","
        self.ends_mid_line = False

    def __iter__(self) -> Iterator[Row]:
        _ = self.file.sha256  # refuses an oversized file before any of it is parsed
        last = 0
        with self.file.open() as stream:
            head = stream.read(4096)
            stream.seek(0)
            if head.startswith(b"\xd0\xcf\x11\xe0"):
                raise InputError("is an .xls workbook; save it as .xlsx or CSV", self.file)
            workbook = head.startswith(WORKBOOK_START)
            for line, cells in self._sheet(stream) if workbook else self._text(stream, head):
                if cells and not cells[-1].strip():
                    cells = _unpadded(cells)
                if cells:
                    last = line
                    yield line, cells
        if last == SPREADSHEET_ROWS:
            self.notices.append(
                f"warning: {self.file.name} has exactly {last:,} rows, all that a spreadsheet "
                "holds; it was probably cut short"
            )

    def _text(self, stream: IO[bytes], head: bytes) -> Iterator[Row]:
        lines = self._lines(stream, _encoding(head))
        sample = list(islice(lines, 50))
        declared = sample[0].strip().strip('"') if sample else ""
        if len(declared) >= 4 and declared[:4].lower() == "sep=":
            self.separator, sample[0] = declared[4:5] or "\t", "\n"
        else:
            self.separator = _separator(sample)
        reader = csv.reader(chain(sample, lines), delimiter=self.separator, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                if reader.line_num > line and _swallows_rows(cells, self.separator):
                    raise InputError("a quotation mark is not closed", self.file, line)
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise InputError(f"is not valid CSV: {error}", self.file, line) from None

    def _lines(self, stream: IO[bytes], encoding: str) -> Iterator[str]:
        errors = "surrogateescape" if encoding == "utf-8-sig" else "strict"
        text = io.TextIOWrapper(stream, encoding, errors)
        number, legacy = 0, False
        try:
            while line := text.readline(limits.MAX_LINE_BYTES + 1):
                number += 1
                if len(line) > limits.MAX_LINE_BYTES:
                    cause = f"the line is over the limit of {limits.MAX_LINE_BYTES:,} characters"
                    raise InputError(cause, self.file, number)
                if "\0" in line:
                    raise InputError("holds binary data, not text", self.file, number)
                if not line.isascii():
                    line, changes = _NOT_UTF8.subn(_as_windows_1252, line.replace("\ufeff", ""))
                    if changes and not legacy:
                        self.notices.append(f"{self.file.name}: not UTF-8; read as Windows-1252")
                        legacy = True
                self.ends_mid_line = line[-1:] != "\n"
                yield line.rstrip("\x1a")  # the DOS end-of-file mark
        except UnicodeError:
            raise InputError(f"is not valid {encoding} text", self.file, number + 1) from None

    def _sheet(self, stream: IO[bytes]) -> Iterator[Row]:
        import openpyxl

        data = io.BytesIO(stream.read(limits.MAX_WORKBOOK_BYTES + 1))
        try:
            with zipfile.ZipFile(data) as archive:
                size = sum(member.file_size for member in archive.infolist())
            if size > limits.MAX_WORKBOOK_BYTES:
                cause = f"unpacks to over the limit of {limits.MAX_WORKBOOK_BYTES:,} bytes"
                raise InputError(cause, self.file)
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(data, read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            for sheet in sheets:
                sheet.reset_dimensions()
            sheet = max(sheets, key=lambda s: sum(map(any, islice(s.values, 200))))
            if len(sheets) > 1:
                self.notices.append(
                    f"{self.file.name}: read the fullest of {len(sheets)} sheets, {sheet.title!r}"
                )
            for line, values in enumerate(islice(sheet.values, SPREADSHEET_ROWS), 1):
                yield line, ["" if value is None else str(value) for value in values]
        except InputError:
            raise
        except Exception as error:  # openpyxl lets its parsers' many exceptions through
            raise InputError(f"is not a readable .xlsx workbook: {error}", self.file) from None


def read_text(file: File) -> str:
    """A small text file, decoded like any other."""
    with file.open() as stream:
        content = stream.read(limits.MAX_LINE_BYTES + 1)
    if len(content) > limits.MAX_LINE_BYTES:
        raise InputError(f"is over the limit of {limits.MAX_LINE_BYTES:,} bytes", file)
    return "".join(Rows(file, [])._lines(io.BytesIO(content), _encoding(content)))


def _as_windows_1252(byte: re.Match[str]) -> str:
    return byte[0].encode(errors="surrogateescape").decode("cp1252", "replace")


def _unpadded(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _swallows_rows(cells: list[str], separator: str) -> bool:
    """Whether a cell that spans lines holds what look like whole rows."""
    return any("\n" in cell and cell.count(separator) >= max(2, len(cells)) for cell in cells)


def _encoding(head: bytes) -> str:
    if marked := marked_encoding(head):
        return marked
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) // 4:
            return encoding
    return "utf-8-sig"


def _separator(sample: list[str]) -> str:
    """The separator of most lines. A comma yields to the others, as numbers may hold commas."""
    votes: Counter[str] = Counter()
    for line in sample:
        unquoted = "".join(line.split('"')[::2]).strip("\n")
        found = [mark for mark in ";\t|," if mark in unquoted]
        if (
            found[:1] == ["\t"]
            and "\t" not in unquoted.replace(",\t", "").replace("\t,", "").strip()
        ):
            found = found[1:] or found  # tabs that only pad comma-separated cells
        votes.update(found[:1])
    return votes.most_common(1)[0][0] if votes else ","
