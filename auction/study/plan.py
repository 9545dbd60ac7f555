"""Reading and checking a study file, all of it, before any work starts."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from auction.settings import CLOCK_ONLY, DECLARED, FILES, Settings, checked_settings, files_of
from repacker import InputError, arguments
from repacker.errors import printable, quoted, suggestion
from repacker.files.reading.rows import read_text
from repacker.files.reading.source import File, PathLike

MAX_RUNS = 100_000
_MAX_NAME = 200
_SETTINGS = tuple(name for name in DECLARED if name != "seed")
_ALTERNATIVES = (
    ("max_channel", "clear_mhz"),
    ("final_max_channel", "final_clear_mhz"),
    ("values", "value_model"),
    ("values", "cash_flows"),
    ("values", "bids"),
)


@dataclass(frozen=True)
class Treatment:
    name: str
    data: Path | None
    settings: Settings

    def for_seed(self, seed: int) -> Settings:
        """`{seed}` in a file's name picks a file for each seed."""
        given = files_of(self.settings).items()
        paths = {name: str(path).replace("{seed}", str(seed)) for name, path in given if path}
        return checked_settings({**self.settings, **paths, "seed": seed})


@dataclass(frozen=True)
class StudyPlan:
    file: Path
    treatments: Sequence[Treatment]
    seeds: Sequence[int]


def read_study(path: PathLike, data: PathLike | None = None, seeds: int | None = None) -> StudyPlan:
    """`data` and a number of `seeds` replace the file's own."""
    file = arguments.path_argument(path)
    text = read_text(File(file))
    try:
        content = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        line = re.search(r"at line (\d+)", str(error))
        raise InputError(
            f"is not valid TOML: {error}", file, int(line[1]) if line else None
        ) from None
    reader = _Reader(file, text.split("\n"))
    shared = reader.keys(content, (*_SETTINGS, "data", "seeds", "treatments"))
    tables, listed = shared.pop("treatments", None), shared.pop("seeds", None)
    if not isinstance(tables, dict) or not tables:
        raise reader.error("needs at least one [treatments.NAME] table", "treatments")
    chosen = reader.seeds(listed) if seeds is None else range(1, seeds + 1)
    if len(chosen) * len(tables) > MAX_RUNS:
        raise reader.error(f"is over the limit of {MAX_RUNS:,} runs", "seeds")
    treatments = [reader.treatment(name, table, shared) for name, table in tables.items()]
    if data is not None:
        treatments = [replace(treatment, data=Path(data)) for treatment in treatments]
    return StudyPlan(file, treatments, list(chosen))


@dataclass
class _Reader:
    file: Path
    lines: list[str]

    def line_of(self, key: str, after: int = 0) -> int | None:
        pattern = rf"(^|[\s.{{,\[])[\"']?{re.escape(key).replace('_', '[-_]')}[\"']?\s*[=\].]"
        hits = [
            number
            for number, line in enumerate(self.lines, 1)
            if not line.lstrip().startswith("#") and re.search(pattern, line)
        ]
        return next((number for number in hits if number >= after), hits[0] if hits else None)

    def error(self, cause: str, key: str, after: int = 0) -> InputError:
        return InputError(cause, self.file, self.line_of(key, after) or after or 1)

    def keys(
        self, table: Mapping[str, Any], known: Sequence[str], after: int = 0
    ) -> dict[str, Any]:
        found = {}
        for typed, value in table.items():
            key = typed.replace("-", "_")
            if key in ("seed", "seeds") and key not in known:
                raise self.error(
                    "seeds are shared: write seeds = [...] above the treatments", key, after
                )
            if key not in known:
                raise self.error(
                    f"unknown key {quoted(typed)}{suggestion(key, known)}", typed, after
                )
            if key in found:
                raise self.error(f"{key} is given twice", key, after)
            found[key] = value
        return found

    def seeds(self, listed: object) -> Sequence[int]:
        if not isinstance(listed, list) or not listed:
            raise self.error("needs a list of seeds, such as seeds = [1, 2, 3]", "seeds")
        if any(type(seed) is not int or not 0 <= seed < 2**63 for seed in listed):
            raise self.error("seeds must be whole numbers, 0 or more", "seeds")
        if len(set(listed)) < len(listed):
            raise self.error("a seed is listed twice", "seeds")
        return listed

    def treatment(self, name: str, table: object, shared: Mapping[str, Any]) -> Treatment:
        start = self.line_of(name, self.line_of("treatments") or 0) or 0
        if not isinstance(table, dict) or not name.strip() or len(name) > _MAX_NAME:
            cause = (
                f"treatment {quoted(name)} must be a table, named in 1 to {_MAX_NAME} characters"
            )
            raise self.error(cause, name, start)
        own = self.keys(table, (*_SETTINGS, "data"), start)
        # A shared setting yields to the treatment's own alternative, or to its mechanism.
        mechanism = own.get("mechanism", shared.get("mechanism"))
        yielding = set(CLOCK_ONLY if mechanism == "vcg" else ("time_limit",)) - {
            "vhf",
            "withhold",
            "raise_clock",
        }
        for a, b in _ALTERNATIVES:
            yielding |= {b} if a in own else {a} if b in own else set()
        given = {key: value for key, value in shared.items() if key not in yielding} | own
        for key in (*FILES, "data"):
            if key in given:
                if not isinstance(given[key], str) or not given[key] or "\0" in given[key]:
                    raise self.error(f"{key} must be a path in quotes", key, start * (key in own))
                given[key] = self.resolve(given[key])
        data = given.pop("data", None)
        try:
            return Treatment(name, data, checked_settings(given))
        except InputError as error:
            words = str(error).replace("-", "_")
            key = min((key for key in given if key in words), key=words.index, default=name)
            cause = f"treatment {printable(quoted(name))}: {error}"
            raise self.error(cause, key, start * (key not in shared or key in own)) from None

    def resolve(self, path: str) -> Path:
        """Paths count from the study file's folder, or else from the current one."""
        here = Path(path).expanduser() if path.startswith("~/") else Path(path)
        beside = self.file.parent / here
        probe = path.partition("{seed}")[0].rpartition("/")[0] if "{seed}" in path else path
        return here if not (self.file.parent / probe).exists() and Path(probe).exists() else beside
