"""The options that a station permits, as the FCC's files and a values file name them."""

import re
from collections.abc import Mapping

from repacker import Band
from repacker.files.reading.headings import plain
from repacker.files.reading.table import Record
from repacker.support.errors import quoted

Options = tuple[Band, ...]  # the preferred one first

# Each way of naming an option, without case, spaces or punctuation.
NAMES: Mapping[str, Band] = {
    **dict.fromkeys(("offair", "gooffair", "off"), Band.OFF_AIR),
    **dict.fromkeys(("lowvhf", "movetolowvhf", "lvhf"), Band.LOW_VHF),
    **dict.fromkeys(("highvhf", "movetohighvhf", "hvhf"), Band.HIGH_VHF),
}
_ANY_NAME = "|".join(sorted(NAMES, key=len, reverse=True))  # a pattern that tries the longest first
_FCC_COLUMNS = {
    Band.OFF_AIR: "off_air_option",
    Band.LOW_VHF: "lvhf_option",
    Band.HIGH_VHF: "hvhf_option",
}
# The columns that `permitted` reads, each with its spellings.
COLUMNS = {
    **{name: (name,) for name in _FCC_COLUMNS.values()},
    "options": ("Options", "Permitted Options"),
}
# What a cell in one of the FCC's columns may say: a rank of preference, or no.
_RANKS = {"preferred": 0, "fallback": 1, "selected": 2, "y": 2, "yes": 2, "true": 2, "1": 2}
_REFUSALS = ("n", "no", "false", "0")


def permitted(record: Record) -> Options | None:
    """The options that a row permits, the preferred one first. None if it says nothing of them."""
    in_columns = _in_fcc_columns(record)
    if not record.has("options"):
        return in_columns
    in_list = _in_options_list(record)
    if in_columns is not None and set(in_columns) != set(in_list):
        raise record.error("Options and the columns for each option differ; fill in only one")
    return in_list


def _in_options_list(record: Record) -> Options:
    """The options that the `Options` cell lists, in its order."""
    cell = record.text("options")
    letters = plain(cell)
    names = re.findall(_ANY_NAME, letters)
    if not names or "".join(names) != letters:
        raise record.error(f"{quoted(cell)} is not a list of off_air, low_vhf and high_vhf")
    return tuple(dict.fromkeys(NAMES[name] for name in names))


def _in_fcc_columns(record: Record) -> Options | None:
    """The options as the FCC's files give them, with a column for each. None if all are blank.

    The preferred one comes first, then the fallbacks, then the rest from off the air up.
    """
    filled = {option: column for option, column in _FCC_COLUMNS.items() if record.has(column)}
    if not filled:
        return None
    ranks = {}
    for option, column in filled.items():
        cell = record.text(column).casefold()
        if cell in _RANKS:
            ranks[option] = _RANKS[cell]
        elif cell not in _REFUSALS:
            raise record.error(f"{column} is {quoted(cell)}, not Y, N or Preferred")
    return tuple(sorted(ranks, key=lambda option: (ranks[option], option)))


def on_offer(options: Options | None, home: Band, vhf: bool) -> Options | None:
    """Those of a station's options that this auction offers. None, which permits all, stays."""
    if options is None:
        return None
    below_home = [option for option in options if option < home]
    return tuple(option for option in below_home if vhf or option is Band.OFF_AIR)
