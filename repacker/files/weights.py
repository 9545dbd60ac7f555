"""Reads the weights of an optimization, which say what each station counts for."""

from collections.abc import Collection, Mapping

from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import TableLike, table_file
from repacker.files.reading.source import File
from repacker.files.reading.table import Table
from repacker.files.reading.unread_columns import report_unread_columns
from repacker.files.stations import Station
from repacker.support.errors import InputError, counted
from repacker.support.limits import MAX_TOTAL_WEIGHT
from repacker.support.notices import Notices

Weight = TableLike  # "count", "population", a file, or a table in memory
_COLUMNS = {"weight": ("Weight", "UHFValue", "Value", "Cost", "Population", "Volume")}
_REST_OF_A_VALUES_FILE = ("HVHFValue", "LVHFValue", "off_air_option", "lvhf_option", "hvhf_option")


def weights_of(
    weight: Weight, stations: Collection[int], table: Mapping[int, Station], notices: Notices
) -> dict[int, int]:
    """Return a whole number for each of the stations. `table` has their populations.

    Raises `InputError` if a station has none, or if they add up to more than the limit.
    """
    file = None
    keyword = weight if isinstance(weight, str) else None
    if keyword == "count":
        given = dict.fromkeys(stations, 1)
    elif keyword == "population":
        given = _populations(table)
    elif isinstance(weight, Mapping) and not weight:
        given = {}
    else:
        file = table_file(weight, "weight", ["Weight"], ids_may_start_at_0=True)
        given = _read_weights(file, CallSigns.of(table), notices)

    if missing := [station for station in stations if station not in given]:
        noun = "population" if keyword == "population" else "weight"
        raise InputError(f"there is no {noun} for {counted(missing)}", file)
    if sum(given[station] for station in stations) > MAX_TOTAL_WEIGHT:
        raise InputError(f"the weights add up to more than the limit, {MAX_TOTAL_WEIGHT:,}", file)
    return {station: given[station] for station in stations}


def _populations(table: Mapping[int, Station]) -> dict[int, int]:
    return {
        station: facts.population
        for station, facts in table.items()
        if facts.population is not None
    }


def _read_weights(file: File, call_signs: CallSigns, notices: Notices) -> dict[int, int]:
    """Return the weights of a table, without the stations whose weight is blank."""
    if not file.is_in_memory and not file.path.exists():
        raise InputError("is not a file; a weight is count, population or a file", file)
    table = Table(file, _COLUMNS, ["weight"], notices, call_signs=call_signs)
    table.drop_unknown_call_signs(notices)
    report_unread_columns(table, notices, expected=_REST_OF_A_VALUES_FILE)
    return {
        station: record.count("weight", MAX_TOTAL_WEIGHT)
        for station, record in table.by_station().items()
        if record.has("weight")
    }
