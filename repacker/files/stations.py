"""Station facts, from any of the tables that the FCC, TVStudy and SATFC publish."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from repacker.bands import Band
from repacker.files.output import unguarded, write_csv
from repacker.files.reading import yes_no
from repacker.files.reading.call_signs import NO_CALL_SIGNS, CallSigns
from repacker.files.reading.headings import CALL_SIGN_HEADINGS, NOISE_LIMITED_POPULATION, plain
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import report_misnamed_columns, report_unread_columns
from repacker.support import arguments, limits
from repacker.support.errors import InputError, counted, quoted
from repacker.support.notices import Notices

STATIONS_FILE = "stations.csv"
MAX_VOLUME = 10**9
_MAX_POPULATION = 10**10
_LEAST_DDMMSS = 10_000  # one degree, written as degrees, minutes and seconds
_VOLUME_HEADINGS = ("Scaled Volume", "Volume")  # the FCC's sheet has both; the first sets prices
_COLUMNS = {
    "channel": ("Channel", "Ch", "FAC_CHANNEL"),
    "call": CALL_SIGN_HEADINGS,
    "country": ("Country",),
    "city": ("City",),
    "state": ("State",),
    "state_code": ("St",),  # a column of its own, so that a table may have both
    "dma": ("DMA",),
    "owner": ("Owner",),
    "latitude": ("Lat", "Latitude"),
    "longitude": ("Lon", "Longitude"),
    "population": ("Interference-Free Population", "Population", "SERVICE_POPULATION"),
    "volume": _VOLUME_HEADINGS,
    "eligible": ("Eligible",),
    "offer": ("Go Off-Air",),  # only the FCC's price sheet has it
}
_FIELD_BY_HEADING = {  # of the table that we write
    "FacID": "facility_id",
    "Call": "call_sign",
    "Country": "country",
    "Channel": "channel",
    "City": "city",
    "DMA": "dma",
    "Lat": "latitude",
    "Lon": "longitude",
    "Population": "population",
    "Volume": "volume",
    "Eligible": "eligible",
}
# These are written only if some station has one, so that a generated market keeps its hash.
_OPTIONAL_FIELD_BY_HEADING = {"State": "state", "Owner": "owner"}
_TEXT_FIELDS = ("call_sign", "country", "city", "dma", "state", "owner")
_COUNTRY_CODES = {"usa": "US", "unitedstates": "US", "can": "CA", "canada": "CA", "mexico": "MX"}


@dataclass(frozen=True)
class Station:
    """A station is a row of the station table: the facts of one broadcaster.

    Its fields may be given as a DataFrame's cells. A blank (None, NaN or NA) takes the default.

    Attributes:
        facility_id: The FCC's number for the station.
        channel: Its channel before the auction.
        call_sign: Its call sign.
        country: The code of its country, such as `US`, `CA` or `MX`.
        city: Its city.
        dma: Its Designated Market Area.
        latitude: Its latitude in degrees, if known.
        longitude: Its longitude in degrees, negative to the west, if known.
        population: The number of people whom it serves, if known.
        volume: The number by which the base clock price is multiplied to give its offer, if known.
        eligible: Whether the table lets it bid.
        state: The state or province of its city.
        owner: The name of its owner.

    Raises:
        InputError: For a field of the wrong type, a channel below 1, or a negative id, population
            or volume.
    """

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
    state: str = ""
    owner: str = ""

    def __post_init__(self) -> None:
        for name, convert in _CONVERTERS.items():
            cell = getattr(self, name)
            has_default = hasattr(Station, name)
            if has_default and _is_blank(cell):
                object.__setattr__(self, name, getattr(Station, name))
            else:
                object.__setattr__(self, name, convert(cell, name))

    @property
    def home_band(self) -> Band:
        """The band of its channel before the auction."""
        return Band.of(self.channel)


def _is_blank(cell: object) -> bool:
    """Say whether a DataFrame's cell is None, NaN or NA."""
    if isinstance(cell, str):
        return False
    return cell is None or str(cell) in ("nan", "<NA>")


def _as_float(value: object, name: str) -> float:
    return float(arguments.real(value, name))


_CONVERTERS: Mapping[str, Callable[[object, str], object]] = {
    "channel": partial(arguments.whole, low=1),
    **dict.fromkeys(("facility_id", "population", "volume"), partial(arguments.whole, low=0)),
    **dict.fromkeys(_TEXT_FIELDS, partial(arguments.instance, kind=str)),
    **dict.fromkeys(("latitude", "longitude"), _as_float),
    "eligible": arguments.flag,
}


def station_table(stations: object) -> dict[int, Station]:
    """Check that a Python caller's argument holds `Station`s by id, and return it as a dict."""
    return arguments.mapped(stations, "stations", partial(arguments.instance, kind=Station))


def read_stations(
    file: File, notices: Notices, known: CallSigns = NO_CALL_SIGNS
) -> dict[int, Station]:
    """Return the stations of a station table, by facility id.

    If it replaces the data's own table, its ids are checked against what is `known` from that.
    """
    table = Table(file, _COLUMNS, ["channel"], notices)
    table.records = _one_record_a_station(table, notices)
    table.check_ids(known, notices)
    records = table.by_station()
    if not 1 <= len(records) <= limits.MAX_STATIONS:
        raise InputError(f"must have from 1 to {limits.MAX_STATIONS:,} stations", file, 1)
    is_ddmmss = _places_are_ddmmss(records.values())
    stations = {station: _station(record, is_ddmmss) for station, record in records.items()}

    known_countries = set(_COUNTRY_CODES.values())
    of_unknown_country = [
        station for station, facts in stations.items() if facts.country not in known_countries
    ]
    if of_unknown_country:
        notices.note(f"{file.name}: {counted(of_unknown_country)} of an unknown country cannot bid")
    if _counts_degrees_west(stations.values()):
        return {station: _with_longitude_negated(facts) for station, facts in stations.items()}
    return stations


def _one_record_a_station(table: Table, notices: Notices) -> list[Record]:
    """Return the records without those of further transmitters, as the kind of table has them.

    Unread columns get notices, except in the tables whose columns leave no doubt.
    """
    if table.is_tvstudy:  # further sites and antenna patterns continue a station's row
        return [record for record in table.records if record.has("country")]
    is_fcc_2014_baseline = {"service", "faccallsign"} <= set(map(plain, table.headings))
    if is_fcc_2014_baseline:
        return _first_sites(table, notices)
    if table.has_sites:
        report_unread_columns(table, notices)
        return _first_sites(table, notices)
    is_fcc_price_sheet = "offer" in table.columns
    if is_fcc_price_sheet:
        report_misnamed_columns(table, notices)
    else:
        report_unread_columns(table, notices)
    return table.records


def _first_sites(table: Table, notices: Notices) -> list[Record]:
    """Return, of each station's transmitters, the first on the channel that most of them use."""
    sites_of = defaultdict(list)
    for record in table.records:
        sites_of[record.station].append(record)

    chosen = []
    with_several_sites = []
    with_several_channels = []
    for station, sites in sites_of.items():
        channels = [site.channel for site in sites]
        counts = Counter(channels)
        commonest = max(counts, key=counts.__getitem__)
        chosen.append(sites[channels.index(commonest)])
        if len(sites) > 1:
            with_several_sites.append(station)
        if len(counts) > 1:
            with_several_channels.append(station)

    name = table.file.name
    if with_several_sites:
        notices.note(f"{name}: took the first site of {counted(with_several_sites)}")
    if with_several_channels:
        notices.note(f"{name}: took the most common channel of {counted(with_several_channels)}")
    return chosen


def _station(record: Record, is_ddmmss: bool) -> Station:
    is_eligible = _is_eligible(record)
    country = plain(record.text("country")) or "us"
    population = _population_column(record, country)
    return Station(
        facility_id=record.station,
        channel=record.channel,
        call_sign=unguarded(record.name("call")),
        country=_COUNTRY_CODES.get(country, country.upper()),
        city=unguarded(record.name("city")),
        dma=unguarded(record.name("dma")),
        latitude=_degrees(record, "latitude", 90, is_ddmmss),
        longitude=_degrees(record, "longitude", 360, is_ddmmss),
        population=record.count(population, _MAX_POPULATION) if record.has(population) else None,
        volume=record.count("volume", MAX_VOLUME) if record.has("volume") else None,
        eligible=is_eligible,
        state=unguarded(record.name("state_code") or record.name("state")),
        owner=unguarded(record.name("owner")),
    )


def _is_eligible(record: Record) -> bool:
    """Return True unless the station's table says no, or the FCC's sheet says Not Needed."""
    word = record.text("eligible").casefold()
    if word not in (*yes_no.YES, *yes_no.NO, ""):
        raise record.error(f"Eligible is {quoted(word)}, not True or False")
    return word not in yes_no.NO and plain(record.text("offer")) != "notneeded"


def _population_column(record: Record, country: str) -> str:
    """Return the column that has a station's population. Only TVStudy's tables give a choice.

    Canadian stations are counted within their noise-limited contour, as in SATFC's table.
    """
    if not record.has(NOISE_LIMITED_POPULATION):
        return "population"
    if record.has("population"):
        interference_free = record.count("population")
        if interference_free > record.count(NOISE_LIMITED_POPULATION):
            raise record.error("the Population columns are not in TVStudy's order, largest first")
    return NOISE_LIMITED_POPULATION if country == "ca" else "population"


def _places_are_ddmmss(records: Iterable[Record]) -> bool:
    """Say whether a table writes 35.5 degrees as 353000: degrees, minutes and seconds."""
    latitudes = [record.number("latitude") for record in records if record.has("latitude")]
    return all(abs(latitude) >= _LEAST_DDMMSS for latitude in latitudes)


def _degrees(record: Record, column: str, most: int, is_ddmmss: bool) -> float | None:
    """Return a latitude or a longitude in decimal degrees, or None for a blank."""
    if not record.has(column):
        return None
    degrees = _degrees_from_ddmmss(record, column) if is_ddmmss else float(record.number(column))
    if abs(degrees) > most:
        raise record.error(f"{column} {degrees:g} is not in decimal degrees")
    return degrees


def _degrees_from_ddmmss(record: Record, column: str) -> float:
    """Return the decimal degrees of a cell such as 353000."""
    ddmmss = float(record.number(column))
    ddmm, seconds = divmod(abs(ddmmss), 100)
    degrees, minutes = divmod(ddmm, 100)
    if max(minutes, seconds) > 60:
        raise record.error(f"{column} {ddmmss:.0f} is neither in decimal degrees nor DDMMSS")
    return math.copysign(round(degrees + minutes / 60 + seconds / 3600, 6), ddmmss)


def _counts_degrees_west(stations: Iterable[Station]) -> bool:
    """Say whether most longitudes are positive, as in the FCC's tables, which count westward."""
    longitudes = [station.longitude for station in stations if station.longitude is not None]
    positive = [longitude for longitude in longitudes if longitude > 0]
    return len(positive) > len(longitudes) / 2


def _with_longitude_negated(station: Station) -> Station:
    return replace(station, longitude=-station.longitude) if station.longitude else station


def has_volumes(stations: Mapping[int, Station]) -> bool:
    """Say whether a station table gives any volume."""
    return any(facts.volume is not None for facts in stations.values())


def read_volumes(
    file: File, notices: Notices, call_signs: CallSigns = NO_CALL_SIGNS
) -> dict[int, int]:
    """Return the volumes of a table that has one for each of its stations."""
    table = Table(file, {"volume": _VOLUME_HEADINGS}, ["volume"], notices, call_signs=call_signs)
    table.drop_unknown_call_signs(notices)
    report_unread_columns(table, notices)
    records = table.by_station()
    return {station: record.count("volume", MAX_VOLUME) for station, record in records.items()}


def with_volumes(
    stations: Mapping[int, Station], volumes: Mapping[int, int], file: File, notices: Notices
) -> dict[int, Station]:
    """Return the stations with the volumes of `file`. One that it leaves out then has none."""
    if unknown := sorted(volumes.keys() - stations.keys()):
        notices.note(f"{file.name}: ignored {counted(unknown)} not in the station table")
    return {
        station: replace(facts, volume=volumes.get(station)) for station, facts in stations.items()
    }


def write_stations(stations: Collection[Station], path: Path) -> None:
    """Write a station table that `read_stations` reads."""
    fields = dict(_FIELD_BY_HEADING)
    for heading, field in _OPTIONAL_FIELD_BY_HEADING.items():
        if any(getattr(station, field) for station in stations):
            fields[heading] = field
    rows = ([getattr(station, field) for field in fields.values()] for station in stations)
    write_csv(path, list(fields), rows)
