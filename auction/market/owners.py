"""Who owns the stations, and which they withhold."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from auction.market.market import Market
from auction.settings import Settings
from repacker.errors import counted, quoted
from repacker.files.lists import has_header, read_ids
from repacker.files.output import unguarded
from repacker.files.reading.source import File, as_file
from repacker.files.reading.table import Table
from repacker.files.reading.unread_columns import unread_column_notices

_OWNER = {"owner": ("Owner", "bidder", "Licensee")}


def with_owners(market: Market, settings: Settings) -> Market:
    """Add the withheld stations, and the owners: from `owners`, or a column beside the withheld."""
    if not settings["withhold"]:
        return market
    notices = list(market.notices)
    files = {"withhold": as_file(settings["withhold"])}
    withheld = read_ids(files["withhold"], market.data.constraints.index, notices, "withhold")
    if idle := [s for s in withheld if s not in market.licences]:
        notices.append(f"{files['withhold'].name}: {counted(idle)} could not have bid anyway")
    listed = {}
    if has_header(files["withhold"]):
        table = Table(files["withhold"], _OWNER, [], [])  # its notices have been given
        if "owner" in table.columns:
            listed = _owners_in(table, market.stations, notices)
    if settings["owners"]:
        files["owners"] = as_file(settings["owners"])
        listed = _instead_of(listed, files["owners"], market.stations, notices)
    return replace(
        market,
        owners=_in_one_spelling({**market.owners, **listed}, notices),
        notices=tuple(notices),
        hashes={**market.hashes, **{role: file.sha256 for role, file in files.items()}},
        files={**market.files, **files},
        withheld=frozenset(withheld),
    )


def _owners_in(table: Table, known: Collection[int], notices: list[str]) -> dict[int, str]:
    rows = table.by_station()
    if unknown := [s for s in rows if s not in known]:
        ignored = f"ignored the owners of {counted(unknown)} not in the market"
        notices.append(f"{table.file.name}: {ignored}")
    return {s: unguarded(row.name("owner")) for s, row in rows.items() if row.name("owner")}


def _instead_of(
    beside_withheld: Mapping[int, str], file: File, known: Collection[int], notices: list[str]
) -> dict[int, str]:
    """The owners of the `owners` file, which replace any that the withheld are listed with."""
    table = Table(file, _OWNER, ["owner"], notices)
    notices += unread_column_notices(table, ["Withhold", "Withheld"])
    owners = _owners_in(table, known, notices)
    differing = [
        s for s, name in beside_withheld.items() if _folded(name) != _folded(owners.get(s, ""))
    ]
    if differing:
        notices.append(f"read the owners of {counted(differing)} from {file.name}, not --withhold")
    return owners


def _in_one_spelling(owners: Mapping[int, str], notices: list[str]) -> dict[int, str]:
    """Names that differ only in letter case are one owner. Other near misses get a notice."""
    spellings = defaultdict[str, list[str]](list)
    for name in dict.fromkeys(owners.values()):
        spellings[_folded(name)].append(name)
    lookalikes = defaultdict[str, list[str]](list)
    for folded, names in spellings.items():
        lookalikes["".join(filter(str.isalnum, folded))].append(names[0])
        if len(names) > 1:
            notices.append(f"took {' and '.join(map(quoted, names))} as one owner")
    for names in lookalikes.values():
        if len(names) > 1:
            notices.append(f"warning: took {' and '.join(map(quoted, names))} as different owners")
    return {station: spellings[_folded(name)][0] for station, name in owners.items()}


def _folded(name: str) -> str:
    """Without letter case, and with an accent in one form: a Mac may write it apart."""
    return unicodedata.normalize("NFC", name).casefold()
