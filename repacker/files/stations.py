"""Station facts, from any of the tables that the FCC, TVStudy and SATFC publish."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from repacker import arguments, limits
from repacker.bands import Band
from repacker.errors import InputError, counted, quoted
from repacker.files.output import unguarded, write_csv
from repacker.files.reading import yes_no
from repacker.files.reading.source import File, Folder, passed_over
from repacker.files.reading.table import Record, Table, plain
from repacker.files.reading.unread_columns import unread_column_notices

MAX_VOLUME = 10**9
_TABLES = ("stations", "station_info", "parameters")
_PRICE_SHEETS = ("open_prices", "opening_prices", "Reverse_Auction_Opening_Prices")
_BASELINES = ("US_Station_Baseline", "baseline")
_VOLUME = ("Scaled Volume", "Volume")  # the FCC's sheet has both, and the first sets prices
_COLUMNS = {
    "channel": ("Channel", "Ch", "FAC_CHANNEL"),
    "call": ("Call", "Call Sign", "FAC_CALLSIGN"),
    "country": ("Country",),
    "city": ("City",),
    "dma": ("DMA",),
    "latitude": ("Lat", "Latitude"),
    "longitude": ("Lon", "Longitude"),
    "population": ("Interference-Free Population", "Population", "SERVICE_POPULATION"),
    "volume": _VOLUME,
    "eligible": ("Eligible",),
    "offer": ("Go Off-Air",),
}
HEADER = (
    *("FacID", "Call", "Country", "Channel", "City", "DMA"),
    *("Lat", "Lon", "Population", "Volume", "Eligible"),
)
_COUNTRIES = {"usa": "US", "unitedstates": "US", "can": "CA", "canada": "CA", "mexico": "MX"}


@dataclass(frozen=True)
class Station:
    """A row of the station table. Longitudes are negative to the west."""

    facility_id: int
    channel: int
    call_sign: str = ""
    country: str = "US"
    city: str = ""
    dma: str = ""
    latitude: float | None = None
    longitude: float | None = None
    population: int | None = None
    volume: int | None = None
    eligible: bool = True

    def __post_init__(self) -> None:
        """Take a DataFrame's cells, where a blank is NaN or NA."""
        for name, convert in _CONVERTERS.items():
            cell = getattr(self, name)
            default = getattr(Station, name, cell)
            blank = cell is None or (not isinstance(cell, str) and str(cell) in ("nan", "<NA>"))
            optional = blank and hasattr(Station, name)
            object.__setattr__(self, name, default if optional else convert(cell, name))

    @property
    def home_band(self) -> Band:
        return Band.of(self.channel)


_CONVERTERS: Mapping[str, Callable[[Any, str], object]] = {
    "channel": partial(arguments.whole, low=1),
    **dict.fromkeys(("facility_id", "population", "volume"), partial(arguments.whole, low=0)),
    **dict.fromkeys(("call_sign", "country", "city", "dma"), partial(arguments.instance, kind=str)),
    **dict.fromkeys(("latitude", "longitude"), lambda x, name: float(arguments.real(x, name))),
    "eligible": arguments.flag,
}


def station_table(stations: object) -> dict[int, Station]:
    return arguments.mapped(stations, "stations", partial(arguments.instance, kind=Station))


def read_stations(file: File, notices: list[str]) -> dict[int, Station]:
    table = Table(file, _COLUMNS, ["channel"], notices)
    if table.is_tvstudy:  # further sites and antenna patterns continue a station's row
        table.records = [record for record in table.records if record.has("country")]
    elif {"service", "faccallsign"} <= set(map(plain, table.headings)):  # the FCC's 2014 baseline
        table.records = _first_sites(table, notices)
    elif table.has_sites:
        notices += unread_column_notices(table)
        table.records = _first_sites(table, notices)
    elif "offer" not in table.columns:  # the FCC's price sheet leaves no doubt
        notices += unread_column_notices(table)
    records = table.by_station()
    if not records or len(records) > limits.MAX_STATIONS:
        raise InputError(f"must have from 1 to {limits.MAX_STATIONS:,} stations", file, 1)
    latitudes = [abs(r.number("latitude")) for r in records.values() if r.has("latitude")]
    packed = all(latitude >= 10_000 for latitude in latitudes)
    stations = {station: _station(record, packed) for station, record in records.items()}
    if odd := [s for s, facts in stations.items() if facts.country not in _COUNTRIES.values()]:
        notices.append(f"{file.name}: {counted(odd)} of an unknown country cannot bid")
    # The FCC's own tables count degrees west, which leaves nearly every longitude positive.
    longitudes = [s.longitude for s in stations.values() if s.longitude is not None]
    if sum(longitude > 0 for longitude in longitudes) > len(longitudes) / 2:
        for station, facts in stations.items():
            stations[station] = replace(facts, longitude=facts.longitude and -facts.longitude)
    return stations


def _first_sites(table: Table, notices: list[str]) -> list[Record]:
    """Of a row for each transmitter, the first on the channel that most of a station's use."""
    sites = defaultdict(list)
    for record in table.records:
        sites[record.station].append(record)
    channels = {s: Counter(record.channel for record in own) for s, own in sites.items()}
    if several := [s for s, own in sites.items() if len(own) > 1]:
        notices.append(f"{table.file.name}: took the first site of {counted(several)}")
    if split := [s for s, own in channels.items() if len(own) > 1]:
        notices.append(f"{table.file.name}: took the commonest channel of {counted(split)}")
    return [max(own, key=lambda r: channels[r.station][r.channel]) for own in sites.values()]


def _unpacked(record: Record, column: str) -> float:
    """Degrees from DDMMSS."""
    value = float(record.number(column))
    rest, seconds = divmod(abs(value), 100)
    degrees, minutes = divmod(rest, 100)
    if max(minutes, seconds) > 60:
        raise record.error(f"{column} {value:.0f} is neither in decimal degrees nor DDMMSS")
    return math.copysign(round(degrees + minutes / 60 + seconds / 3600, 6), value)


def _station(record: Record, packed: bool) -> Station:
    def degrees(column: str, most: int) -> float | None:
        if not record.has(column):
            return None
        value = _unpacked(record, column) if packed else float(record.number(column))
        if abs(value) > most:
            raise record.error(f"{column} {value:g} is not in decimal degrees")
        return value

    eligible = record.text("eligible").casefold()
    if eligible not in (*yes_no.YES, *yes_no.NO, ""):
        raise record.error(f"Eligible is {quoted(eligible)}, not True or False")
    country = plain(record.text("country")) or "us"
    # Canadian stations are counted within their noise-limited contour, as in SATFC's table.
    people = "noise-limited population"
    both = record.has(people) and record.has("population")
    if both and record.count("population") > record.count(people):
        raise record.error("the Population columns are not in TVStudy's order, largest first")
    if country != "ca" or not record.has(people):
        people = "population"
    return Station(
        record.station,
        record.channel,
        unguarded(record.name("call")),
        _COUNTRIES.get(country, country.upper()),
        unguarded(record.name("city")),
        unguarded(record.name("dma")),
        degrees("latitude", 90),
        degrees("longitude", 360),
        record.count(people, 10**10) if record.has(people) else None,
        record.count("volume", MAX_VOLUME) if record.has("volume") else None,
        eligible not in yes_no.NO and plain(record.text("offer")) != "notneeded",
    )


def read_volumes(file: File, notices: list[str]) -> dict[int, int]:
    table = Table(file, {"volume": _VOLUME}, ["volume"], notices)
    notices += unread_column_notices(table)
    records = table.by_station()
    return {station: record.count("volume", MAX_VOLUME) for station, record in records.items()}


def find_stations(
    folder: Folder, table: File | None, notices: list[str]
) -> tuple[dict[int, Station], dict[str, File]]:
    """The station table of a folder, completed from its volume files, and the files used."""
    named = table is not None
    table = table or folder.first(*_TABLES, *_PRICE_SHEETS, *_BASELINES)
    if table is None:
        return {}, {}
    stations, files = read_stations(table, notices), {"stations": table}
    others = [] if named else folder.others(table, *_TABLES, *_PRICE_SHEETS, *_BASELINES)
    others = [other for other in others if not _was_made_from(stations, other)]
    if any(station.volume is not None for station in stations.values()):
        for other in folder.others(table, "volumes"):
            if not _has_the_volumes(other, stations):
                notices.append(f"read the volumes of {table.name}, not those of {other.name}")
    elif volumes := folder.find("volumes"):
        files["volumes"] = volumes
        stations = with_volumes(stations, read_volumes(volumes, notices), volumes, notices)
    elif sheet := folder.first(*_PRICE_SHEETS):
        files["volumes"] = sheet
        stations = _with_price_sheet(stations, sheet, notices)
    notices += passed_over(table, [other for other in others if other not in files.values()])
    return stations, files


def _was_made_from(stations: Mapping[int, Station], other: File) -> bool:
    """Whether the table is SATFC's, with volumes and everyone eligible, as `fetch` makes it."""
    if other.name != "station_info.csv":
        return False
    try:
        theirs = read_stations(other, [])
    except InputError:
        return False
    return all(
        s in theirs and replace(theirs[s], volume=facts.volume, eligible=True) == facts
        for s, facts in stations.items()
    )


def _has_the_volumes(file: File, stations: Mapping[int, Station]) -> bool:
    try:
        volumes = read_volumes(file, [])
    except InputError:
        return False
    return all(volumes.get(s, facts.volume) == facts.volume for s, facts in stations.items())


def _with_price_sheet(
    stations: Mapping[int, Station], sheet: File, notices: list[str]
) -> dict[int, Station]:
    """With the sheet's volumes and areas. Those that it calls not needed are not eligible."""
    priced, stations = read_stations(sheet, notices), dict(stations)
    for station in priced.keys() & stations.keys():
        facts, row = stations[station], priced[station]
        eligible = facts.eligible and row.eligible
        stations[station] = replace(facts, dma=facts.dma or row.dma, eligible=eligible)
    volumes = {s: row.volume for s, row in priced.items() if row.volume is not None}
    return with_volumes(stations, volumes, sheet, notices)


def with_volumes(
    stations: Mapping[int, Station], volumes: Mapping[int, int], file: File, notices: list[str]
) -> dict[int, Station]:
    if unknown := sorted(volumes.keys() - stations.keys()):
        notices.append(f"{file.name}: ignored {counted(unknown)} not in the station table")
    return {s: replace(facts, volume=volumes.get(s)) for s, facts in stations.items()}


def write_stations(stations: Iterable[Station], path: Path) -> None:
    rows = (
        (
            *(s.facility_id, s.call_sign, s.country, s.channel, s.city, s.dma),
            *(s.latitude, s.longitude, s.population, s.volume, s.eligible),
        )
        for s in stations
    )
    write_csv(path, HEADER, rows)
