"""Finds a table's header row, and the place in it of each column that is to be read.

A *heading* is what the file calls a column. A *column* is the name by which our code asks for it,
and its *spellings* are the headings that it may have. Headings are compared in `plain` form.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from repacker.files.reading.rows import Row
from repacker.files.reading.source import File
from repacker.support.errors import InputError, quoted

ID_HEADINGS = ("FacID", "facility_id", "station", "station_id", "id")
CALL_SIGN_HEADINGS = ("Call", "Call Sign", "FAC_CALLSIGN")
MAX_TITLE_ROWS = 50  # a header is looked for in so many rows
NOISE_LIMITED_POPULATION = "noise-limited population"  # a column that only TVStudy's tables get
HeadingTest = Callable[[str], bool]

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
_NOT_A_LETTER = re.compile(r"[^a-z]")
_IN_THOUSANDS = re.compile(r"(?<![\d,.])000(?!\d)")  # as in "Value ($000)"


def plain(name: str) -> str:
    """Return a name without case, spaces, punctuation or a footnote digit."""
    return _NOT_A_LETTER.sub("", name.casefold())


def words_of(heading: str) -> list[str]:
    """Return a heading's words in lower case, whether spaces, underscores or capitals part them."""
    return [word.casefold() for word in _WORD.findall(heading)]


def is_id_heading(heading: str) -> bool:
    """Say whether a heading is that of a column of facility ids."""
    return plain(heading) in map(plain, ID_HEADINGS)


def is_call_sign_heading(heading: str) -> bool:
    """Say whether a heading is that of a column of call signs."""
    return plain(heading) in map(plain, CALL_SIGN_HEADINGS)


class NoHeader(InputError):
    """No row has every column that is required. The table may still be one of another kind."""


class Alternative(NamedTuple):
    """An alternative is a further place whose heading is also a spelling of a column."""

    column: str
    position: int


@dataclass
class Header:
    """A header is a row of headings, with the columns that were found in it.

    Attributes:
        line: Its line in the file.
        cells: Its cells, as they were written.
        plain_headings: Its cells in `plain` form.
        columns: The position of each column that was found, counting from 0.
        alternatives: The further places that could be the one meant for a column.
        repeated: A heading of one of the `columns` that the row has twice, if there is one.
    """

    line: int
    cells: list[str]
    plain_headings: list[str]
    columns: dict[str, int] = field(default_factory=dict)
    alternatives: list[Alternative] = field(default_factory=list)
    repeated: str | None = None

    @property
    def headings(self) -> list[str]:
        """Its cells, each on one line and without spare spaces."""
        return [" ".join(cell.split()) for cell in self.cells]

    @property
    def is_tvstudy(self) -> bool:
        """Whether the table is from TVStudy, the FCC's program that computes interference."""
        return "srckey" in self.plain_headings

    def locate(self, column: str, spellings: Sequence[str]) -> None:
        """Note where a column is, by the first of its spellings that the row has, if any."""
        distinct_spellings = dict.fromkeys(map(plain, spellings))
        present = [spelling for spelling in distinct_spellings if spelling in self.plain_headings]
        if not present:
            return
        preferred, *others = present
        positions = []
        for position, heading in enumerate(self.plain_headings):
            if heading == preferred:
                positions.append(position)
            elif heading in others:
                self.alternatives.append(Alternative(column, position))
        # Of TVStudy's three Population columns, the last is interference-free.
        self.columns[column] = positions[-1]
        if len(positions) > 1 and not self.is_tvstudy:
            self.repeated = self.cells[positions[-1]]


def find_header(
    rows: Iterator[Row],
    file: File,
    spellings: Mapping[str, Sequence[str]],
    required: Sequence[str],
    heading_tests: Mapping[str, HeadingTest],
    stand_ins: Mapping[str, Sequence[str]],
) -> Header:
    """Take rows up to the first that has every required column, and return it as the header.

    `stand_ins` are further spellings of a column, which count only in a row that has no other.
    Without a header, the `InputError` names the row that came closest, and what it lacks.
    """
    fewest_missing = required
    closest_line = 1
    for line, cells in islice(rows, MAX_TITLE_ROWS):
        header = _as_header(line, cells, spellings, heading_tests)
        for column in stand_ins.keys() - header.columns.keys():
            header.locate(column, stand_ins[column])
        missing = [column for column in required if column not in header.columns]
        if not missing:
            _refuse_unclear_headings(header, file)
            return header
        if len(missing) < len(fewest_missing):
            fewest_missing = missing
            closest_line = line
    examples = ["/".join(spellings[column][:2]) for column in fewest_missing]
    raise NoHeader(f"needs a header row with {' and '.join(examples)}", file, closest_line)


def _as_header(
    line: int,
    cells: list[str],
    spellings: Mapping[str, Sequence[str]],
    heading_tests: Mapping[str, HeadingTest],
) -> Header:
    header = Header(line, cells, [plain(cell) for cell in cells])
    for column, column_spellings in spellings.items():
        if column in heading_tests:
            column_spellings = [*column_spellings, *filter(heading_tests[column], cells)]
        header.locate(column, column_spellings)
    if header.is_tvstudy and "population" in header.plain_headings:
        header.columns[NOISE_LIMITED_POPULATION] = header.plain_headings.index("population")
    return header


def _refuse_unclear_headings(header: Header, file: File) -> None:
    """Refuse a column that is to be read if it comes twice, or says that it is in thousands."""
    if header.repeated:
        raise InputError(f"two columns are called {quoted(header.repeated)}", file, header.line)
    headings = header.headings
    for position in header.columns.values():
        if _IN_THOUSANDS.search(headings[position]):
            cause = f"the column {quoted(headings[position])} is in thousands; give it in full"
            raise InputError(cause, file, header.line)
