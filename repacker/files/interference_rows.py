"""The rows of `Interference_Paired.csv`, grouped by their first three cells."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from repacker import limits
from repacker.errors import InputError, quoted
from repacker.files.layouts import OFFSETS, Head
from repacker.files.reading import numbers
from repacker.files.reading.rows import SPREADSHEET_ROWS, Row
from repacker.files.reading.source import File

_BLOCK = 2**21
_SHORT = "a row needs a kind, two channels and a station"


@dataclass
class Group:
    """The rows with one head. Stations are numbered in order of id."""

    first_line: int = 0
    subjects: "array[int]" = field(default_factory=lambda: array("i"))
    sizes: "array[int]" = field(default_factory=lambda: array("i"))
    peers: "array[int]" = field(default_factory=lambda: array("i"))


def kind_in(cell: str) -> str:
    return "".join(cell.split()).upper().replace("\u2212", "-").replace("\u2013", "-")


def read_any(rows: Iterable[Row], file: File, ids: Sequence[int]) -> dict[Head, Group]:
    """Rows in any spelling, with an error that names the line for those that make no sense."""
    groups: dict[Head, Group] = {}
    as_written: dict[tuple[str, ...], Group] = {}
    index = {station: row for row, station in enumerate(ids)}
    row_of = {str(station): row for station, row in index.items()}
    for line, cells in rows:
        try:
            group = as_written.get(tuple(cells[:3]))
            if group is None:
                group = as_written[tuple(cells[:3])] = groups.setdefault(_head(cells), Group(line))
            if len(cells) < 4:
                raise ValueError(_SHORT)
            try:
                subject, *peers = map(row_of.__getitem__, cells[3:])
            except KeyError:
                subject, *peers = (_row(cell, row_of, index) for cell in cells[3:])
        except ValueError as error:
            raise InputError(str(error), file, line) from None
        group.subjects.append(subject)
        group.sizes.append(len(peers))
        group.peers.fromlist(peers)
    return groups


def _row(cell: str, row_of: dict[str, int], index: Mapping[int, int]) -> int:
    """Parse an id that is not in its plain form, and remember the spelling."""
    if cell not in row_of:
        station = numbers.station_id(cell)
        if station not in index:
            raise ValueError(f"station {station} has a constraint but no row in the domain file")
        row_of[cell] = index[station]
    return row_of[cell]


def _head(cells: list[str]) -> Head:
    if kind_in(cells[0]) not in OFFSETS:
        raise ValueError(f"{quoted(cells[0])} is not one of {', '.join(OFFSETS)}")
    if len(cells) < 3:
        raise ValueError(_SHORT)
    return Head(OFFSETS[kind_in(cells[0])], *map(numbers.channel, cells[1:3]))


def read_clean(file: File, ids: Sequence[int]) -> dict[Head, Group] | None:
    """A file exactly as the FCC writes it, several times faster. None for any other file."""
    _ = file.sha256  # refuses an oversized file
    if ids[-1] > 2**24:
        return None
    row_of = np.full(ids[-1] + 2, -1, np.int32)
    row_of[list(ids)] = np.arange(len(ids))
    groups: dict[Head, Group] = defaultdict(Group)
    lines = 0
    for block in _blocks(file):
        cells = _numbers(block)
        if cells is None or not _add(groups, cells, row_of, lines):
            return None
        lines += block.count(b"\n")
    if lines == SPREADSHEET_ROWS:
        return None
    return dict(sorted(groups.items(), key=lambda item: item[1].first_line))


def _blocks(file: File) -> Iterator[bytes]:
    """Whole lines, each with its line break in front."""
    with file.open() as stream:
        while block := stream.read(_BLOCK) + stream.readline(limits.MAX_LINE_BYTES):
            block = block.replace(b"\r\n", b"\n") if b"\r" in block else block
            yield b"\n" + block.removesuffix(b"\n")


def _numbers(block: bytes) -> NDArray[np.int64] | None:
    """The cells, with each row's kind as its offset less 3: the only negative numbers."""
    text = block
    for kind, offset in OFFSETS.items():
        text = text.replace(b"\n%s," % kind.encode(), b",%d," % (offset - 3))
    if text.translate(None, b"0123456789,") != b"-" * block.count(b"\n") or b"\n" in text:
        return None
    if b",," in text or text.endswith(b",") or max(map(len, block.split(b"\n"))) > 2**19:
        return None
    return np.fromstring(text[1:], np.int64, sep=",")


def _add(
    groups: dict[Head, Group], cells: NDArray[np.int64], row_of: NDArray[np.int32], lines: int
) -> bool:
    starts = np.flatnonzero(cells < 0)
    sizes = np.diff(starts, append=len(cells)) - 4
    if sizes.min() < 0:
        return False
    offset, a, b = cells[starts] + 3, cells[starts + 1], cells[starts + 2]
    if min(a.min(), b.min()) < 1 or max(a.max(), b.max()) > limits.MAX_CHANNEL:
        return False
    stations = row_of[cells.clip(0, len(row_of) - 1)]
    keys = ((offset + 2) * 256 + a) * 256 + b
    order = np.argsort(keys, kind="stable")
    for own in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1):
        counts, first = sizes[own], own[0]
        before = counts.cumsum() - counts
        subjects = stations[starts[own] + 3]
        peers = stations[np.repeat(starts[own] + 4 - before, counts) + np.arange(counts.sum())]
        if (subjects < 0).any() or (peers < 0).any():
            return False
        group = groups[Head(int(offset[first]), int(a[first]), int(b[first]))]
        group.first_line = group.first_line or lines + int(first) + 1
        group.subjects.frombytes(subjects.tobytes())
        group.sizes.frombytes(counts.astype(np.int32).tobytes())
        group.peers.frombytes(peers.tobytes())
    return True
