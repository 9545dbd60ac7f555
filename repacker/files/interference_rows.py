"""Reads the rows of `Interference_Paired.csv`, and groups them by their first three cells.

There are two readers, with the same result. `read_any` takes any spelling and names the line of an
error. `read_clean` takes only a file exactly as the FCC writes it, and is several times faster.
"""

from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from repacker.bands import REACH
from repacker.files.layouts import OFFSETS, RowHead
from repacker.files.reading import numbers
from repacker.files.reading.rows import SPREADSHEET_ROWS, Row
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.errors import InputError, quoted

# The positions of a row's cells, after its kind at 0.
_FIRST_CHANNEL = 1
_SECOND_CHANNEL = 2
_SUBJECT = 3
_FIRST_PEER = 4
_TOO_SHORT = "a row needs a kind, two channels and a station"

_BLOCK_BYTES = 2**21
_MAX_CLEAN_ID = 2**24  # `read_clean` looks ids up in an array as long as the highest
_MAX_CLEAN_LINE_BYTES = 2**19  # a longer line is left to `read_any`, which enforces the limit
_KIND_SHIFT = REACH + 1  # taken from a kind's offset, it leaves a negative number
_CHANNEL_BASE = 256  # above any channel, so that a head can be packed into one number


@dataclass
class RowGroup:
    """A group holds the rows with one head. Its stations are numbered from 0, in order of id.

    Attributes:
        first_line: The line of its first row.
        subjects: The subject of each row.
        peer_counts: The number of peers in each row.
        peers: The peers of all its rows, one row after another.
    """

    first_line: int
    subjects: "array[int]" = field(default_factory=lambda: array("i"))
    peer_counts: "array[int]" = field(default_factory=lambda: array("i"))
    peers: "array[int]" = field(default_factory=lambda: array("i"))


def kind_in(cell: str) -> str:
    """Return a row's first cell in capitals, without spaces, and with a plain minus sign."""
    return "".join(cell.split()).upper().replace("\u2212", "-").replace("\u2013", "-")


def read_any(rows: Iterable[Row], file: File, ids: Sequence[int]) -> dict[RowHead, RowGroup]:
    """Read rows in any spelling, with an error that names the line for one that makes no sense.

    `ids` are the stations that have domains, in rising order.
    """
    groups: dict[RowHead, RowGroup] = {}
    index_of = {station: index for index, station in enumerate(ids)}
    # The loop runs for each row, so it parses a head or an id only the first time that it is
    # spelled in some way, and after that looks it up here.
    group_by_spelling: dict[tuple[str, ...], RowGroup] = {}
    index_by_spelling = {str(station): index for station, index in index_of.items()}
    for line, cells in rows:
        try:
            head_spelling = tuple(cells[:_SUBJECT])
            group = group_by_spelling.get(head_spelling)
            if group is None:
                group = groups.setdefault(_parse_head(cells), RowGroup(line))
                group_by_spelling[head_spelling] = group
            if len(cells) <= _SUBJECT:
                raise ValueError(_TOO_SHORT)
            stations = cells[_SUBJECT:]
            try:
                subject, *peers = map(index_by_spelling.__getitem__, stations)
            except KeyError:
                _learn_spellings(stations, index_by_spelling, index_of)
                subject, *peers = map(index_by_spelling.__getitem__, stations)
        except ValueError as error:
            raise InputError(str(error), file, line) from None
        group.subjects.append(subject)
        group.peer_counts.append(len(peers))
        group.peers.fromlist(peers)
    return groups


def _learn_spellings(
    cells: list[str], index_by_spelling: dict[str, int], index_of: Mapping[int, int]
) -> None:
    """Parse the ids that are spelled in a new way, such as 87.0, and remember them."""
    for cell in cells:
        if cell in index_by_spelling:
            continue
        station = numbers.station_id(cell)
        if station not in index_of:
            raise ValueError(f"station {station} has a constraint but no row in the domain file")
        index_by_spelling[cell] = index_of[station]


def _parse_head(cells: list[str]) -> RowHead:
    """Parse a row's kind and its two channels, or raise a ValueError with the cause."""
    kind = kind_in(cells[0])
    if kind not in OFFSETS:
        raise ValueError(f"{quoted(cells[0])} is not one of {', '.join(OFFSETS)}")
    if len(cells) <= _SECOND_CHANNEL:
        raise ValueError(_TOO_SHORT)
    first = numbers.channel(cells[_FIRST_CHANNEL])
    second = numbers.channel(cells[_SECOND_CHANNEL])
    return RowHead(OFFSETS[kind], first, second)


class _NotClean(Exception):
    """The file is not exactly as the FCC writes it, and so is left to `read_any`."""


def read_clean(file: File, ids: Sequence[int]) -> dict[RowHead, RowGroup] | None:
    """Read a file that is exactly as the FCC writes it. Return None for any other file.

    It is quick because numpy parses and groups a large block at once, with no loop over rows.
    """
    file.refuse_if_too_large()
    highest_id = ids[-1]
    if highest_id > _MAX_CLEAN_ID:
        return None
    index_of = np.full(highest_id + 2, -1, np.int32)  # the last entry stands for any higher id
    index_of[list(ids)] = np.arange(len(ids))

    groups: dict[RowHead, RowGroup] = {}
    lines_read = 0
    try:
        for block in _blocks_of_lines(file):
            _add_rows(groups, _cells_as_numbers(block), index_of, lines_read)
            lines_read += block.count(b"\n")
    except _NotClean:
        return None
    if lines_read == SPREADSHEET_ROWS:  # the other reader warns that it may be cut short
        return None
    heads = sorted(groups, key=lambda head: groups[head].first_line)
    return {head: groups[head] for head in heads}


def _blocks_of_lines(file: File) -> Iterator[bytes]:
    """Yield blocks of whole lines, each line with its line break in front."""
    with file.open() as stream:
        while block := stream.read(_BLOCK_BYTES) + stream.readline(limits.MAX_LINE_BYTES):
            if b"\r" in block:
                block = block.replace(b"\r\n", b"\n")
            yield b"\n" + block.removesuffix(b"\n")


def _cells_as_numbers(block: bytes) -> NDArray[np.int64]:
    """Return all the cells of a block in one array, in which a negative number starts each row.

    That number is the row's offset less `_KIND_SHIFT`, so `CO,14,14,87,125` is -3, 14, 14, 87, 125.
    """
    text = block
    for kind, offset in OFFSETS.items():
        text = text.replace(b"\n%s," % kind.encode(), b",%d," % (offset - _KIND_SHIFT))

    # Besides digits and commas, only the minus sign of each line's kind may be left.
    if text.translate(None, b"0123456789,") != b"-" * block.count(b"\n"):
        raise _NotClean
    has_empty_cell = b",," in text or text.endswith(b",")
    if has_empty_cell or max(map(len, block.split(b"\n"))) > _MAX_CLEAN_LINE_BYTES:
        raise _NotClean
    return np.fromstring(text[1:], np.int64, sep=",")  # after the comma that it starts with


def _add_rows(
    groups: dict[RowHead, RowGroup],
    cells: NDArray[np.int64],
    index_of: NDArray[np.int32],
    lines_before: int,
) -> None:
    """Add the rows of one block, given as `_cells_as_numbers` returns them, to their groups."""
    starts = np.flatnonzero(cells < 0)
    peer_counts = np.diff(starts, append=len(cells)) - _FIRST_PEER
    if peer_counts.min() < 0:
        raise _NotClean
    offsets = cells[starts] + _KIND_SHIFT
    first_channels = cells[starts + _FIRST_CHANNEL]
    second_channels = cells[starts + _SECOND_CHANNEL]
    for channels in (first_channels, second_channels):
        if channels.min() < 1 or channels.max() > limits.MAX_CHANNEL:
            raise _NotClean

    # Every cell is looked up as if it were an id, which gives -1 for one without a domain.
    stations = index_of[cells.clip(0, len(index_of) - 1)]
    head_keys = (offsets * _CHANNEL_BASE + first_channels) * _CHANNEL_BASE + second_channels
    for rows in _positions_by_key(head_keys):
        row_starts = starts[rows]
        counts = peer_counts[rows]
        subjects = stations[row_starts + _SUBJECT]
        peers = stations[_joined_ranges(row_starts + _FIRST_PEER, counts)]
        if (subjects < 0).any() or (peers < 0).any():
            raise _NotClean

        row = int(rows[0])
        head = RowHead(int(offsets[row]), int(first_channels[row]), int(second_channels[row]))
        if head not in groups:
            groups[head] = RowGroup(first_line=lines_before + row + 1)
        group = groups[head]
        group.subjects.frombytes(subjects.tobytes())
        group.peer_counts.frombytes(counts.astype(np.int32).tobytes())
        group.peers.frombytes(peers.tobytes())


def _positions_by_key(keys: NDArray[np.int64]) -> list[NDArray[np.intp]]:
    """Return, for each distinct key, the positions that hold it, in rising order."""
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _joined_ranges(starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return ranges one after another: starts 4 and 10, of lengths 2 and 1, give 4, 5, 10."""
    lengths_before = lengths.cumsum() - lengths
    shifts = np.repeat(starts - lengths_before, lengths)
    return np.asarray(shifts + np.arange(len(shifts)))
