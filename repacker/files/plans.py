"""Channel plans."""

import warnings
from collections.abc import Mapping
from pathlib import Path

from repacker.errors import counted, quoted
from repacker.files.output import write_csv
from repacker.files.reading.in_memory import TableLike, is_series, table_file
from repacker.files.reading.source import File
from repacker.files.reading.table import Table, plain, words_of
from repacker.files.reading.unread_columns import unread_column_notices

_CHANNEL = ("channel", "Ch", "New Channel", "Final Channel", "Post-Auction Channel")
_CHANNEL_WORDS = ("channel", "channels", "chan", "chnl", "ch", "rf")
# The beginnings of the words that make a heading that of the plan's channel, or of another one.
_NEW = ("new", "propos", "assign", "reassign", "final", "post", "repack", "after", "plan")
_OTHER = (
    *("old", "home", "current", "present", "pre", "orig", "before", "former", "from", "existing"),
    *("virtual", "display", "psip", "max", "min"),
)
# Small whole numbers that are not channels: of the FCC's table, and of a run's `stations.csv`.
_NOT_CHANNELS = (
    *("pc", "site", "az", "haat", "erp", "stage", "round", "baseprice", "latitude", "lat"),
    *("volume", "value", "valuelost", "weight", "payment", "population", "dma"),
)
_TV_CHANNELS = range(2, 70)


def read_plan(path: TableLike, notices: list[str] | None = None) -> dict[int, int]:
    """A plan from a run folder, a file such as the FCC's post-auction table, or a table in memory.

    Returns channels by station, and adds remarks to `notices`. Without that list, a remark that
    could change the plan's meaning is a `UserWarning`. Raises `InputError` for a bad file.
    """
    remarks = [] if notices is None else notices
    file = plan_file(path)
    table = Table(file, {"channel": _CHANNEL}, ["channel"], remarks, {"channel": _is_new_channel})
    doubts = _other_channel_columns(table)
    doubts += unread_column_notices(table, list(filter(_is_channel, table.headings)))
    seen: dict[int, int | None] = {}
    repeated = set()
    for record in table.records:
        station = record.station
        channel = record.channel if record.has("channel") else None
        if station in seen:  # the FCC lists a station once for each transmitter site
            repeated.add(station)
            if seen[station] != channel:
                raise record.error(f"station {station} is already on channel {seen[station]}")
        seen[station] = channel
    if repeated:
        remarks.append(f"{file.name}: {counted(sorted(repeated))} repeated on the same channel")
    if off_air := [station for station, channel in seen.items() if channel is None]:
        remark = f"{file.name}: {counted(off_air)} without a channel, read as off the air"
        if "outcome" in table.headings:  # a run's own table, where that is what a blank means
            remarks.append(remark)
        else:
            doubts.append(remark)
    remarks += doubts
    if notices is None:
        for doubt in doubts:
            warnings.warn(doubt.removeprefix("warning: "), stacklevel=2)
    return {station: channel for station, channel in seen.items() if channel is not None}


def plan_file(plan: TableLike) -> File:
    """The file that holds a plan. For a run folder that is its `stations.csv`."""
    if is_series(plan):
        plan = list(plan.items())  # its index holds ids, even if they count from 0
    file = table_file(plan, "plan", ["channel"])
    if file.content is None and file.path.is_dir():
        return File(file.path / "stations.csv")
    return file


def write_plan(plan: Mapping[int, int], path: Path) -> None:
    write_csv(path, ["facility_id", "channel"], sorted(plan.items()))


def _is_channel(heading: str) -> bool:
    return "channel" in plain(heading) or any(word in _CHANNEL_WORDS for word in words_of(heading))


def _is_other_channel(heading: str) -> bool:
    """Whether a heading has a word like old or virtual, and so is not the plan's channel."""
    return any(word.startswith(_OTHER) for word in words_of(heading))


def _is_new_channel(heading: str) -> bool:
    """Whether a heading is like Proposed Channel, ch_new or Assigned."""
    words = words_of(heading)
    if _is_other_channel(heading):
        return False
    is_new = any(word.startswith(_NEW) for word in words)
    return is_new and (_is_channel(heading) or len(words) == 1)


def _other_channel_columns(table: Table) -> list[str]:
    """Refuse a second column that is called a channel, and warn of one that only looks so."""
    doubts = []
    chosen = table.columns["channel"]
    for at in table.unread:
        heading = table.headings[at]
        is_other = _is_other_channel(heading)
        if is_other or plain(heading) in _NOT_CHANNELS or not _holds_channels(table.cells(at)):
            continue
        if _is_channel(heading):
            table.refuse_if_different(chosen, at)
        elif not all(map(table.same, table.cells(chosen), table.cells(at))):
            doubts.append(
                f"warning: {table.file.name}: read the column {quoted(table.headings[chosen])}, "
                f"though {quoted(heading)} looks like channels too"
            )
    return doubts


def _holds_channels(cells: list[str]) -> bool:
    channels = set(map(str, _TV_CHANNELS))
    filled = {cell.removesuffix(".0") for cell in cells} - {"", "0", "-1"}
    return bool(filled) and filled <= channels
