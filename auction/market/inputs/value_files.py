"""Reading the files that say what stations are worth: their values, or their cash flows.

`known` are the stations in the dataset. A row for any other is ignored, with a notice.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from functools import partial

from auction.market.inputs import options
from auction.rules.base_clock import FCC_OPENING_PRICE
from auction.rules.bidders import Licence
from auction.rules.value_models import CashFlowMeans
from auction.settings.kinds import INPUT_COLUMNS
from repacker import Band, InputError, Station
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import TableLike, table_file
from repacker.files.reading.source import File
from repacker.files.reading.table import Record, Table
from repacker.files.reading.unread_columns import report_unread_columns
from repacker.support.display import money
from repacker.support.errors import counted
from repacker.support.notices import Notices

_BANDS_FROM_THE_TOP = (Band.UHF, Band.HIGH_VHF, Band.LOW_VHF)
_VALUE_COLUMNS = dict(zip(_BANDS_FROM_THE_TOP, INPUT_COLUMNS["values"], strict=True))
_TINY_SHARE = 0.001  # of the opening prices; the default model draws some hundred times that
_LARGEST_CASH_FLOW = 5_000  # $ millions a year, far above any station's


def read_values(
    file: File,
    bidders: Mapping[int, Station],
    known: Collection[int],
    call_signs: CallSigns,
    vhf: bool,
    notices: Notices,
    lists_all: bool = True,
) -> dict[int, Licence]:
    """Read the bidders' licenses from a values file, which need not list all unless `lists_all`.

    Each needs a value for its home band and, with `vhf`, for those that it permits.
    """
    records = _value_records(file, bidders if lists_all else (), known, call_signs, notices)
    licences = {}
    rounded = []
    for station, record in records.items():
        amounts = _checked_amounts(station, record)
        if station not in bidders:
            continue
        licence = _licence(station, bidders[station].home_band, record, amounts, vhf)
        licences[station] = licence
        if any(value != amounts[band] for band, value in licence.values.items()):
            rounded.append(station)
    if rounded:
        notices.note(f"{file.name}: rounded the values of {counted(rounded)} to whole dollars")
    if not lists_all:
        _report_idle_rows(file, records.keys() - licences.keys(), bool(licences), notices)
    warn_of_tiny_values(file.name, licences, bidders, notices)
    return licences


def _report_idle_rows(file: File, idle: Collection[int], fixes_any: bool, notices: Notices) -> None:
    """Name the stations whose values were to be fixed, but which may not bid."""
    if not fixes_any:
        notices.warn(f"{file.name}: lists no station that may bid, so every value is drawn")
    elif idle:
        notices.note(f"{file.name}: ignored {counted(sorted(idle))} that may not bid")


class ModelValues:
    """The tables of values that a user's model returns, each with a row for every bidder.

    The model is called once for each attempt that any station needs. Only the real bidders need
    more than one, until a value falls within their bounds.
    """

    def __init__(
        self,
        model: Callable[[], TableLike],
        name: str,
        bidders: Mapping[int, Station],
        known: Collection[int],
        call_signs: CallSigns,
        notices: Notices,
    ) -> None:
        self._model = model
        self._name = name
        self._bidders = bidders
        self._read = partial(_value_records, needed=bidders, known=known, call_signs=call_signs)
        self._attempts = [self._next_records(notices)]

    def licence(
        self,
        station: int,
        attempt: int,
        vhf: bool,
        in_every_band: Callable[[int], Mapping[Band, int]],
    ) -> Licence:
        """A bidder's license. If its row has only a UHF value, `in_every_band` gives the others."""
        while len(self._attempts) <= attempt:
            self._attempts.append(self._next_records(Notices()))
        record = self._attempts[attempt][station]
        amounts = _checked_amounts(station, record)
        if amounts.keys() == {Band.UHF}:
            values = in_every_band(_whole_dollars(amounts[Band.UHF]))
            amounts = {band: Decimal(value) for band, value in values.items()}
        return _licence(station, self._bidders[station].home_band, record, amounts, vhf)

    def _next_records(self, notices: Notices) -> dict[int, Record]:
        file = table_file(self._model(), self._name, INPUT_COLUMNS["values"])
        return self._read(file, notices=notices)


def _value_records(
    file: File,
    needed: Collection[int],
    known: Collection[int],
    call_signs: CallSigns,
    notices: Notices,
) -> dict[int, Record]:
    """The rows of a table of values, which must have the `needed` stations."""
    uhf_column = _VALUE_COLUMNS[Band.UHF]
    spellings: dict[str, tuple[str, ...]] = {name: (name,) for name in _VALUE_COLUMNS.values()}
    spellings[uhf_column] = (uhf_column, "Value")
    table = Table(file, spellings | options.COLUMNS, [uhf_column], notices, call_signs=call_signs)
    return _records_by_station(table, needed, known, notices)


def _checked_amounts(station: int, record: Record) -> dict[Band, Decimal]:
    """The values that a row gives, which must not be negative, nor rise as the band falls."""
    amounts = {
        band: record.amount(column) for band, column in _VALUE_COLUMNS.items() if record.has(column)
    }
    from_the_top = list(amounts.values())
    if any(amount < 0 for amount in from_the_top):
        raise record.error(f"station {station} has a negative value")
    if from_the_top != sorted(from_the_top, reverse=True):
        raise record.error(
            f"station {station}'s values are out of band order: "
            "UHFValue must be at least HVHFValue, and that at least LVHFValue"
        )
    return amounts


def _licence(
    station: int, home: Band, record: Record, amounts: Mapping[Band, Decimal], vhf: bool
) -> Licence:
    """A bidder's license, with a value in whole dollars for each band in which it may end."""
    permitted = options.on_offer(options.permitted(record), home, vhf)
    licence = Licence(station, home, {}, permitted)
    values = {}
    for band, column in _VALUE_COLUMNS.items():
        may_end_there = band is home or (vhf and licence.permits(band))
        if not may_end_there:
            continue
        if band not in amounts:
            raise record.error(f"station {station}'s {column} is missing")
        values[band] = _whole_dollars(amounts[band])
    return replace(licence, values=values)


def _whole_dollars(amount: Decimal) -> int:
    return int(amount.to_integral_value(ROUND_HALF_UP))


def warn_of_tiny_values(
    source: str, licences: Mapping[int, Licence], bidders: Mapping[int, Station], notices: Notices
) -> None:
    """Warn if all the values together are next to nothing beside the opening prices."""
    values = [licence.value for licence in licences.values()]
    total_volume = sum(bidders[station].volume or 0 for station in licences)
    if 0 < sum(values) < FCC_OPENING_PRICE * total_volume * _TINY_SHARE:
        notices.warn(
            f"{source}: values are read as dollars, and the highest is only "
            f"{money(max(values))}; are they in thousands or millions?"
        )


def read_cash_flows(
    file: File,
    bidders: Collection[int],
    known: Collection[int],
    call_signs: CallSigns,
    notices: Notices,
) -> dict[int, CashFlowMeans]:
    """Read each bidder's means for the cash-flow model."""
    columns = INPUT_COLUMNS["cash_flows"]
    table = Table(
        file, {column: (column,) for column in columns}, columns, notices, call_signs=call_signs
    )
    records = _records_by_station(table, bidders, known, notices)
    means = {}
    for station in bidders:
        numbers = [float(records[station].number(column)) for column in columns]
        means[station] = CashFlowMeans(*numbers)
    if huge := [station for station in means if means[station].cash_flow > _LARGEST_CASH_FLOW]:
        notices.warn(
            f"{file.name}: MeanCF is read as millions of dollars, and is over "
            f"{_LARGEST_CASH_FLOW:,} for {counted(huge)}; is it in dollars?"
        )
    return means


def _records_by_station(
    table: Table, bidders: Collection[int], known: Collection[int], notices: Notices
) -> dict[int, Record]:
    """The rows of a table that must have one for every bidder."""
    table.drop_unknown_call_signs(notices)
    report_unread_columns(table, notices)
    records = table.by_station()
    if missing := [station for station in bidders if station not in records]:
        raise InputError(f"has no row for {counted(missing)}", table.file)
    if unknown := [station for station in records if station not in known]:
        notices.note(f"{table.file.name}: ignored {counted(unknown)} not in the data")
    return records
