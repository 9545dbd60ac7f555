"""Reading a table of reserves: by station or by area, and in all or for each person served."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal

from repacker import InputError, Station
from repacker.files.output import unguarded
from repacker.files.reading import numbers
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.headings import NoHeader, plain
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import report_unread_columns
from repacker.support.errors import counted, quoted, suggestion
from repacker.support.limits import MAX_NUMBER
from repacker.support.notices import Notices

_PER_PERSON_HEADINGS = ("PerPerson", "ReservePerPerson", "PricePerPerson", "DollarsPerPerson")
_COLUMNS = {
    "holder": ("FacID", "Area", "DMA", "Market"),
    "reserve": ("Reserve", *_PER_PERSON_HEADINGS, "ReservePrice", "Price", "Dollars"),
}
_LEAST_LIKELY_RESERVE = 1000  # dollars; a table with none so high is likely for each person


def read_reserves(
    file: File, stations: Mapping[int, Station], call_signs: CallSigns, notices: Notices
) -> dict[int, int]:
    """Return the reserve of each station that has one, in dollars.

    A row names a station or an area, and an area's reserve holds for each station in it. If a
    station has both, the lower holds. `stations` is the whole station table.
    """
    table = _table_of(file, call_signs, notices)
    is_per_person = plain(table.headings[table.columns["reserve"]]) in map(
        plain, _PER_PERSON_HEADINGS
    )
    holders = _Holders(stations, call_signs)
    lines: dict[int | str, int] = {}
    reserves: dict[int, int] = {}
    for record in table.records:
        holder = holders.named_in(record)
        if holder in lines:
            raise record.error(
                f"{quoted(record.text('holder'))} is already on line {lines[holder]}"
            )
        lines[holder] = record.line
        if not record.has("reserve"):
            continue
        in_row = _reserves_in(record, holders.stations_of(holder), is_per_person)
        for station, reserve in in_row.items():
            reserves[station] = min(reserve, reserves.get(station, reserve))

    unknown = [holder for holder in lines if not holders.stations_of(holder)]
    if len(unknown) == len(lines):
        raise InputError("names no station or area of the data", file)
    if not reserves:
        raise InputError("gives no station of the data a reserve", file)
    if unknown:
        notices.warn(f"{file.name}: ignored {counted(unknown)} not in the data")
    if blank := [record.line for record in table.records if not record.has("reserve")]:
        notices.note(f"{file.name}: took a blank as no reserve, on {counted(blank, 'line')}")
    if not is_per_person and 0 < max(reserves.values()) < _LEAST_LIKELY_RESERVE:
        notices.warn(
            f"{file.name}: each reserve is read as dollars for a whole station; "
            "head the column PerPerson if they are for each person served"
        )
    return reserves


def _table_of(file: File, call_signs: CallSigns, notices: Notices) -> Table:
    """Open the table by station if it has ids or call signs, and else by area."""
    try:
        table = Table(
            file, {"reserve": _COLUMNS["reserve"]}, ["reserve"], notices, call_signs=call_signs
        )
    except NoHeader:
        table = Table(file, _COLUMNS, list(_COLUMNS), notices, by_station=False)
    else:
        table.columns["holder"] = table.columns["station"]
        table.drop_unknown_call_signs(notices)
    report_unread_columns(table, notices)
    return table


class _Holders:
    """What a row may name: a station, by its id or its call sign, or an area in any letter case."""

    def __init__(self, stations: Mapping[int, Station], call_signs: CallSigns) -> None:
        self._stations = stations
        self._call_signs = call_signs
        self._areas: dict[str, list[Station]] = defaultdict(list)
        for facts in stations.values():
            if facts.dma:
                self._areas[facts.dma.casefold()].append(facts)

    def named_in(self, record: Record) -> int | str:
        """A row's facility id, or else its area in lower case."""
        name = unguarded(record.text("holder"))
        if not name:
            raise record.error("names no station or area")
        if name.casefold() in self._areas:
            return name.casefold()
        is_by_station = "station" in record.table.columns
        if is_by_station and (numbers.is_number(name) or self._call_signs.matches(name)):
            return record.station
        known = [in_area[0].dma for in_area in self._areas.values()]
        kind = "call sign or area" if is_by_station else "area"
        raise record.error(f"the data has no {kind} {quoted(name)}{suggestion(name, known)}")

    def stations_of(self, holder: int | str) -> Sequence[Station]:
        if isinstance(holder, str):
            return self._areas[holder]
        return [self._stations[holder]] if holder in self._stations else []


def _reserves_in(
    record: Record, stations: Sequence[Station], is_per_person: bool
) -> dict[int, int]:
    """One row's reserve for each of its stations, rounded down."""
    amount = record.amount("reserve")
    if not 0 <= amount <= MAX_NUMBER:
        allowed = f"from 0 to {MAX_NUMBER:,}"
        raise record.error(f"a reserve must be {allowed}, not {quoted(record.text('reserve'))}")
    reserves = {}
    for facts in stations:
        if is_per_person and facts.population is None:
            raise record.error(f"PerPerson needs a population for station {facts.facility_id}")
        people = facts.population if is_per_person else 1
        reserves[facts.facility_id] = min(math.floor(amount * Decimal(people or 0)), MAX_NUMBER)
    return reserves
