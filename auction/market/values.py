"""Stations' values, from a file or drawn from a model."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP
from typing import Any

from auction.bidders import Licence
from auction.engine.draws import normal, uniform
from auction.market import options
from auction.scoring import OPENING_BASE_PRICE
from repacker import Band, InputError, Station
from repacker.errors import counted
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import unread_column_notices
from repacker.limits import MAX_NUMBER

Values = dict[Band, int]
LOGNORMAL_MEDIAN = 6 * 1.78  # dollars a person: 6 MHz at $1.78 per MHz and person
LOGNORMAL_SIGMA = 1.0
_SHARES = {Band.HIGH_VHF: 2 / 3, Band.LOW_VHF: 1 / 3}
_COLUMNS = {Band.UHF: "UHFValue", Band.HIGH_VHF: "HVHFValue", Band.LOW_VHF: "LVHFValue"}
_CASH_FLOW = ("MeanCF", "MeanCFMultiples", "MeanLogStick")
_TINY_SHARE = 0.001  # of the opening prices; the default model draws some hundred times that
_LARGEST_CASH_FLOW = 5_000  # $ millions a year, far above any station's


def read_values(
    file: File,
    bidders: Mapping[int, Station],
    known: Collection[int],
    vhf: bool,
    notices: list[str],
) -> dict[int, Licence]:
    """Every bidder needs a value for its home band and, with `vhf`, for those that it permits."""
    names = {name: (name,) for name in _COLUMNS.values()} | {"UHFValue": ("UHFValue", "Value")}
    table = Table(file, names | options.COLUMNS, ["UHFValue"], notices)
    records = _records(table, bidders, known, notices)
    licences, rounded = {}, []
    for station, record in records.items():
        given = {b: record.amount(name) for b, name in _COLUMNS.items() if record.has(name)}
        amounts = list(given.values())
        if any(amount < 0 for amount in amounts):
            raise record.error(f"station {station} has a negative value")
        if amounts != sorted(amounts, reverse=True):
            raise record.error(
                f"station {station}'s values are out of band order: "
                "UHFValue must be at least HVHFValue, and that at least LVHFValue"
            )
        if station not in bidders:
            continue
        home = bidders[station].home_band
        licence = Licence(station, home, {}, options.usable(options.permitted(record), home, vhf))
        needed = [band for band in _COLUMNS if band is home or (vhf and licence.permits(band))]
        if missing := [_COLUMNS[band] for band in needed if band not in given]:
            raise record.error(f"station {station}'s {missing[0]} is missing")
        values = {b: int(given[b].to_integral_value(ROUND_HALF_UP)) for b in needed}
        licences[station] = replace(licence, values=values)
        if any(values[band] != given[band] for band in needed):
            rounded.append(station)
    if rounded:
        notices.append(f"{file.name}: rounded the values of {counted(rounded)} to whole dollars")
    if _are_tiny(licences, bidders):
        most = max(licence.value for licence in licences.values())
        notices.append(
            f"warning: {file.name}: values are read as dollars, and the highest is only ${most:,}; "
            "are they in thousands or millions?"
        )
    return licences


def _are_tiny(licences: Mapping[int, Licence], bidders: Mapping[int, Station]) -> bool:
    """Whether all the values together are next to nothing beside the opening prices."""
    values = sum(licence.value for licence in licences.values())
    opening = OPENING_BASE_PRICE * sum(bidders[station].volume or 0 for station in licences)
    return 0 < values < opening * _TINY_SHARE


def _records(
    table: Table, bidders: Collection[int], known: Collection[int], notices: list[str]
) -> dict[int, Record]:
    notices += unread_column_notices(table)
    records = table.by_station()
    if missing := [station for station in bidders if station not in records]:
        raise InputError(f"has no row for {counted(missing)}", table.file)
    if unknown := [station for station in records if station not in known]:
        notices.append(f"{table.file.name}: ignored {counted(unknown)} not in the data")
    return records


def read_cash_flows(
    file: File, bidders: Collection[int], known: Collection[int], notices: list[str]
) -> dict[int, list[float]]:
    table = Table(file, {name: (name,) for name in _CASH_FLOW}, _CASH_FLOW, notices)
    records = _records(table, bidders, known, notices)
    flows = {s: [float(records[s].number(name)) for name in _CASH_FLOW] for s in bidders}
    if huge := [s for s, (mean, *_) in flows.items() if mean > _LARGEST_CASH_FLOW]:
        notices.append(
            f"warning: {file.name}: MeanCF is read as millions of dollars, and is over "
            f"{_LARGEST_CASH_FLOW:,} for {counted(huge)}; is it in dollars?"
        )
    return flows


def draw_values(
    model: str, station: Station, seed: int | str, cash_flow: list[float] | None = None
) -> Values:
    """A station's values in its home band and below. They depend only on the seed and its id."""
    key: tuple[Any, int] = (seed, station.facility_id)
    population = station.population or 0
    if model == "lognormal":
        uhf = population * LOGNORMAL_MEDIAN * math.exp(normal(0, LOGNORMAL_SIGMA, *key, "value"))
    elif model == "bid-data":
        uhf = population * _bid_data(uniform(*key, "value"))
    else:
        assert cash_flow is not None
        flow = normal(cash_flow[0], 1.02946, *key, "cash flow")
        multiple = normal(cash_flow[1], 0.97638, *key, "multiple")
        stick = math.exp(min(normal(cash_flow[2], 0.44405, *key, "stick"), 50))
        uhf = max(flow * multiple * 1e6, 6 * population * stick)
    above = min(round(uhf), MAX_NUMBER)
    values = {Band.UHF: above}
    for band, share in _SHARES.items():
        drawn = round(values[Band.UHF] * share * normal(1, 0.05, *key, band.label))
        above = values[band] = max(min(drawn, above), 0)
    return {band: value for band, value in values.items() if band <= station.home_band}


def _bid_data(u: float) -> float:
    if u < 0.7:
        return math.exp(-0.87263 + 9.34823 * u)
    return float(290.360 + 217.383 * (1 - (0.3 / (1 - u)) ** -0.36019) / 0.36019)
