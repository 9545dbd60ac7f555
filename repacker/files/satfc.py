"""SATFC's problem files (`.srpk` and 2013's questions), and its domain and plan strings."""

from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from repacker.bands import Band
from repacker.constraints import Constraints
from repacker.errors import InputError, printable, quoted
from repacker.files.reading import numbers
from repacker.files.reading.rows import Rows
from repacker.files.reading.source import File
from repacker.limits import MAX_CHANNEL, MAX_STATIONS

_QUESTION_KEYS = ("FC_TIMEOUT", "FC_CONFIG", "BAND", "HIGHEST")
_QUESTION_BANDS = {
    "LVHF": Band.LOW_VHF,
    "HVHF": Band.HIGH_VHF,
    "UVHF": Band.HIGH_VHF,
    "UHF": Band.UHF,
}


class Srpk(NamedTuple):
    domains: dict[int, list[int]]
    previous: dict[int, int]
    cutoff: float | None


def read_srpk(file: File, known: Collection[int], notices: list[str]) -> Srpk:
    domains: dict[int, list[int]] = {}
    previous, cutoff = {}, None
    for line, (first, *cells) in Rows(file, notices):
        try:
            if first.strip().upper() == "INTERFERENCE":
                continue
            if not cells:
                raise ValueError("a row needs a station and its previous channel, or -1")
            if first.strip().upper() == "CUTOFF":
                seconds = float(numbers.number(cells[0], "."))
                if cutoff is not None and cutoff != seconds:
                    raise ValueError("there is already another CUTOFF")
                cutoff = seconds
                if not 0 < cutoff <= 1e8:
                    raise ValueError("the cutoff must be a positive number of seconds")
                continue
            station = _new_station(first, domains, known)
            channel = numbers.bounded(cells[0], "previous channel", -1, MAX_CHANNEL)
            domains[station] = [numbers.channel(cell) for cell in cells[1:]]
            if channel > 0:
                previous[station] = channel
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not domains:
        raise InputError("lists no stations", file, 1)
    return Srpk(domains, previous, cutoff)


def read_problem(file: File, constraints: Constraints, notices: list[str]) -> Srpk:
    """Either kind of problem file."""
    if any(cells[0].strip().upper() in _QUESTION_KEYS for _, cells in islice(Rows(file, []), 50)):
        return _read_question(file, constraints, notices)
    return read_srpk(file, constraints.index, notices)


def _read_question(file: File, constraints: Constraints, notices: list[str]) -> Srpk:
    """Settings, then a station a line, to be packed in `BAND` up to channel `HIGHEST`."""
    stations: dict[int, None] = {}
    settings: dict[str, int] = {}
    for line, (first, *cells) in Rows(file, notices):
        key = first.strip().upper()
        try:
            if key not in _QUESTION_KEYS:
                stations[_new_station(first, stations, constraints.index)] = None
                if cells:
                    raise ValueError("a question lists one station a line")
            elif key != "FC_CONFIG":
                if key in settings or len(cells) != 1:
                    raise ValueError(f"{key} needs one value, once")
                settings[key] = _question_setting(key, cells[0].strip())
        except ValueError as error:
            raise InputError(str(error), file, line) from None
    if not stations or "BAND" not in settings:
        raise InputError("needs a BAND row and at least one station", file, 1)
    channels = set(Band(settings["BAND"]).channels(settings.get("HIGHEST", MAX_CHANNEL)))
    domains = {s: [c for c in constraints.channels(s) if c in channels] for s in stations}
    return Srpk(domains, {}, settings.get("FC_TIMEOUT", 0) / 1000 or None)


def _question_setting(key: str, cell: str) -> int:
    if key == "FC_TIMEOUT":
        return numbers.bounded(cell, "the timeout in milliseconds", 1, 10**11)
    if key == "HIGHEST":
        return numbers.channel(cell)
    if cell.upper() not in _QUESTION_BANDS:
        raise ValueError(f"BAND must be one of {', '.join(_QUESTION_BANDS)}, not {quoted(cell)}")
    return _QUESTION_BANDS[cell.upper()]


def srpk_lines(
    constraints: Constraints, start: Mapping[int, int], name: str, cutoff: float = 60
) -> Iterator[str]:
    yield f"INTERFERENCE,{printable(name).replace(',', ' ').replace(chr(34), ' ')}\n"
    yield f"CUTOFF,{cutoff:g}\n"
    for station in constraints.stations:
        cells = (station, start.get(station, -1), *constraints.channels(station))
        yield ",".join(map(str, cells)) + "\n"


def parse_domains(text: str, known: Collection[int]) -> dict[int, list[int]]:
    """Parse `1:14,15,16;2:14,15`."""
    return _parse(text, ";", known, "--domains")


def parse_plan(text: str, known: Collection[int]) -> dict[int, int]:
    """Parse `1:14,2:15`."""
    found = _parse(text, ",", known, "--previous")
    if bare := [station for station, channels in found.items() if not channels]:
        raise InputError(f"station {bare[0]} has no channel", "--previous")
    return {station: channels[0] for station, channels in found.items()}


def _parse(text: str, separator: str, known: Collection[int], flag: str) -> dict[int, list[int]]:
    found: dict[int, list[int]] = {}
    try:
        for part in filter(str.strip, text.split(separator)):
            first, colon, rest = part.partition(":")
            if not colon:
                raise ValueError(f"expected station:channels, not {quoted(part)}")
            channels = [numbers.channel(cell) for cell in rest.split(",") if cell.strip()]
            found[_new_station(first, found, known)] = channels
    except ValueError as error:
        raise InputError(str(error), flag) from None
    if not found:
        raise InputError("lists no stations", flag)
    return found


def _new_station(cell: str, seen: Collection[int], known: Collection[int]) -> int:
    station = numbers.station_id(cell)
    if station in seen:
        raise ValueError(f"station {station} is listed twice")
    if station not in known:
        raise ValueError(f"station {station} has no row in the domain file")
    if len(seen) >= MAX_STATIONS:
        raise ValueError(f"over the limit of {MAX_STATIONS:,} stations")
    return station
