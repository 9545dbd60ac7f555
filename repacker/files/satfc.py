"""SATFC's problem files (`.srpk` and 2013's questions), and its domain and plan strings."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from repacker.bands import Band
from repacker.constraints import Constraints
from repacker.files.reading import numbers
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File
from repacker.support.errors import InputError, printable, quoted
from repacker.support.limits import MAX_CHANNEL, MAX_SECONDS, MAX_STATIONS
from repacker.support.notices import Notices

DEFAULT_CUTOFF = 60  # seconds, for an `.srpk` file that we write
_NO_PREVIOUS_CHANNEL = -1
_ROWS_TO_TELL_A_QUESTION = 50
_QUESTION_KEYS = ("FC_TIMEOUT", "FC_CONFIG", "BAND", "HIGHEST")
_QUESTION_BANDS = {
    "LVHF": Band.LOW_VHF,
    "HVHF": Band.HIGH_VHF,
    "UVHF": Band.HIGH_VHF,
    "UHF": Band.UHF,
}


class SatfcProblem(NamedTuple):
    """This is what one of SATFC's problem files asks.

    Attributes:
        domains: The stations to be packed, each with the channels that it may take.
        previous: The channels of those that had one, as a plan to start from.
        cutoff: The seconds that the file allows, if it says.
    """

    domains: dict[int, list[int]]
    previous: dict[int, int]
    cutoff: float | None


def read_problem(file: File, constraints: Constraints, notices: Notices) -> SatfcProblem:
    """Read either kind of problem file."""
    top_rows = islice(Rows(file, Notices()), _ROWS_TO_TELL_A_QUESTION)
    if any(_as_key(cells[0]) in _QUESTION_KEYS for _, cells in top_rows):
        return _read_question(file, constraints, notices)
    return read_srpk(file, constraints.index, notices)


def _as_key(cell: str) -> str:
    return cell.strip().upper()


def read_srpk(file: File, known: Collection[int], notices: Notices) -> SatfcProblem:
    """Read an `.srpk` file, whose rows are a station, its previous channel and its domain.

    A `CUTOFF` row gives the seconds. An `INTERFERENCE` row, which names the data, is passed over.
    """
    domains: dict[int, list[int]] = {}
    previous = {}
    cutoff = None
    for line, (first_cell, *cells) in Rows(file, notices):
        key = _as_key(first_cell)
        if key == "INTERFERENCE":
            continue
        try:
            if not cells:
                raise ValueError("a row needs a station and its previous channel, or -1")
            if key == "CUTOFF":
                cutoff = _parse_cutoff(cells[0], earlier=cutoff)
                continue
            station = _new_station(first_cell, domains, known)
            previous_cell, *domain_cells = cells
            previous_channel = numbers.bounded(
                previous_cell, "previous channel", _NO_PREVIOUS_CHANNEL, MAX_CHANNEL
            )
            domains[station] = [numbers.channel(cell) for cell in domain_cells]
            if previous_channel > 0:
                previous[station] = previous_channel
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not domains:
        raise InputError("lists no stations", file, 1)
    return SatfcProblem(domains, previous, cutoff)


def _parse_cutoff(cell: str, earlier: float | None) -> float:
    """Parse a cutoff in seconds, which must agree with an earlier one if there was one."""
    seconds = float(numbers.number(cell, "."))
    if earlier is not None and earlier != seconds:
        raise ValueError("there is already another CUTOFF")
    if not 0 < seconds <= MAX_SECONDS:
        raise ValueError("the cutoff must be a positive number of seconds")
    return seconds


def _read_question(file: File, constraints: Constraints, notices: Notices) -> SatfcProblem:
    """Read settings, then a station a line, to be packed in `BAND` up to channel `HIGHEST`."""
    domains: dict[int, list[int]] = {}
    settings: dict[str, int] = {}
    for line, (first_cell, *cells) in Rows(file, notices):
        key = _as_key(first_cell)
        if key == "FC_CONFIG":
            continue
        try:
            if key in _QUESTION_KEYS:
                if key in settings or len(cells) != 1:
                    raise ValueError(f"{key} needs one value, once")
                settings[key] = _parse_question_setting(key, cells[0].strip())
            else:
                station = _new_station(first_cell, domains, constraints.index)
                if cells:
                    raise ValueError("a question lists one station a line")
                domains[station] = constraints.channels(station)
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not domains or "BAND" not in settings:
        raise InputError("needs a BAND row and at least one station", file, 1)

    band = Band(settings["BAND"])
    allowed = set(band.channels(settings.get("HIGHEST", MAX_CHANNEL)))
    for station, channels in domains.items():
        domains[station] = [channel for channel in channels if channel in allowed]
    cutoff = settings["FC_TIMEOUT"] / 1000 if "FC_TIMEOUT" in settings else None
    return SatfcProblem(domains, previous={}, cutoff=cutoff)


def _parse_question_setting(key: str, cell: str) -> int:
    """Parse the milliseconds of `FC_TIMEOUT`, the channel of `HIGHEST` or the band of `BAND`."""
    if key == "FC_TIMEOUT":
        return numbers.bounded(cell, "the timeout in milliseconds", 1, MAX_SECONDS * 1000)
    if key == "HIGHEST":
        return numbers.channel(cell)
    if cell.upper() not in _QUESTION_BANDS:
        raise ValueError(f"BAND must be one of {', '.join(_QUESTION_BANDS)}, not {quoted(cell)}")
    return _QUESTION_BANDS[cell.upper()]


def srpk_lines(
    constraints: Constraints, start: Mapping[int, int], name: str, cutoff: float = DEFAULT_CUTOFF
) -> Iterator[str]:
    """Yield the lines of an `.srpk` file. `start` is the previous plan, and `name` the data's."""
    name_as_one_cell = printable(name).replace(",", " ").replace('"', " ")
    yield f"INTERFERENCE,{name_as_one_cell}\n"
    yield f"CUTOFF,{cutoff:g}\n"
    for station in constraints.stations:
        previous_channel = start.get(station, _NO_PREVIOUS_CHANNEL)
        cells = (station, previous_channel, *constraints.channels(station))
        yield ",".join(map(str, cells)) + "\n"


def parse_domains(text: str, known: Collection[int]) -> dict[int, list[int]]:
    """Parse domains such as `1:14,15,16;2:14,15`."""
    return _parse_channels_by_station(text, ";", known, "--domains")


def parse_plan(text: str, known: Collection[int]) -> dict[int, int]:
    """Parse a plan such as `1:14,2:15`."""
    plan = {}
    for station, channels in _parse_channels_by_station(text, ",", known, "--previous").items():
        if not channels:
            raise InputError(f"station {station} has no channel", "--previous")
        plan[station] = channels[0]
    return plan


def _parse_channels_by_station(
    text: str, separator: str, known: Collection[int], flag: str
) -> dict[int, list[int]]:
    """Parse parts such as `1:14,15` between separators. An error names the `flag`."""
    channels_of: dict[int, list[int]] = {}
    parts = [part for part in text.split(separator) if part.strip()]
    try:
        for part in parts:
            station_text, colon, channels_text = part.partition(":")
            if not colon:
                raise ValueError(f"expected station:channels, not {quoted(part)}")
            channels = [numbers.channel(cell) for cell in channels_text.split(",") if cell.strip()]
            station = _new_station(station_text, channels_of, known)
            channels_of[station] = channels
    except ValueError as error:
        raise InputError(str(error), flag) from None
    if not channels_of:
        raise InputError("lists no stations", flag)
    return channels_of


def _new_station(cell: str, seen: Collection[int], known: Collection[int]) -> int:
    """Parse the id of a station that is `known` and not yet `seen`, or raise a ValueError."""
    station = numbers.station_id(cell)
    if station in seen:
        raise ValueError(f"station {station} is listed twice")
    if station not in known:
        raise ValueError(f"station {station} has no row in the domain file")
    if len(seen) >= MAX_STATIONS:
        raise ValueError(f"over the limit of {MAX_STATIONS:,} stations")
    return station
