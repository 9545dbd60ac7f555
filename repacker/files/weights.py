"""What each station counts for in an optimisation."""

from collections.abc import Collection, Mapping

from repacker.errors import InputError, counted
from repacker.files.reading.in_memory import TableLike, is_series, table_file
from repacker.files.reading.source import File
from repacker.files.reading.table import Table
from repacker.files.reading.unread_columns import unread_column_notices
from repacker.files.stations import Station
from repacker.limits import MAX_TOTAL_WEIGHT

Weight = TableLike  # "count", "population", a file, or a table in memory
_COLUMN = {"weight": ("Weight", "UHFValue", "Value", "Cost", "Population", "Volume")}
_REST_OF_A_VALUES_FILE = ("HVHFValue", "LVHFValue", "off_air_option", "lvhf_option", "hvhf_option")


def weights_of(
    weight: Weight, stations: Collection[int], table: Mapping[int, Station], notices: list[str]
) -> dict[int, int]:
    """A whole number for each of the stations."""
    source = None
    name = weight if isinstance(weight, str) else None
    if name == "count":
        given = dict.fromkeys(stations, 1)
    elif name == "population":
        given = {s: facts.population for s, facts in table.items() if facts.population is not None}
    elif isinstance(weight, Mapping) and not weight:
        given = {}
    else:
        if is_series(weight):
            weight = list(weight.items())  # its index holds ids, even if they count from 0
        source = table_file(weight, "weight", ["Weight"])
        given = _read_weights(source, notices)
    if missing := [s for s in stations if s not in given]:
        what = "population" if name == "population" else "weight"
        raise InputError(f"there is no {what} for {counted(missing)}", source)
    if sum(given[s] for s in stations) > MAX_TOTAL_WEIGHT:
        raise InputError(f"the weights add up to more than the limit, {MAX_TOTAL_WEIGHT:,}", source)
    return {s: given[s] for s in stations}


def _read_weights(file: File, notices: list[str]) -> dict[int, int]:
    if file.content is None and not file.path.exists():
        raise InputError("is no file; a weight is count, population or a file", file)
    table = Table(file, _COLUMN, ["weight"], notices)
    notices += unread_column_notices(table, _REST_OF_A_VALUES_FILE)
    rows = table.by_station().items()
    return {s: row.count("weight", MAX_TOTAL_WEIGHT) for s, row in rows if row.has("weight")}
