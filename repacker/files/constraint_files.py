"""Reads and writes `Domain.csv` and `Interference_Paired.csv`."""

from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path

import numpy as np

from repacker import limits
from repacker.bands import REACH
from repacker.builder import Batch, build
from repacker.constraints import Constraints
from repacker.errors import InputError, counted, quoted
from repacker.files import layouts
from repacker.files.interference_rows import kind_in, read_any, read_clean
from repacker.files.layouts import Head
from repacker.files.reading import numbers
from repacker.files.reading.rows import Row, Rows
from repacker.files.reading.source import File


def read_domains(file: File, notices: list[str]) -> dict[int, list[int]]:
    domains: dict[int, list[int]] = {}
    lines: dict[int, int] = {}
    channel = cache(numbers.channel)
    for line, (kind, *cells) in _records(Rows(file, notices)):
        try:
            if kind_in(kind) != "DOMAIN" or not cells:
                raise ValueError(f"a row must start with DOMAIN and a station, not {quoted(kind)}")
            station = numbers.station_id(cells[0])
            if station in domains:
                raise ValueError(f"station {station} is already on line {lines[station]}")
            if len(domains) >= limits.MAX_STATIONS:
                raise ValueError(f"over the limit of {limits.MAX_STATIONS:,} stations")
            if len(cells) > limits.MAX_CHANNEL + 1:
                raise ValueError(f"over the limit of {limits.MAX_CHANNEL} channels")
            domains[station], lines[station] = list(map(channel, cells[1:])), line
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not domains:
        raise InputError("has no DOMAIN rows", file, 1)
    return domains


def read_interference(
    file: File, domains: Mapping[int, list[int]], layout: str | None, notices: list[str]
) -> tuple[Constraints, str]:
    """The constraints and their layout, which is detected unless it is given."""
    ids = sorted(domains)
    groups = read_clean(file, ids) or read_any(_records(Rows(file, notices)), file, ids)
    counts = {head: len(group.sizes) for head, group in groups.items()}
    layout, rival, ranges = layouts.Detected(layout) if layout else layouts.detect(counts)
    if rival:
        notices.append(
            f"warning: the layout of {file.name} is ambiguous: it is read as {layout}, but as "
            f"{rival} its ADJ+1 rows mean something else; say which with --layout"
        )
    batches, total, selfish = [], 0, 0
    for head, group in groups.items():
        why = layouts.contradiction(head, layout)
        if not why and ranges and head[1:] not in ranges:
            why = "all the rows of a band have one range"
        if why:
            cause = f"{head} contradicts the {layout} layout, where {why} (see --layout)"
            raise InputError(cause, file, group.first_line)
        channels = layouts.forbidden(head, layout)
        total += len(channels) * len(group.peers)
        if total > limits.MAX_CONSTRAINTS:
            cause = f"expands to over the limit of {limits.MAX_CONSTRAINTS:,} constraints"
            raise InputError(cause, file, group.first_line)
        subject = np.repeat(np.asarray(group.subjects, np.int32), np.asarray(group.sizes))
        peer = np.asarray(group.peers, np.int32)
        if own := int(np.count_nonzero(subject == peer)):
            selfish += own
            subject, peer = subject[subject != peer], peer[subject != peer]
        batches.append(Batch(channels, subject, peer))
    arrays, two_sided, one_sided = build(domains, batches, file)
    constraints = Constraints(*arrays).trimmed()
    if selfish:
        notices.append(f"{file.name}: ignored {selfish:,} constraints of a station with itself")
    if not groups:
        notices.append(f"warning: {file.name} has no constraints")
    if one_sided and two_sided * 10 > one_sided:
        notices.append(
            f"warning: {file.name} lists {two_sided:,} constraints under both stations but "
            f"{one_sided:,} under only one; it may be cut short, and a lost constraint makes an "
            "unlawful plan look lawful"
        )
    return constraints, layout


def _records(rows: Rows) -> Iterator[Row]:
    """The rows from the first that is not a title. A title has no number after its first cell."""
    titles: list[int] = []
    remaining = iter(rows)
    for line, cells in remaining:
        is_record = kind_in(cells[0]).startswith(("DOMAIN", "CO", "ADJ")) and any(
            c.isdigit() for c in "".join(cells)[:12] + "".join(cells[1:])
        )
        if is_record or any(map(numbers.is_number, cells[1:])):
            if titles:
                rows.notices.append(f"{rows.file.name}: skipped {counted(titles, 'title line')}")
            yield line, cells
            yield from remaining
            return
        titles.append(line)
    if titles:
        raise InputError("has text but no rows of constraints", rows.file, titles[0])


def write_constraints(constraints: Constraints, folder: Path) -> None:
    """Write the explicit layout, with each constraint under both stations, as the FCC does."""
    names = np.array([str(station) for station in constraints.stations], object)
    with (folder / "Domain.csv").open("w", encoding="ascii", newline="\n") as out:
        for station in constraints.stations:
            print("DOMAIN", station, *constraints.channels(station), sep=",", file=out)
    with (folder / "Interference_Paired.csv").open("w", encoding="ascii", newline="\n") as out:
        for column in range(constraints.domain.shape[1]):
            other = column + constraints.first_channel
            rule = np.ascontiguousarray(constraints.rule[:, column])
            for gap in range(-REACH, REACH + 1):
                links = np.flatnonzero(rule & (1 << (REACH + gap)))
                peers = names[constraints.peer[links]].tolist()
                ends = np.searchsorted(links, constraints.start).tolist()
                head = Head(-gap, other + gap, other)
                for name, low, high in zip(names, ends, ends[1:], strict=False):
                    if low < high:
                        out.write(f"{head},{name},{','.join(peers[low:high])}\n")
