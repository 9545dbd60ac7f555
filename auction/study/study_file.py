"""Reading and checking a study file, all of it, before any work starts."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from auction.setting_checks import checked_settings
from auction.settings import CLOCK_ONLY, DECLARED, FILE_SETTINGS, Settings, files_of
from repacker import InputError, arguments
from repacker.errors import printable, quoted, suggestion
from repacker.files.reading.rows import read_text
from repacker.files.reading.source import File, PathLike

MAX_RUNS = 100_000
_MAX_NAME = 200  # characters in a treatment's name
_MAX_SEED = 2**63 - 1

_SETTINGS = tuple(name for name in DECLARED if name != "seed")
_TREATMENT_KEYS = (*_SETTINGS, "data")
_TOP_KEYS = (*_TREATMENT_KEYS, "seeds", "treatments")

# Pairs of settings that do the same job. A treatment that gives one does not inherit the other.
_ALTERNATIVES = (
    ("max_channel", "clear_mhz"),
    ("final_max_channel", "final_clear_mhz"),
    ("stage_channels", "max_channel"),
    ("stage_channels", "clear_mhz"),
    ("stage_channels", "final_max_channel"),
    ("stage_channels", "final_clear_mhz"),
    ("values", "value_model"),
    ("values", "cash_flows"),
    ("values", "bids"),
)
# The clock's settings that a VCG treatment inherits all the same, and is then refused for.
_ALWAYS_INHERITED = {"vhf", "withhold", "raise_clock", "stage_channels"}


@dataclass(frozen=True)
class Treatment:
    """One design of the auction, which a study runs with every seed.

    Attributes:
        name: The NAME of its `[treatments.NAME]` table.
        data: The folder or zip of its dataset, or None for the synthetic market.
        settings: Its checked settings, with those that it inherits from the top of the file.
    """

    name: str
    data: Path | None
    settings: Settings

    def for_seed(self, seed: int) -> Settings:
        """The settings of one run. `{seed}` in a file's name picks a file for each seed."""
        paths = {}
        for name, path in files_of(self.settings).items():
            if path:
                paths[name] = str(path).replace("{seed}", str(seed))
        return checked_settings({**self.settings, **paths, "seed": seed})


@dataclass(frozen=True)
class StudyFile:
    """What a study file asks for: a run of every treatment with every seed.

    Attributes:
        treatments: In the file's order. The first is the baseline.
        seeds: In the file's order.
    """

    treatments: Sequence[Treatment]
    seeds: Sequence[int]


def read_study(path: PathLike, data: PathLike | None = None, seeds: int | None = None) -> StudyFile:
    """Read a study file, and check every setting in it.

    Args:
        path: The TOML file.
        data: A dataset's folder or zip, to replace that of every treatment.
        seeds: A number N, to replace the file's seeds with 1 to N.

    Raises:
        InputError: For the first fault in the file, with its line.
    """
    file = arguments.path_argument(path)
    text = read_text(File(file))
    content = _parsed(text, file)
    reader = _Reader(file, text.split("\n"))

    shared = reader.checked_keys(content, _TOP_KEYS)
    tables = shared.pop("treatments", None)
    listed_seeds = shared.pop("seeds", None)
    if not isinstance(tables, dict) or not tables:
        raise reader.error("needs at least one [treatments.NAME] table", "treatments")

    chosen_seeds = reader.checked_seeds(listed_seeds) if seeds is None else range(1, seeds + 1)
    if len(chosen_seeds) * len(tables) > MAX_RUNS:
        raise reader.error(f"is over the limit of {MAX_RUNS:,} runs", "seeds")

    treatments = [reader.treatment(name, table, shared) for name, table in tables.items()]
    if data is not None:
        treatments = [replace(treatment, data=Path(data)) for treatment in treatments]
    return StudyFile(treatments, list(chosen_seeds))


def _parsed(text: str, file: Path) -> dict[str, Any]:
    """The tables of a TOML text."""
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place.group(1)) if place else None
        raise InputError(f"is not valid TOML: {error}", file, line) from None


@dataclass
class _Reader:
    """Checks the parts of a study file, and names the line of any fault.

    The TOML parser keeps no line numbers, so a key is looked for in the text. Several treatments
    may have the same key, so a method's `start` is the line from which to look, or 0 for the top.
    """

    file: Path
    lines: list[str]

    def checked_keys(
        self, table: Mapping[str, Any], known: Sequence[str], start: int = 0
    ) -> dict[str, Any]:
        """A table with underscores for the hyphens in its keys, each known and given only once."""
        checked = {}
        for as_typed, value in table.items():
            key = as_typed.replace("-", "_")
            if key in ("seed", "seeds") and key not in known:
                cause = "seeds are shared: write seeds = [...] above the treatments"
                raise self.error(cause, key, start)
            if key not in known:
                cause = f"unknown key {quoted(as_typed)}{suggestion(key, known)}"
                raise self.error(cause, as_typed, start)
            if key in checked:
                raise self.error(f"{key} is given twice", key, start)
            checked[key] = value
        return checked

    def checked_seeds(self, listed: object) -> Sequence[int]:
        """The file's seeds, which must be a list of different whole numbers."""
        if not isinstance(listed, list) or not listed:
            raise self.error("needs a list of seeds, such as seeds = [1, 2, 3]", "seeds")
        if any(type(seed) is not int or not 0 <= seed <= _MAX_SEED for seed in listed):
            raise self.error("seeds must be whole numbers, 0 or more", "seeds")
        if len(set(listed)) < len(listed):
            raise self.error("a seed is listed twice", "seeds")
        return listed

    def treatment(self, name: str, table: object, shared: Mapping[str, Any]) -> Treatment:
        """The treatment in a `[treatments.NAME]` table, under the settings at the file's top."""
        start = self._line_of(name, self._line_of("treatments"))
        if not isinstance(table, dict) or not name.strip() or len(name) > _MAX_NAME:
            rule = f"must be a table, named in 1 to {_MAX_NAME} characters"
            raise self.error(f"treatment {quoted(name)} {rule}", name, start)

        stated = self.checked_keys(table, _TREATMENT_KEYS, start)
        given = _inherited(shared, stated) | stated
        for key in (*FILE_SETTINGS, "data"):
            if key in given:
                given[key] = self._checked_path(key, given[key], start if key in stated else 0)
        data = given.pop("data", None)

        try:
            return Treatment(name, data, checked_settings(given))
        except InputError as error:
            key = _first_key_named(error, given, default=name)
            is_at_top = key in shared and key not in stated
            cause = f"treatment {printable(quoted(name))}: {error}"
            raise self.error(cause, key, 0 if is_at_top else start) from None

    def error(self, cause: str, key: str, start: int = 0) -> InputError:
        """An error on the key's line, or failing that on line `start`, or else the first."""
        line = self._line_of(key, start) or start or 1
        return InputError(cause, self.file, line)

    def _line_of(self, key: str, start: int = 0) -> int:
        """The first line from `start` on that has the key, or else its first of all, or else 0."""
        spellings = re.escape(key).replace("_", "[-_]")
        # Bare or in quotes, and as in `key = 1`, `{key = 1}`, `[table.key]` or `key.inner = 1`.
        pattern = rf"(^|[\s.{{,\[])[\"']?{spellings}[\"']?\s*[=\].]"
        numbers = []
        for number, line in enumerate(self.lines, 1):
            is_comment = line.lstrip().startswith("#")
            if not is_comment and re.search(pattern, line):
                numbers.append(number)
        for number in numbers:
            if number >= start:
                return number
        return numbers[0] if numbers else 0

    def _checked_path(self, key: str, path: object, start: int) -> Path:
        """The path that a key gives, from the study file's folder, or else from the current one."""
        if not isinstance(path, str) or not path or "\0" in path:
            raise self.error(f"{key} must be a path in quotes", key, start)
        as_given = Path(path).expanduser() if path.startswith("~/") else Path(path)
        fixed_part = _fixed_part(path)
        is_beside_the_file = (self.file.parent / fixed_part).exists()
        if not is_beside_the_file and Path(fixed_part).exists():
            return as_given
        return self.file.parent / as_given


def _fixed_part(path: str) -> str:
    """As much of a path as is the same for every seed: all of it, or the folder above `{seed}`."""
    if "{seed}" not in path:
        return path
    before_seed, _, _ = path.partition("{seed}")
    folder, _, _ = before_seed.rpartition("/")
    return folder


def _inherited(shared: Mapping[str, Any], stated: Mapping[str, Any]) -> dict[str, Any]:
    """The settings at the top of the file that a treatment inherits, given those that it states.

    A shared setting yields to the treatment's alternative to it, or to the treatment's mechanism.
    """
    mechanism = stated.get("mechanism", shared.get("mechanism"))
    left_out = set(CLOCK_ONLY) - _ALWAYS_INHERITED if mechanism == "vcg" else {"time_limit"}
    for first, second in _ALTERNATIVES:
        if first in stated:
            left_out.add(second)
        elif second in stated:
            left_out.add(first)
    return {key: value for key, value in shared.items() if key not in left_out}


def _first_key_named(error: InputError, given: Mapping[str, Any], default: str) -> str:
    """Of the given settings, the one that an error's message names first, as a key or a flag."""
    message = str(error).replace("-", "_")
    named = [key for key in given if key in message]
    return min(named, key=message.index, default=default)
