"""Channel plans and lists of stations."""

from collections.abc import Collection, Mapping
from itertools import islice
from pathlib import Path

from repacker.errors import InputError, counted
from repacker.files import numbers
from repacker.files.output import write_csv
from repacker.files.rows import Rows
from repacker.files.source import File, PathLike, as_file
from repacker.files.table import ID, Table, plain
from repacker.limits import MAX_STATIONS

_CHANNEL = ("channel", "Ch", "New Channel", "Final Channel", "Post-Auction Channel")


def read_plan(path: File | PathLike, notices: list[str] | None = None) -> dict[int, int]:
    """A plan from a run folder, its `stations.csv`, or the FCC's post-auction table.

    Returns channels by station, and adds remarks to `notices`. Raises `InputError` for a bad file.
    """
    notices = [] if notices is None else notices
    file = as_file(path)
    if file.path.is_dir():
        file = File(file.path / "stations.csv")
    table = Table(file, {"channel": _CHANNEL}, ["channel"], notices)
    seen: dict[int, int | None] = {}
    repeated = set()
    for record in table.records:
        station, channel = record.station, record.channel if record.has("channel") else None
        if station in seen:  # the FCC lists a station once for each transmitter site
            repeated.add(station)
            if seen[station] != channel:
                raise record.error(f"station {station} is already on channel {seen[station]}")
        seen[station] = channel
    if repeated:
        notices.append(f"{file.name}: {counted(sorted(repeated))} repeated on the same channel")
    if off_air := [station for station, channel in seen.items() if channel is None]:
        notices.append(f"{file.name}: {counted(off_air)} without a channel")
    return {station: channel for station, channel in seen.items() if channel is not None}


def write_plan(plan: Mapping[int, int], path: Path) -> None:
    write_csv(path, ["facility_id", "channel"], sorted(plan.items()))


def has_header(file: File) -> bool:
    names = set(map(plain, ID))
    return any(plain(cell) in names for _, cells in islice(Rows(file, []), 50) for cell in cells)


def read_ids(path: File | PathLike, known: Collection[int], notices: list[str]) -> list[int]:
    """Station ids, all of them `known`: a bare list, or the id column of any table."""
    file = as_file(path)
    if has_header(file):
        found = [(r.line, str(r.station)) for r in Table(file, {}, [], notices).records]
    else:
        found = _bare_list(file, notices)
    lines: dict[int, int] = {}
    for line, word in found:
        try:
            station = numbers.station_id(word)
            if station in lines:
                raise ValueError(f"station {station} is already on line {lines[station]}")
            if station not in known:
                raise ValueError(f"station {station} has no row in the domain file")
        except ValueError as error:
            raise InputError(str(error), file, line) from None
        lines[station] = line
    if not lines:
        raise InputError("lists no stations", file, 1)
    return list(lines)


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
