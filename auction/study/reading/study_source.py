"""A study as its user wrote it, in TOML or as a dict: its tables, its lines and its paths."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from auction.plugins.user_code import UserCode, split_reference, user_code
from repacker import InputError
from repacker.files.reading.in_memory import is_file
from repacker.files.reading.rows import read_text
from repacker.files.reading.source import File, PathLike
from repacker.solver_command import SolverCommand
from repacker.support import arguments
from repacker.support.errors import quoted, suggestion
from repacker.support.users_errors import is_users_error

StudyLike = PathLike | Mapping[str, Any]  # a study file, or a dict of what one holds
OPTION = "options."  # starts the key of each option, which is then inherited and varied by itself


@dataclass(frozen=True)
class StudySource:
    """The tables of a study, which can name the line of any fault in them.

    The TOML parser keeps no line numbers, so a key is looked for in the text. Several tables may
    have the same key, so a method's `start` is the line from which to look, or 0 for the top.

    Attributes:
        content: The keys at the top, with their values and tables.
        file: The study file, or None for a dict.
        lines: The file's lines.
    """

    content: Mapping[str, Any]
    file: Path | None = None
    lines: Sequence[str] = ()
    _code: dict[tuple[str, object], UserCode] = field(default_factory=dict)

    @classmethod
    def of(cls, study: StudyLike) -> "StudySource":
        """Read a study file, or take a dict as it is."""
        if isinstance(study, Mapping):
            return cls(study)
        if not is_file(study):
            raise arguments.refused(study, "the study", "a file name or a dict")
        file = arguments.path_argument(study)
        text = read_text(File(file))
        return cls(_parsed(text, file), file, text.split("\n"))

    def checked_keys(
        self, table: Mapping[str, Any], known: Sequence[str], start: int = 0
    ) -> dict[str, Any]:
        """A table with underscores for the hyphens in its keys, each known and given only once.

        Each of its `options` becomes a key of its own.
        """
        checked = {}
        for as_typed, value in self._with_options_apart(table, start):
            key = str(as_typed).replace("-", "_")
            is_an_option = key.startswith(OPTION) and "options" in known
            if key in ("seed", "seeds") and key not in known:
                cause = "seeds are shared: write seeds = [...] above the treatments"
                raise self.error(cause, key, start)
            if key not in known and not is_an_option:
                cause = f"unknown key {quoted(str(as_typed))}{suggestion(key, known)}"
                raise self.error(cause, str(as_typed), start)
            if key in checked:
                raise self.error(f"{key} is given twice", key, start)
            checked[key] = value
        return checked

    def _with_options_apart(self, table: Mapping[str, Any], start: int) -> list[tuple[str, Any]]:
        items = []
        for key, value in table.items():
            if key != "options":
                items.append((key, value))
            elif isinstance(value, Mapping):
                items += [(f"{OPTION}{name}", option) for name, option in value.items()]
            elif value is not None:
                raise self.error("give each option by its name, as options.power = ...", key, start)
        return items

    def code(self, key: str, given: object, start: int) -> UserCode:
        """The user's code that a key gives, ready for the workers. Each is loaded only once."""
        identity = given if isinstance(given, str) else id(given)
        if (key, identity) not in self._code:
            if reference := split_reference(given):
                file, name = reference
                given = f"{self.resolved(key, file, start)}:{name}"
            try:
                self._code[key, identity] = user_code(key, given).for_workers()
            except InputError as error:
                if is_users_error(error):
                    raise
                raise self.error(str(error), key, start) from None
        return self._code[key, identity]

    def command(self, key: str, given: object, start: int) -> SolverCommand:
        """The solver's command that a key gives, whose files are found as any path is."""
        try:
            return SolverCommand.of(given, lambda path: self.resolved(key, path, start))
        except InputError as error:
            raise self.error(str(error), key, start) from None

    def error(self, cause: str, key: str, start: int = 0) -> InputError:
        """An error on the key's line, or failing that on line `start`, or else the first."""
        if self.file is None:
            return InputError(cause, "the study")
        line = self.line_of(key, start) or start or 1
        return InputError(cause, self.file, line)

    def line_of(self, key: str, start: int = 0) -> int:
        """The first line from `start` on that has the key, or else its first of all, or else 0."""
        key = key.removeprefix(OPTION)  # which may stand in a table's heading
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

    def resolved(self, key: str, path: object, start: int) -> object:
        """The path that a key gives, from the study file's folder, or else from the current one.

        A dict has no folder, and may hold a table or a dataset in place of a path.
        """
        if self.file is None:
            return path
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


def _parsed(text: str, file: Path) -> dict[str, Any]:
    """The tables of a TOML text."""
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        place = re.search(r"at line (\d+)", str(error))
        line = int(place.group(1)) if place else None
        raise InputError(f"is not valid TOML: {error}", file, line) from None
