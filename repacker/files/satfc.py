"""SATFC's problem files (`.srpk`) and its command line's domain and plan strings."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from repacker.errors import InputError, printable, quoted
from repacker.files import numbers
from repacker.files.rows import Rows
from repacker.files.source import File
from repacker.limits import MAX_CHANNEL, MAX_STATIONS
from repacker.problem import Problem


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
                cutoff = float(numbers.number(cells[0], "."))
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


def srpk_lines(problem: Problem, name: str, cutoff: float = 60) -> Iterator[str]:
    yield f"INTERFERENCE,{printable(name).replace(',', ' ').replace(chr(34), ' ')}\n"
    yield f"CUTOFF,{cutoff:g}\n"
    start = problem.start
    for station in problem.constraints.stations:
        cells = (station, start.get(station, -1), *problem.constraints.channels(station))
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
