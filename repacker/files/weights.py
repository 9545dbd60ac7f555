"""What each station counts for in an optimisation."""

import os
from collections.abc import Collection, Mapping
from functools import partial

from repacker import arguments
from repacker.errors import InputError, counted
from repacker.files.source import PathLike, as_file
from repacker.files.stations import Station
from repacker.files.table import Table
from repacker.limits import MAX_TOTAL_WEIGHT

Weight = PathLike | Mapping[int, int]  # "count", "population", a file, or each station's
_COLUMN = {"weight": ("Weight", "UHFValue", "Value", "Cost", "Population", "Volume")}


def weights_of(
    weight: Weight, stations: Collection[int], table: Mapping[int, Station], notices: list[str]
) -> dict[int, int]:
    """A whole number for each of the stations."""
    source: object = None
    if not isinstance(weight, str | os.PathLike):
        given = arguments.mapped(weight, "weight", partial(arguments.whole, low=0))
    elif weight == "count":
        given = dict.fromkeys(stations, 1)
    elif weight == "population":
        given = {s: facts.population for s, facts in table.items() if facts.population is not None}
    else:
        source = file = as_file(weight)
        if not file.path.exists():
            raise InputError("is no file; a weight is count, population or a file", file)
        records = Table(file, _COLUMN, ["weight"], notices).by_station()
        given = {s: row.count("weight") for s, row in records.items() if row.has("weight")}
    if missing := [s for s in stations if s not in given]:
        what = "population" if isinstance(weight, str) and weight == "population" else "weight"
        raise InputError(f"there is no {what} for {counted(missing)}", source)
    if sum(given[s] for s in stations) > MAX_TOTAL_WEIGHT:
        raise InputError(f"the weights add up to more than the limit, {MAX_TOTAL_WEIGHT:,}", source)
    return {s: given[s] for s in stations}
