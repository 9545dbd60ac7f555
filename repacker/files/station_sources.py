"""Chooses the files of a folder that the station facts come from, and puts them together."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

from repacker.files.reading.call_signs import NO_CALL_SIGNS, CallSigns
from repacker.files.reading.source import File, Folder, report_passed_over
from repacker.files.stations import Station, has_volumes, read_stations, read_volumes, with_volumes
from repacker.support.errors import InputError
from repacker.support.notices import Notices

# The stems of the files that may be the station table, best first.
_PRICE_SHEETS = ("open_prices", "opening_prices", "Reverse_Auction_Opening_Prices")
_BASELINES = ("US_Station_Baseline", "baseline")
_TABLES = ("stations", "station_info", "parameters", *_PRICE_SHEETS, *_BASELINES)


class FolderStations(NamedTuple):
    """These are the stations of a folder, and where they came from.

    Attributes:
        stations: The facts of each station, by facility id.
        files: The files that were used, by role: `stations`, and perhaps `volumes`.
    """

    stations: dict[int, Station]
    files: dict[str, File]


def find_stations(
    folder: Folder, named_table: File | None, notices: Notices, ids: Iterable[int] = ()
) -> FolderStations:
    """Read the table that the user named, or else the folder's, if it has one.

    A table without volumes takes them from the folder's `volumes.csv`, or else its price sheet.
    `ids` are the stations that have domains.
    """
    table = named_table or folder.find(*_TABLES)
    if table is None:
        return FolderStations({}, {})
    known = _own_call_signs(folder, ids) if named_table else NO_CALL_SIGNS
    stations = read_stations(table, notices, known)
    files = {"stations": table}
    other_tables = [] if named_table else _other_tables(folder, table, stations)

    if has_volumes(stations):
        for other in folder.others(table, "volumes"):
            if not _has_the_same_volumes(other, stations):
                notices.note(f"read the volumes of {table.name}, not those of {other.name}")
    elif volumes_file := folder.find("volumes"):
        files["volumes"] = volumes_file
        volumes = read_volumes(volumes_file, notices, CallSigns.of(stations))
        stations = with_volumes(stations, volumes, volumes_file, notices)
    elif price_sheet := folder.find(*_PRICE_SHEETS):
        files["volumes"] = price_sheet
        stations = _with_price_sheet(stations, price_sheet, notices)

    unused = [other for other in other_tables if other not in files.values()]
    report_passed_over(table, unused, notices)
    return FolderStations(stations, files)


def _own_call_signs(folder: Folder, ids: Iterable[int]) -> CallSigns:
    """Return the folder's stations, with the call signs of its own table if that can be read."""
    call_signs = dict.fromkeys(ids, "")
    with suppress(InputError):
        if table := folder.find(*_TABLES):
            call_signs |= CallSigns.of(read_stations(table, Notices())).stations
    return CallSigns(call_signs)


def _other_tables(folder: Folder, chosen: File, stations: Mapping[int, Station]) -> list[File]:
    """Return the folder's other files that could have been meant as the station table."""
    others = folder.others(chosen, *_TABLES)
    return [other for other in others if not _were_made_from(stations, other)]


def _were_made_from(stations: Mapping[int, Station], other: File) -> bool:
    """Say whether `fetch` could have made the stations from this file.

    It takes their facts from SATFC's table, and who may bid from the FCC's price sheet.
    """
    if other.name not in ("station_info.csv", "open_prices.csv"):
        return False
    try:
        originals = read_stations(other, Notices())
    except InputError:
        return False
    if other.name == "open_prices.csv":
        eligible = {station for station, facts in originals.items() if facts.eligible}
        return all(facts.eligible == (station in eligible) for station, facts in stations.items())
    for station, facts in stations.items():
        if station not in originals:
            return False
        if replace(originals[station], volume=facts.volume, eligible=facts.eligible) != facts:
            return False
    return True


def _has_the_same_volumes(file: File, stations: Mapping[int, Station]) -> bool:
    """Say whether a file of volumes agrees with the stations, for those that it lists."""
    try:
        volumes = read_volumes(file, Notices())
    except InputError:
        return False
    in_both = volumes.keys() & stations.keys()
    return all(volumes[station] == stations[station].volume for station in in_both)


def _with_price_sheet(
    stations: Mapping[int, Station], sheet: File, notices: Notices
) -> dict[int, Station]:
    """Add the sheet's volumes and areas. Those that it calls not needed are not eligible."""
    on_sheet = read_stations(sheet, notices)
    completed = dict(stations)
    for station in on_sheet.keys() & stations.keys():
        facts = stations[station]
        completed[station] = replace(
            facts,
            dma=facts.dma or on_sheet[station].dma,
            eligible=facts.eligible and on_sheet[station].eligible,
        )
    volumes = {
        station: facts.volume for station, facts in on_sheet.items() if facts.volume is not None
    }
    return with_volumes(completed, volumes, sheet, notices)
