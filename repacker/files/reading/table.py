"""Tables with a header row, whose columns are found by name."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from repacker import limits
from repacker.errors import InputError, counted, quoted
from repacker.files.reading import numbers
from repacker.files.reading.rows import Row, Rows
from repacker.files.reading.source import File

ID = ("FacID", "facility_id", "station", "station_id", "id")
_BLANKS = frozenset({"", "na", "n/a", "#n/a", "null", "none", "-", "\u2013", "\u2014"})
_BLANK_NAMES = _BLANKS | {"nan", "<na>", "n.a.", "."}  # among numbers these are errors
_MAX_TITLE_ROWS = 50
_NOTES_HEADING = re.compile(r"((foot)?notes?|sources?|legend|key)\s*:?", re.IGNORECASE)
_MORE_EXACT = ("scaledvolume", "interferencefreepopulation")  # than "volume" and "population"
_IN_THOUSANDS = re.compile(r"(?<![\d,.])000(?!\d)")  # as in "Value ($000)"


def words_of(heading: str) -> list[str]:
    """A heading's words in lower case, whether spaces, underscores or capitals part them."""
    return [word.casefold() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", heading)]


def is_id_heading(heading: str) -> bool:
    return plain(heading) in map(plain, ID)


def plain(name: str) -> str:
    """A name without case, spaces, punctuation or a footnote digit."""
    return re.sub(r"[^a-z]", "", name.casefold())


@dataclass(frozen=True)
class Record:
    """One row. Its getters raise an `InputError` that names the file and the line."""

    table: "Table"
    line: int
    cells: list[str]

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.table.file, self.line)

    def text(self, column: str) -> str:
        return self.cell(self.table.columns.get(column, len(self.cells)))

    def cell(self, at: int) -> str:
        return " ".join(self.cells[at].split()) if at < len(self.cells) else ""

    def has(self, column: str) -> bool:
        return self.text(column).casefold() not in _BLANKS

    def name(self, column: str) -> str:
        """The text of a cell, which is empty for NA and the other ways of writing a blank."""
        return _unless_blank(self.text(column))

    def amount(self, column: str) -> Decimal:
        """A number of dollars, which may have cents."""
        self._refuse_mixed_marks(column)
        return self.number(column)

    def _refuse_mixed_marks(self, column: str) -> None:
        """Refuse 50.000 among amounts such as 250,000 or 250000: it may well be fifty thousand."""
        text = self.text(column)
        if not numbers.may_have_thousands(text):
            return
        if other := self.table.styles[column].contradicting(text, self.table.mark):
            raise self.error(
                f"{column} {quoted(text)} is ambiguous beside {quoted(other)}: its mark may "
                "separate thousands or decimals; save the file without thousands separators"
            )

    def number(self, column: str) -> Decimal:
        try:
            return numbers.number(self.text(column), self.table.mark)
        except ValueError as error:
            raise self.error(f"{column} {error}") from None

    def count(self, column: str, high: int = limits.MAX_NUMBER, low: int = 0) -> int:
        self._refuse_mixed_marks(column)
        try:
            return numbers.bounded(self.text(column), column, low, high, self.table.mark)
        except ValueError as error:
            raise self.error(str(error)) from None

    @property
    def station(self) -> int:
        return self.count("station", limits.MAX_STATION_ID)

    @property
    def channel(self) -> int:
        return self.count("channel", limits.MAX_CHANNEL, 1)


class Table:
    """The rows under a header that has every `required` column and, if `by_station`, an id column.

    `names` gives, for each column that the caller reads, its spellings by preference. `tests` may
    give one a function that knows more of its headings.
    """

    def __init__(
        self,
        file: File,
        names: Mapping[str, Sequence[str]],
        required: Sequence[str],
        notices: list[str],
        tests: Mapping[str, Callable[[str], bool]] | None = None,
        *,
        by_station: bool = True,
    ) -> None:
        self.file = file
        self.spellings = names
        self._tests = tests or {}
        reader = Rows(file, notices)
        rows = iter(reader)
        if by_station:
            names, required = {"station": ID, **names}, ["station", *required]
        header = self._find_header(rows, names, list(required))
        self.records = [Record(self, line, cells) for line, cells in self._body(rows, header)]
        if not self.records:
            raise InputError("has a header but no rows", file, 1)
        used = set(self.columns.values())
        cells = (r.cells[at] for r in self.records for at in used if at < len(r.cells))
        self.mark = numbers.decimal_mark(cells, reader.separator)
        self._refuse_rivals(header, notices)
        if reader.ends_mid_line:
            *others, last = (len(record.cells) for record in self.records)
            if others and last < min(others):
                notices.append(
                    f"warning: {file.name} stops in the middle of a row; is it cut short?"
                )
        if self._footnotes:
            notices.append(f"{file.name}: skipped {counted(self._footnotes, 'note line')}")

    def _find_header(
        self, rows: Iterator[Row], names: Mapping[str, Sequence[str]], required: list[str]
    ) -> list[str]:
        closest: tuple[list[str], int | None] = (required, None)
        self.is_tvstudy = False
        for _, (line, cells) in zip(range(_MAX_TITLE_ROWS), rows, strict=False):
            header = [plain(cell) for cell in cells]
            self.is_tvstudy = "srckey" in header
            self.columns: dict[str, int] = {}
            self._rivals: list[tuple[str, int]] = []  # further columns that could be the one meant
            repeated = None
            for column, spellings in names.items():
                if column in self._tests:
                    spellings = [*spellings, *filter(self._tests[column], cells)]
                if found := [
                    name for name in dict.fromkeys(map(plain, spellings)) if name in header
                ]:
                    name = found[0]
                    self._rivals += [
                        (column, at) for at, own in enumerate(header) if own in found[1:]
                    ]
                    # Of TVStudy's three Population columns, the last is interference-free.
                    self.columns[column] = len(header) - 1 - header[::-1].index(name)
                    if header.count(name) > 1 and not self.is_tvstudy:
                        repeated = cells[self.columns[column]]
            missing = [column for column in required if column not in self.columns]
            if not missing:
                if repeated:
                    raise InputError(f"two columns are called {quoted(repeated)}", self.file, line)
                if self.is_tvstudy and "population" in header:
                    self.columns["noise-limited population"] = header.index("population")
                self.headings = [" ".join(cell.split()) for cell in cells]
                self._refuse_thousands(line)
                return header
            if len(missing) < len(closest[0]):
                closest = (missing, line)
        wanted = " and ".join("/".join(names[column][:2]) for column in closest[0])
        raise InputError(f"needs a header row with {wanted}", self.file, closest[1] or 1)

    def _refuse_thousands(self, line: int) -> None:
        for at in self.columns.values():
            if _IN_THOUSANDS.search(self.headings[at]):
                cause = f"the column {quoted(self.headings[at])} is in thousands; give it in full"
                raise InputError(cause, self.file, line)

    @property
    def unread(self) -> list[int]:
        """The places of the columns that are neither read nor compared with one that is."""
        used = {*self.columns.values(), *(at for _, at in self._rivals)}
        return [at for at in range(len(self.headings)) if at not in used]

    @property
    def has_sites(self) -> bool:
        """Whether a station may have a row for each transmitter, as in the FCC's final plan."""
        return any(plain(heading) in ("site", "sitenumber") for heading in self.headings)

    def cells(self, at: int) -> list[str]:
        """A column's text, with blanks empty."""
        return [_unless_blank(record.cell(at)) for record in self.records]

    @cached_property
    def styles(self) -> dict[str, numbers.Style]:
        """How each column that is read, and the table as a whole, writes large whole numbers."""
        cells = {column: self.cells(at) for column, at in self.columns.items()}
        grouped = numbers.grouped_examples(cell for column in cells.values() for cell in column)
        return {column: numbers.Style.of(cells[column], grouped) for column in cells}

    def refuse_if_different(self, chosen: int, rival: int) -> None:
        for record in self.records:
            if not self.same(record.cell(chosen), record.cell(rival)):
                both = f"{quoted(self.headings[chosen])} and {quoted(self.headings[rival])}"
                raise record.error(f"the columns {both} differ; remove or rename one")

    def _refuse_rivals(self, header: list[str], notices: list[str]) -> None:
        """Where two columns could be the one meant, they must agree."""
        for column, rival in self._rivals:
            chosen = self.columns[column]
            pairs = [(r, r.cell(chosen), r.cell(rival)) for r in self.records]
            others = [other for *_, other in pairs if other.casefold() not in _BLANKS]
            numeric = any(numbers.is_number(own) for _, own, _ in pairs)
            if not others or (numeric and not any(map(numbers.is_number, others))):
                continue  # an empty column, or call signs beside ids
            if header[chosen] not in _MORE_EXACT:
                self.refuse_if_different(chosen, rival)
                continue
            differ = not all(self.same(own, other) for _, own, other in pairs)
            if differ and "gooffair" not in header:  # on the FCC's own sheet there is no doubt
                own, other = quoted(self.headings[chosen]), quoted(self.headings[rival])
                notices.append(f"{self.file.name}: read the column {own}, not {other}")

    def same(self, one: str, other: str) -> bool:
        try:
            return numbers.number(one, self.mark) == numbers.number(other, self.mark)
        except ValueError:
            texts = {one.casefold(), other.casefold()}
            return len(texts) == 1 or texts <= _BLANKS

    def _body(self, rows: Iterator[Row], header: list[str]) -> Iterator[Row]:
        self._footnotes: list[int] = []
        under_notes = False
        for count, (line, cells) in enumerate(rows):
            if count >= limits.MAX_TABLE_ROWS or len(cells) > limits.MAX_COLUMNS:
                size = f"{limits.MAX_TABLE_ROWS:,} rows or {limits.MAX_COLUMNS:,} columns"
                raise InputError(f"the table is over the limit of {size}", self.file, line)
            under_notes |= bool(_NOTES_HEADING.fullmatch("".join(cells).strip()))
            if (len(header) > 1 and _is_note(cells)) or (under_notes and _is_prose(cells, header)):
                self._footnotes.append(line)
            elif len(cells) > len(header) and not self.is_tvstudy:
                cause = f"has {len(cells)} cells under {len(header)} headings; is a comma unquoted?"
                raise InputError(cause, self.file, line)
            elif cells[0].isdigit() or [plain(cell) for cell in cells] != header:
                yield line, cells

    def by_station(self) -> dict[int, Record]:
        found: dict[int, Record] = {}
        for record in self.records:
            first = found.setdefault(record.station, record)
            if first is not record:
                raise record.error(f"station {record.station} is already on line {first.line}")
        return found


def _unless_blank(text: str) -> str:
    return "" if text.casefold() in _BLANK_NAMES else text


def _is_note(cells: list[str]) -> bool:
    """A lone cell of prose, such as a footnote. A row with another separator is not one."""
    text = cells[0].strip()
    return len(cells) == 1 and bool(re.match(r"#|(\d{1,2} |\W*)[^\W\d]{2,}[^;\t]* [^;\t]+$", text))


def _is_prose(cells: list[str], header: list[str]) -> bool:
    """Under a heading such as "Notes:", a lone cell of words, in a wide table after its mark."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    most = 2 if len(header) > 3 and len(filled[0]) < 3 else 1
    return len(filled) <= most and re.search(r"[^\W\d]{3}", filled[-1]) is not None
