"""Reads and writes `Domain.csv` and `Interference_Paired.csv`."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from repacker.bands import REACH
from repacker.builder import Batch, Symmetry, build
from repacker.constraints import Constraints
from repacker.files import layouts
from repacker.files.interference_rows import RowGroup, kind_in, read_any, read_clean
from repacker.files.layouts import LayoutChoice, RowHead
from repacker.files.reading import numbers
from repacker.files.reading.rows import Row, Rows
from repacker.files.reading.source import File
from repacker.support import limits
from repacker.support.errors import InputError, counted, quoted
from repacker.support.notices import Notices

DOMAIN_FILE = "Domain.csv"
INTERFERENCE_FILE = "Interference_Paired.csv"
# A file with at least so many one-sided constraints for each two-sided one is taken to be
# one-sided on purpose, and not cut short.
_ONE_SIDED_ON_PURPOSE = 10


class Interference(NamedTuple):
    """This is what an interference file holds, and the layout in which it was read."""

    constraints: Constraints
    layout: str


def read_domains(file: File, notices: Notices) -> dict[int, list[int]]:
    """Return each station's channels, from rows such as `DOMAIN,87,14,15`."""
    domains: dict[int, list[int]] = {}
    line_of: dict[int, int] = {}
    parse_channel = cache(numbers.channel)
    for line, (kind, *cells) in _rows_after_titles(file, notices):
        try:
            if kind_in(kind) != "DOMAIN" or not cells:
                raise ValueError(f"a row must start with DOMAIN and a station, not {quoted(kind)}")
            station_cell, *channel_cells = cells
            station = numbers.station_id(station_cell)
            if station in domains:
                raise ValueError(f"station {station} is already on line {line_of[station]}")
            if len(domains) >= limits.MAX_STATIONS:
                raise ValueError(f"over the limit of {limits.MAX_STATIONS:,} stations")
            if len(channel_cells) > limits.MAX_CHANNEL:
                raise ValueError(f"over the limit of {limits.MAX_CHANNEL} channels")
            domains[station] = list(map(parse_channel, channel_cells))
            line_of[station] = line
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not domains:
        raise InputError("has no DOMAIN rows", file, 1)
    return domains


def read_interference(
    file: File, domains: Mapping[int, list[int]], layout: str | None, notices: Notices
) -> Interference:
    """Return the constraints and their layout, which is detected unless it is given."""
    ids = sorted(domains)
    groups = read_clean(file, ids)
    if not groups:
        groups = read_any(_rows_after_titles(file, notices), file, ids)
    choice = LayoutChoice(layout) if layout else _detect_layout(groups, file, notices)
    batches = _batches(groups, choice, file, notices)
    built = build(domains, batches, file)
    constraints = Constraints(*built.arrays).trimmed()
    if not groups:
        notices.warn(f"{file.name} has no constraints")
    if _seems_cut_short(built.symmetry):
        notices.warn(
            f"{file.name} lists {built.symmetry.two_sided:,} constraints under both "
            f"stations but {built.symmetry.one_sided:,} under only one; it may be cut short, and a "
            "lost constraint makes an unlawful plan look lawful"
        )
    return Interference(constraints, choice.layout)


def _detect_layout(
    groups: Mapping[RowHead, RowGroup], file: File, notices: Notices
) -> LayoutChoice:
    """Return the layout that the rows fit, with a warning if they fit two."""
    choice = layouts.detect({head: len(group.subjects) for head, group in groups.items()})
    if choice.alternative:
        notices.warn(
            f"the layout of {file.name} is ambiguous: it is read as {choice.layout}, but "
            f"as {choice.alternative} its ADJ+1 rows mean something else; say which with --layout"
        )
    return choice


def _batches(
    groups: Mapping[RowHead, RowGroup], choice: LayoutChoice, file: File, notices: Notices
) -> list[Batch]:
    """Return what each group of rows forbids in the layout, which none of them may contradict."""
    batches = []
    constraint_count = 0
    pairs_with_itself = 0
    for head, group in groups.items():
        if broken_rule := choice.contradiction(head):
            cause = (
                f"{head} contradicts the {choice.layout} layout, where {broken_rule} (see --layout)"
            )
            raise InputError(cause, file, group.first_line)
        channels = layouts.forbidden(head, choice.layout)
        constraint_count += len(channels) * len(group.peers)
        if constraint_count > limits.MAX_CONSTRAINTS:
            cause = f"expands to over the limit of {limits.MAX_CONSTRAINTS:,} constraints"
            raise InputError(cause, file, group.first_line)
        batch = _batch_without_self_pairs(channels, group)
        pairs_with_itself += len(group.peers) - len(batch.peer)
        batches.append(batch)
    if pairs_with_itself:
        notices.note(
            f"{file.name}: ignored {pairs_with_itself:,} constraints of a station with itself"
        )
    return batches


def _batch_without_self_pairs(channels: list[tuple[int, int]], group: RowGroup) -> Batch:
    subject = np.repeat(np.asarray(group.subjects, np.int32), np.asarray(group.peer_counts))
    peer = np.asarray(group.peers, np.int32)
    is_another_station = subject != peer
    if is_another_station.all():  # as is usual, which spares a copy
        return Batch(channels, subject, peer)
    return Batch(channels, subject[is_another_station], peer[is_another_station])


def _seems_cut_short(symmetry: Symmetry) -> bool:
    """Say whether a file that lists constraints under both stations has lost some of its rows."""
    return 0 < symmetry.one_sided < _ONE_SIDED_ON_PURPOSE * symmetry.two_sided


def _rows_after_titles(file: File, notices: Notices) -> Iterator[Row]:
    title_lines: list[int] = []
    rows = iter(Rows(file, notices))
    for line, cells in rows:
        if _is_title(cells):
            title_lines.append(line)
            continue
        if title_lines:
            notices.note(f"{file.name}: skipped {counted(title_lines, 'title line')}")
        yield line, cells
        yield from rows
        return
    if title_lines:
        raise InputError("has text but no rows of constraints", file, title_lines[0])


def _is_title(cells: list[str]) -> bool:
    """Say whether a row has no number after its first cell, and is no damaged constraint either.

    A damaged constraint begins like a kind, and has a digit near its start or in a later cell.
    """
    first_cell, *later_cells = cells
    if any(map(numbers.is_number, later_cells)):
        return False
    begins_like_a_kind = kind_in(first_cell).startswith(("DOMAIN", "CO", "ADJ"))
    has_digit = any(char.isdigit() for char in first_cell[:12] + "".join(later_cells))
    return not (begins_like_a_kind and has_digit)


def write_constraints(constraints: Constraints, folder: Path) -> None:
    """Write the explicit layout, with each constraint under both stations, as the FCC does."""
    with (folder / DOMAIN_FILE).open("w", encoding="ascii", newline="\n") as out:
        for station in constraints.stations:
            print("DOMAIN", station, *constraints.channels(station), sep=",", file=out)
    with (folder / INTERFERENCE_FILE).open("w", encoding="ascii", newline="\n") as out:
        out.writelines(_interference_lines(constraints))


def _interference_lines(constraints: Constraints) -> Iterator[str]:
    """Yield a line for each channel of a peer, each gap from it, and each subject that has any."""
    names = np.array([str(station) for station in constraints.stations], object)
    for column in range(constraints.domain.shape[1]):
        peer_channel = column + constraints.first_channel
        rules = np.ascontiguousarray(constraints.rule[:, column])
        for gap in range(-REACH, REACH + 1):  # of the subject's channel above the peer's
            head = str(RowHead(offset=-gap, first=peer_channel + gap, second=peer_channel))
            links = np.flatnonzero(rules & (1 << (REACH + gap)))
            peers = names[constraints.peer[links]].tolist()
            starts = np.searchsorted(links, constraints.start).tolist()  # of each subject's peers
            for subject, start, end in zip(names, starts, starts[1:], strict=False):
                if start < end:
                    yield f"{head},{subject},{','.join(peers[start:end])}\n"
