"""The options that a station permits, as the FCC's files and a values file name them."""

import re
from collections.abc import Mapping

from auction.market.market import Options
from repacker import Band
from repacker.errors import quoted
from repacker.files.reading.table import Record, plain

_FCC_COLUMNS = {
    Band.OFF_AIR: "off_air_option",
    Band.LOW_VHF: "lvhf_option",
    Band.HIGH_VHF: "hvhf_option",
}
COLUMNS = {name: (name,) for name in _FCC_COLUMNS.values()} | {
    "options": ("Options", "Permitted Options")
}
_RANKS = {"preferred": 0, "fallback": 1} | dict.fromkeys(("selected", "y", "yes", "true", "1"), 2)
_REFUSALS = ("", "n", "no", "false", "0")
NAMES: Mapping[str, Band] = {
    **dict.fromkeys(("offair", "gooffair", "off"), Band.OFF_AIR),
    **dict.fromkeys(("lowvhf", "movetolowvhf", "lvhf"), Band.LOW_VHF),
    **dict.fromkeys(("highvhf", "movetohighvhf", "hvhf"), Band.HIGH_VHF),
}


def permitted(record: Record) -> Options | None:
    """The preferred first, then fallbacks, then from off the air up. None for a silent row."""
    by_columns = _in_columns(record)
    if record.has("options"):
        text = plain(record.text("options"))
        words = re.findall("|".join(sorted(NAMES, key=len, reverse=True)), text)
        if "".join(words) != text or not words:
            cause = (
                f"{quoted(record.text('options'))} is not a list of off_air, low_vhf and high_vhf"
            )
            raise record.error(cause)
        listed = tuple(dict.fromkeys(NAMES[word] for word in words))
        if by_columns is not None and set(by_columns) != set(listed):
            raise record.error("Options and the columns for each option differ; fill in only one")
        return listed
    return by_columns


def _in_columns(record: Record) -> Options | None:
    """As the FCC's files give them, with a column for each."""
    cells = {
        band: record.text(name).casefold() * record.has(name) for band, name in _FCC_COLUMNS.items()
    }
    for band, cell in cells.items():
        if cell not in (*_RANKS, *_REFUSALS):
            raise record.error(f"{_FCC_COLUMNS[band]} is {quoted(cell)}, not Y, N or Preferred")
    ranked = sorted((_RANKS[cell], band) for band, cell in cells.items() if cell in _RANKS)
    return tuple(band for _, band in ranked) if any(cells.values()) else None


def usable(options: Options | None, home: Band, vhf: bool) -> Options | None:
    """Those that this auction offers."""
    if options is None:
        return None
    return tuple(o for o in options if o < home and (vhf or o is Band.OFF_AIR))
