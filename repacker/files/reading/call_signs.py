"""Finds the station that a user names by its call sign, in place of its facility id."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import Protocol

from repacker.files.reading import numbers
from repacker.support.errors import counted, quoted, suggestion

_LETTER = re.compile(r"[^\W\d_]")
_FULL_POWER_SUFFIXES = ("TV", "DT")  # which the FCC's tables give to some stations and not others


class _Named(Protocol):
    @property
    def call_sign(self) -> str: ...


def looks_like_call_sign(text: str) -> bool:
    """Say whether a text starts with a letter, and is not a number."""
    return bool(_LETTER.match(text)) and not numbers.is_number(text)


class CallSigns:
    """The call signs of a market's stations. Letter case does not matter, nor a missing suffix.

    Attributes:
        stations: Each station's call sign, which may be empty, by facility id.
    """

    def __init__(self, by_station: Mapping[int, str]) -> None:
        self.stations = by_station
        self._by_call_sign = defaultdict[str, list[int]](list)
        self._by_stem = defaultdict[str, list[int]](list)
        for station, call_sign in by_station.items():
            if call_sign:
                stem, _, _ = call_sign.upper().partition("-")
                self._by_call_sign[call_sign.upper()].append(station)
                self._by_stem[stem].append(station)

    @classmethod
    def of(cls, table: Mapping[int, _Named]) -> "CallSigns":
        """Return the call signs in a station table."""
        return cls({station: facts.call_sign for station, facts in table.items()})

    def __bool__(self) -> bool:
        """Say whether any station has a call sign."""
        return bool(self._by_call_sign)

    def could_name(self, text: str) -> bool:
        """Say whether a text is to be read as a call sign, and not as a number."""
        return bool(self) and looks_like_call_sign(text)

    def is_unknown(self, text: str) -> bool:
        """Say whether a text reads as a call sign, but is that of no station."""
        return self.could_name(text) and not self.matches(text)

    def station(self, text: str) -> int:
        """Return the station that an id or a call sign names, or raise a ValueError with the cause.

        An id need not be known. A call sign must be that of exactly one station.
        """
        if not self.could_name(text):
            return numbers.station_id(text)
        matches = self.matches(text)
        if not matches:
            hint = suggestion(text.upper(), self._by_call_sign)
            cause = f"station {quoted(text)} is not a number, nor a call sign in the data"
            raise ValueError(cause + hint)
        if len(matches) > 1:
            raise ValueError(f"{quoted(text)} is the call sign of {counted(matches)}; give its id")
        return matches[0]

    def matches(self, text: str) -> list[int]:
        """Return the stations with this very call sign, or else with it but for the suffix."""
        typed = text.strip().upper()
        if matches := self._by_call_sign.get(typed) or self._by_stem.get(typed):
            return matches
        stem, _, suffix = typed.partition("-")
        return self._by_call_sign.get(stem, []) if suffix in _FULL_POWER_SUFFIXES else []


NO_CALL_SIGNS = CallSigns({})
