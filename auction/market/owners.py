"""Who owns the stations, and which they withhold."""

import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace

from auction.market.inputs.owner_files import owners_beside_withheld, read_owners
from auction.market.market import Market, hashes_of
from auction.settings.declared import Settings
from repacker.files.lists import read_ids
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.source import File, as_file
from repacker.support.errors import InputError, counted, quoted, suggestion
from repacker.support.notices import Notices


def with_owners(
    market: Market, settings: Settings, call_signs: CallSigns, notices: Notices
) -> Market:
    """Add the withheld stations, and the owners: from `owners`, or a column beside the withheld."""
    if not (settings["withhold"] or settings["owners"]):
        return market
    files: dict[str, File] = {}
    withheld: Collection[int] = ()
    owners: dict[int, str] = {}
    if settings["withhold"]:
        files["withhold"] = as_file(settings["withhold"])
        withheld = _read_withheld(files["withhold"], market, call_signs, notices)
        owners = owners_beside_withheld(files["withhold"], market.stations, call_signs, notices)
    if settings["owners"]:
        files["owners"] = as_file(settings["owners"])
        replaced = owners
        owners = read_owners(files["owners"], market.stations, call_signs, notices)
        if differing := _with_another_owner(replaced, owners):
            source = files["owners"].name
            notices.note(f"read the owners of {counted(differing)} from {source}, not --withhold")
    owners = _in_one_spelling({**market.owners, **owners}, notices)
    return replace(
        market,
        owners=owners,
        hashes={**market.hashes, **hashes_of(files)},
        files={**market.files, **files},
        withheld=frozenset(withheld),
    )


def owner_named(market: Market, text: str) -> str:
    """The owner of this name, in any letter case, or else of the station that the text names."""
    names = {_folded(name): name for name in market.owners.values()}
    typed = _folded(" ".join(text.split()))
    if typed in names:
        return names[typed]
    with suppress(ValueError, KeyError):
        return market.owners[CallSigns.of(market.stations).station(text)]
    raise InputError(f"no owner is called {quoted(text)}{suggestion(text, names.values())}")


def _read_withheld(
    file: File, market: Market, call_signs: CallSigns, notices: Notices
) -> Collection[int]:
    """The stations that are listed as withheld. Those that may not bid get a notice."""
    withheld = read_ids(file, market.dataset.constraints.index, notices, "withhold", call_signs)
    if non_bidders := [station for station in withheld if station not in market.licences]:
        notices.note(f"{file.name}: {counted(non_bidders)} could not have bid anyway")
    return withheld


def _with_another_owner(before: Mapping[int, str], after: Mapping[int, str]) -> list[int]:
    """The stations that had an owner before, and have another or none after."""
    return [
        station
        for station, name in before.items()
        if _folded(name) != _folded(after.get(station, ""))
    ]


def _in_one_spelling(owners: Mapping[int, str], notices: Notices) -> dict[int, str]:
    """Give names that differ only in letter case their first spelling, as they are one owner.

    Names that differ only in spaces or punctuation stay apart, with a warning.
    """
    spellings = defaultdict[str, list[str]](list)
    for name in dict.fromkeys(owners.values()):
        spellings[_folded(name)].append(name)
    lookalikes = defaultdict[str, list[str]](list)
    for folded, names in spellings.items():
        letters_and_digits = "".join(filter(str.isalnum, folded))
        lookalikes[letters_and_digits].append(names[0])
        if len(names) > 1:
            notices.note(f"took {_joined(names)} as one owner")
    for names in lookalikes.values():
        if len(names) > 1:
            notices.warn(f"took {_joined(names)} as different owners")
    return {station: spellings[_folded(name)][0] for station, name in owners.items()}


def _joined(names: Iterable[str]) -> str:
    return " and ".join(map(quoted, names))


def _folded(name: str) -> str:
    """A name without letter case, and with an accent in one form: a Mac may write it apart."""
    return unicodedata.normalize("NFC", name).casefold()
