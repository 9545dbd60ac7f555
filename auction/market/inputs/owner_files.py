"""Reading who owns each station: from a table of owners, or beside the withheld stations."""

from collections.abc import Collection

from auction.settings.kinds import INPUT_COLUMNS
from repacker.files.lists import has_header
from repacker.files.output import unguarded
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File
from repacker.files.reading.table import Table
from repacker.files.reading.unread_columns import report_misnamed_columns, report_unread_columns
from repacker.support.errors import counted
from repacker.support.notices import Notices

_OWNER_COLUMN = {"owner": (*INPUT_COLUMNS["owners"], "bidder", "Licensee")}


def owners_beside_withheld(
    file: File, in_market: Collection[int], call_signs: CallSigns, notices: Notices
) -> dict[int, str]:
    """The owners in the list of withheld stations, if that has a column for them."""
    if not has_header(file):
        return {}
    # Its notices were given when the ids were read.
    table = Table(file, _OWNER_COLUMN, [], Notices(), call_signs=call_signs)
    if "owner" not in table.columns:
        report_misnamed_columns(table, notices)
        return {}
    return _owners_in(table, in_market, notices)


def read_owners(
    file: File, in_market: Collection[int], call_signs: CallSigns, notices: Notices
) -> dict[int, str]:
    """The owners of the `owners` file, which replace any that the withheld are listed with."""
    table = Table(file, _OWNER_COLUMN, ["owner"], notices, call_signs=call_signs)
    table.drop_unknown_call_signs(notices)
    report_unread_columns(table, notices, ["Withhold", "Withheld"])
    return _owners_in(table, in_market, notices)


def _owners_in(table: Table, in_market: Collection[int], notices: Notices) -> dict[int, str]:
    """The owner of each station whose row names one."""
    records = table.by_station()
    if unknown := [station for station in records if station not in in_market]:
        ignored = f"ignored the owners of {counted(unknown)} not in the market"
        notices.note(f"{table.file.name}: {ignored}")
    owners = {}
    for station, record in records.items():
        if name := record.name("owner"):
            owners[station] = unguarded(name)
    return owners
