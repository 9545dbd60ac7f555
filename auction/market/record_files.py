"""Answer the FCC's results in a folder that also holds copies, backups and lock files."""

import re
from pathlib import Path

from repacker import InputError
from repacker.files.reading.in_memory import TableSet
from repacker.files.reading.source import File
from repacker.files.reading.table import plain

_TABLE_ENDING = re.compile(r"\.(csv|tsv|txt|xlsx)(\.gz)?$", re.IGNORECASE)
# The lock files of spreadsheets, macOS's companions, backups and unfinished downloads.
_STRAY = re.compile(r"^[~.]|~$|\.(bak|old|orig|tmp|swp|part|crdownload)$", re.IGNORECASE)


class RecordFolder:
    """A folder of the reverse auction's results, or tables in memory that stand for one."""

    def __init__(self, source: Path | TableSet, notices: list[str]) -> None:
        self.source = source
        self._notices = notices
        if isinstance(source, TableSet):
            self._files = list(source.files)
        elif source.is_dir():
            paths = [path for path in source.iterdir() if not path.is_dir()]
            paths.sort(key=lambda path: (len(path.name), path.name))  # a copy's name is longer
            self._files = [File(path) for path in paths if not _STRAY.search(path.name)]
        else:
            raise InputError("is not a folder of the FCC's results", source)

    def one(self, kind: str) -> File:
        """`reverse-KIND`, in any of the forms that a table may be saved in."""
        first, *others = self._required(kind, (kind,))
        if others:
            raise InputError(
                f"ambiguous: both {first.name} and {others[0].name} are here", self.source
            )
        return first

    def bids(self) -> list[File]:
        """The bids, in one file or in one for each stage."""
        return sorted(self._required("bids-stage1", ("bids", "bids stage")), key=lambda f: f.name)

    def optional(self, kind: str) -> File | None:
        return next(iter(self._named((kind,))), None)

    def _required(self, name: str, kinds: tuple[str, ...]) -> list[File]:
        """The files of these kinds, each content once, with a notice for any with a like name."""
        named = self._named(kinds)
        if not named:
            raise InputError(f"has no reverse-{name}.csv", self.source)
        distinct: dict[str, File] = {}
        for file in named:
            first = distinct.setdefault(file.sha256, file)
            if first is not file:
                self._notices.append(f"passed over {file.name}, a copy of {first.name}")
        for file in self._files:
            if file not in named and plain(f"reverse {kinds[0]}") in plain(file.name):
                self._notices.append(f"read {named[0].name}, not {file.name}")
        return list(distinct.values())

    def _named(self, kinds: tuple[str, ...]) -> list[File]:
        stems = [plain(f"reverse {kind}") for kind in kinds]
        named = [file for file in self._files if plain(file.name.partition(".")[0]) in stems]
        return [file for file in named if _TABLE_ENDING.search(file.name)] or named
