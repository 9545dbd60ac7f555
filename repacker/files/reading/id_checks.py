"""Checks that a table's ids are facility ids, and not row numbers that happen to look like them.

`ids` and `names` hold the cells of one column each, by line.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.headings import plain
from repacker.files.reading.source import File
from repacker.support.errors import InputError, counted, quoted
from repacker.support.notices import Notices

_NAME_HEADINGS = ("station", "name", "stationname")
_NAME_THE_INDEX = "give it an index of facility ids, named FacID"


class _NameColumn(NamedTuple):
    """A column that may hold call signs, and the lines on which it names the id's station."""

    names: Mapping[int, str]
    agreeing: set[int]


def may_name_stations(heading: str) -> bool:
    """Say whether a column with this heading may hold the call sign of each row's station."""
    return "call" in plain(heading) or plain(heading) in _NAME_HEADINGS


def check_ids(
    file: File,
    heading: str,
    ids: Mapping[int, int],
    name_columns: Sequence[Mapping[int, str]],
    known: CallSigns,
    notices: Notices,
) -> None:
    """Refuse ids that are shown not to be the stations meant, and give notice of any doubt."""
    if not ids:
        return
    columns = [_name_column(ids, names, known) for names in name_columns]
    column = max(columns, key=lambda column: len(column.agreeing), default=_NameColumn({}, set()))
    is_sure_heading = plain(heading).startswith("fac") and not file.has_ids_from_index
    _compare_with_names(file, ids, column, known, is_sure_heading, notices)
    if not column.agreeing:
        _compare_with_row_numbers(file, set(ids.values()), known, notices)


def _name_column(ids: Mapping[int, int], names: Mapping[int, str], known: CallSigns) -> _NameColumn:
    agreeing = {line for line in ids if ids[line] in known.matches(names.get(line, ""))}
    return _NameColumn(names, agreeing)


def _compare_with_names(
    file: File,
    ids: Mapping[int, int],
    column: _NameColumn,
    known: CallSigns,
    is_sure_heading: bool,
    notices: Notices,
) -> None:
    """Hold each id against the call sign beside it.

    Call signs move between stations over the years. So under a heading like FacID, a few that
    name another station get only a warning.
    """
    names, agreeing = column
    others = [line for line in ids if line not in agreeing and names.get(line)]
    conflicts = [line for line in others if known.matches(names[line])]
    if conflicts and not (is_sure_heading and len(conflicts) < len(agreeing)):
        line = conflicts[0]
        raise InputError(
            f"its ids and call signs name different stations: {quoted(names[line])} is station "
            f"{known.matches(names[line])[0]}, not {ids[line]}; if the ids are row numbers or an "
            "index, drop them",
            file,
            line,
        )
    renamed = [ids[line] for line in others if known.stations.get(ids[line])]
    if conflicts:
        stations = counted([ids[line] for line in conflicts])
        notices.warn(f"{file.name}: read {stations} by id, beside another station's call sign")
    elif renamed and not agreeing:
        notices.note(f"{file.name}: read {counted(renamed)} by id; the data has other call signs")


def _compare_with_row_numbers(
    file: File, ids: set[int], known: CallSigns, notices: Notices
) -> None:
    """Look for the numbers that pandas gives rows, which a sort or a filter leaves in place."""
    unknown = ids - known.stations.keys()
    if not file.has_ids_from_index:
        if 0 in unknown and len(ids) > 1 and ids == set(range(len(ids))):
            raise InputError("its ids are row numbers from 0; give facility ids instead", file)
        return
    could_be_rows = max(ids) < len(known.stations)
    if 0 in unknown or (could_be_rows and unknown):
        cause = f"its index looks like row numbers, as the data has no station {min(unknown)}"
        raise InputError(f"{cause}; {_NAME_THE_INDEX}", file)
    if not could_be_rows or not file.is_cut_from_a_table:
        return
    doubt = f"{file.name}: read its index as ids, but it may be row numbers; {_NAME_THE_INDEX}"
    warnings.warn(doubt, stacklevel=2)  # only Python passes an index, and it prints no notices
    notices.note(doubt)
