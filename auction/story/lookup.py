"""Finding the station of a run that a user means by a facility id or a call sign."""

from collections.abc import Callable, Mapping, Sequence
from difflib import get_close_matches

from auction.results.columns import StationRow
from auction.results.outcome import Outcome, known_evidence
from auction.story.sentences import station_name
from repacker import Band, Dataset, InputError
from repacker.support.errors import quoted

_MOST_MATCHES = 5  # that an error lists
_LEAST_LIKENESS = 0.4  # of a suggestion to what was typed, on difflib's scale from 0 to 1

_CallSigns = Mapping[int, str]  # by station, and "" for one that has none


def find_station(dataset: Dataset, run: Outcome, text: str, source: object) -> StationRow:
    """The run's row for the station that the text names.

    The closest kind of match decides: by id, then by call sign, then by a call sign without its
    suffix. Case does not matter.

    Raises:
        InputError: If the text names no station, several, or one of the dataset that is not in the
            run. The error is given as that of `source`.
    """
    rows = {row["facility_id"]: row for row in run.rows["stations"]}
    in_run = {station: row["call_sign"] or "" for station, row in rows.items()}
    outside = _call_signs_outside(dataset, rows)
    station = station_named(text, in_run, outside, source)
    if station in outside:
        name = station_name(station, outside[station])
        raise InputError(f"{name} {_why_outside(station, dataset, run)}", source)
    return rows[station]


def station_named(text: str, in_run: _CallSigns, outside: _CallSigns, source: object) -> int:
    """The station that the text names. One `outside` is given only if it is the closer match."""
    for matching in _KINDS_OF_MATCH:
        matches = matching(in_run, text)
        if len(matches) > 1:
            raise InputError(f"{quoted(text)} is ambiguous{_hint(matches, in_run)}", source)
        if matches := matches or matching(outside, text):
            return min(matches)
    hint = _hint(_nearest(in_run, text), in_run)
    raise InputError(f"has no station {quoted(text)}{hint}", source)


def _by_id(call_signs: _CallSigns, text: str) -> list[int]:
    return [station for station in call_signs if str(station) == text]


def _by_call_sign(call_signs: _CallSigns, text: str) -> list[int]:
    typed = text.upper()
    return [station for station, sign in call_signs.items() if sign and sign.upper() == typed]


def _by_stem(call_signs: _CallSigns, text: str) -> list[int]:
    typed = text.upper()
    return [station for station, sign in call_signs.items() if sign and _stem(sign) == typed]


_KINDS_OF_MATCH: Sequence[Callable[[_CallSigns, str], list[int]]] = (
    _by_id,
    _by_call_sign,
    _by_stem,
)


def _stem(call_sign: str) -> str:
    """A call sign in capitals and without its suffix: `WABC` for `wabc-tv`."""
    stem, _, _ = call_sign.upper().partition("-")
    return stem


def _call_signs_outside(dataset: Dataset, rows: Mapping[int, StationRow]) -> _CallSigns:
    """The call signs of the dataset's stations that have no row in the run."""
    in_dataset = dataset.stations.keys() | dataset.constraints.index.keys()
    call_signs = {}
    for station in in_dataset - rows.keys():
        facts = dataset.stations.get(station)
        call_signs[station] = facts.call_sign if facts else ""
    return call_signs


def _why_outside(station: int, dataset: Dataset, run: Outcome) -> str:
    """Why a station of the dataset is not in the run, as the rest of a sentence."""
    facts = dataset.stations.get(station)
    if facts is None:
        return "has no row in the station table, and so takes no part"
    if station not in dataset.constraints.index:
        return "has no row in the domain file, and so takes no part"
    channel = facts.channel
    if start_channels := known_evidence(run).get("start_channels"):
        if str(station) not in start_channels:
            return "is not in the plan that the run started from"
        channel = start_channels[str(station)]
    if Band.of(channel) is not Band.UHF and not run.summary["settings"]["vhf"]:
        return f"is a VHF station, on channel {channel}, which takes no part without --vhf"
    return "is in the data, but was not in the run's station table"


def _nearest(call_signs: _CallSigns, text: str) -> list[int]:
    """The stations that are most like the text: by id if it is a number, or else by call sign."""
    stations_by_name: dict[str, list[int]] = {}
    for station, call_sign in call_signs.items():
        name = str(station) if text.isdigit() else _stem(call_sign)
        stations_by_name.setdefault(name, []).append(station)
    nearest = []
    for name in get_close_matches(_stem(text), stations_by_name, _MOST_MATCHES, _LEAST_LIKENESS):
        nearest += stations_by_name[name]
    return nearest


def _hint(stations: Sequence[int], call_signs: _CallSigns) -> str:
    """The end of an error's message, which lists the first few stations, if there are any."""
    if not stations:
        return ""
    names = [f"{call_signs[station] or 'station'} ({station})" for station in stations]
    return f"; the nearest are {', '.join(names[:_MOST_MATCHES])}"
