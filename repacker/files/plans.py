"""Reads and writes channel plans."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

from repacker.files.output import atomic, write_csv
from repacker.files.reading.call_signs import NO_CALL_SIGNS, CallSigns
from repacker.files.reading.headings import plain, words_of
from repacker.files.reading.in_memory import TableLike, table_file
from repacker.files.reading.source import File
from repacker.files.reading.table import Table
from repacker.files.reading.unread_columns import report_unread_columns
from repacker.files.run_summary import RUN_PLAN_FILE
from repacker.support.errors import InputError, counted, quoted
from repacker.support.notices import Notices, text_of

_COLUMNS = {"channel": ("channel", "Ch", "New Channel", "Final Channel", "Post-Auction Channel")}
_CHANNEL_WORDS = ("channel", "channels", "chan", "chnl", "ch", "rf")
# The beginnings of the words that make a heading that of the plan's channel, or of another one.
_NEW_WORDS = ("new", "propos", "assign", "reassign", "final", "post", "repack", "after", "plan")
_OTHER_WORDS = (
    *("old", "home", "current", "present", "pre", "orig", "before", "former", "from", "existing"),
    *("virtual", "display", "psip", "max", "min"),
)
# Small whole numbers that are not channels: of the FCC's table, and of a run's `stations.csv`.
_NOT_CHANNELS = (
    *("pc", "site", "az", "haat", "erp", "stage", "round", "baseprice", "latitude", "lat"),
    *("volume", "value", "valuelost", "weight", "payment", "population", "dma", "area"),
    *("frozenby", "valuelow", "valuehigh"),
)
_TV_CHANNELS = frozenset(str(channel) for channel in range(2, 70))
_MOST_FAULTS_NAMED = 3  # in an error's one line
_NO_CHANNEL = frozenset({"", "0", "-1"})


def read_plan(path: TableLike, notices: list[str] | None = None) -> dict[int, int]:
    """Read a channel plan.

    Args:
        path: A run folder, a file such as the FCC's post-auction table, or a table in memory.
        notices: A list to which remarks on the table are added. Without one, a remark that could
            change the plan's meaning is a `UserWarning`.

    Returns:
        The channel of each station, by facility id. A station whose channel is blank is off the
        air, and is left out.

    Raises:
        InputError: For a table that cannot be read, has two columns of channels that could be
            the plan's and differ, or puts a station on two channels.
    """
    remarks = Notices()
    doubts = Notices()
    channels = read_channels(path, remarks, doubts=doubts)
    if notices is None:
        for doubt in doubts:
            warnings.warn(text_of(doubt), stacklevel=2)
    else:
        notices.extend([*remarks, *doubts])
    return on_air(channels)


def on_air(channels: Mapping[int, int | None]) -> dict[int, int]:
    """Return the plan of the stations that have a channel."""
    return {station: channel for station, channel in channels.items() if channel is not None}


def read_channels(
    path: TableLike,
    notices: Notices,
    call_signs: CallSigns = NO_CALL_SIGNS,
    doubts: Notices | None = None,
) -> dict[int, int | None]:
    """Read a plan as `read_plan` does, but keep each station that is off the air, with None.

    Its stations may be named by the `call_signs`. The notices that could change the plan's meaning
    come last, or go to `doubts` if that is given.
    """
    file = plan_file(path)
    table = Table(
        file, _COLUMNS, ["channel"], notices, {"channel": _is_new_channel}, call_signs=call_signs
    )
    table.drop_unknown_call_signs(notices)
    found = Notices()
    _check_other_channel_columns(table, found)
    channel_headings = [heading for heading in table.headings if _is_channel(heading)]
    report_unread_columns(table, found, expected=channel_headings)

    channels = _channels_by_station(table, notices)
    if off_air := [station for station, channel in channels.items() if channel is None]:
        remark = f"{file.name}: {counted(off_air)} without a channel, read as off the air"
        is_table_of_a_run = "outcome" in table.headings
        if is_table_of_a_run:  # where that is what a blank means
            notices.note(remark)
        else:
            found.note(remark)
    (doubts or notices).extend(found)
    return channels


def plan_file(plan: TableLike) -> File:
    """Return the file that holds a plan. For a run folder that is its `stations.csv`."""
    file = table_file(plan, "plan", ["channel"], ids_may_start_at_0=True)
    if not file.is_in_memory and file.path.is_dir():
        return File(file.path / RUN_PLAN_FILE)
    return file


def refuse_faults(faults: Sequence[str], source: object) -> None:
    """Raise an `InputError` that names a plan's first few faults, if it has any."""
    if not faults:
        return
    named = "; ".join(faults[:_MOST_FAULTS_NAMED])
    if len(faults) > _MOST_FAULTS_NAMED:
        named += f"; and {len(faults) - _MOST_FAULTS_NAMED:,} more"
    raise InputError(f"is not lawful: {named}", source)


def write_plan(plan: Mapping[int, int], path: Path, overwrite: bool) -> None:
    """Write a plan as CSV, in order of facility id, whole or not at all."""
    with atomic(path, overwrite) as scratch:
        write_csv(scratch, ["facility_id", "channel"], sorted(plan.items()))


def _channels_by_station(table: Table, notices: Notices) -> dict[int, int | None]:
    """Return each station's channel, or None for a blank.

    The FCC lists a station once for each transmitter site, so rows may repeat if they agree.
    """
    channels: dict[int, int | None] = {}
    repeated = set()
    for record in table.records:
        station = record.station
        channel = record.channel if record.has("channel") else None
        if station in channels:
            repeated.add(station)
            if channels[station] != channel:
                raise record.error(f"station {station} is already on channel {channels[station]}")
        channels[station] = channel
    if repeated:
        stations = counted(sorted(repeated))
        notices.note(f"{table.file.name}: {stations} repeated on the same channel")
    return channels


def _is_channel(heading: str) -> bool:
    """Say whether a heading calls its column a channel, of any sort."""
    return "channel" in plain(heading) or any(word in _CHANNEL_WORDS for word in words_of(heading))


def _is_other_channel(heading: str) -> bool:
    """Say whether a heading has a word like old or virtual, and so is not the plan's channel."""
    return any(word.startswith(_OTHER_WORDS) for word in words_of(heading))


def _is_new_channel(heading: str) -> bool:
    """Say whether a heading is like Proposed Channel, ch_new or Assigned."""
    if _is_other_channel(heading):
        return False
    words = words_of(heading)
    says_new = any(word.startswith(_NEW_WORDS) for word in words)
    return says_new and (_is_channel(heading) or len(words) == 1)


def _check_other_channel_columns(table: Table, notices: Notices) -> None:
    """Look for a second column of channels that differs from the one that is read.

    One that is called a channel is refused. One that only looks so gets a warning.
    """
    chosen = table.columns["channel"]
    for position in table.unread:
        heading = table.headings[position]
        is_something_else = _is_other_channel(heading) or plain(heading) in _NOT_CHANNELS
        if is_something_else or not _holds_channels(table.cells(position)):
            continue
        if _is_channel(heading):
            table.refuse_if_different(chosen, position)
        elif not all(map(table.same, table.cells(chosen), table.cells(position))):
            notices.warn(
                f"{table.file.name}: read the column {quoted(table.headings[chosen])}, "
                f"though {quoted(heading)} looks like channels too"
            )


def _holds_channels(cells: list[str]) -> bool:
    """Say whether a column has some TV channels, and nothing else but ways to say none."""
    filled = {cell.removesuffix(".0") for cell in cells} - _NO_CHANNEL
    return bool(filled) and filled <= _TV_CHANNELS
