"""Finding the FCC's results in a folder that also holds copies, backups and lock files."""

import re
from pathlib import Path

from repacker import InputError
from repacker.files.reading.headings import plain
from repacker.files.reading.in_memory import TableSet
from repacker.files.reading.source import File
from repacker.support.notices import Notices

_TABLE_ENDING = re.compile(r"\.(csv|tsv|txt|xlsx)(\.gz)?$", re.IGNORECASE)
# The lock files of spreadsheets, macOS's companions, backups and unfinished downloads.
_STRAY = re.compile(r"^[~.]|~$|\.(bak|old|orig|tmp|swp|part|crdownload)$", re.IGNORECASE)


class FccFolder:
    """A folder of the reverse auction's results, or tables in memory that stand for one.

    The FCC calls each file `reverse-KIND.csv`. It may be in any form that a table is saved in.
    """

    def __init__(self, source: Path | TableSet, notices: Notices) -> None:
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

    def only_file(self, kind: str) -> File:
        """The file of a kind, of which there must be exactly one but for identical copies."""
        first, *others = self._distinct_files((kind,), usual_name=kind)
        if others:
            cause = f"ambiguous: both {first.name} and {others[0].name} are here"
            raise InputError(cause, self.source)
        return first

    def bid_files(self) -> list[File]:
        """The files of the bids: one for all, or one for each stage."""
        files = self._distinct_files(("bids", "bids stage"), usual_name="bids-stage1")
        return sorted(files, key=lambda file: file.name)

    def optional_file(self, kind: str) -> File | None:
        """The first file of a kind, if there is one."""
        files = self._files_of((kind,))
        return files[0] if files else None

    def _distinct_files(self, kinds: tuple[str, ...], usual_name: str) -> list[File]:
        """The files of these kinds, each content once. There must be at least one.

        A copy gets a notice, and so does any other file with a like name.
        """
        files = self._files_of(kinds)
        if not files:
            raise InputError(f"has no reverse-{usual_name}.csv", self.source)
        by_content: dict[str, File] = {}
        for file in files:
            original = by_content.setdefault(file.sha256, file)
            if original is not file:
                self._notices.note(f"skipped {file.name}, a copy of {original.name}")
        stem = plain(f"reverse {kinds[0]}")
        for file in self._files:
            if file not in files and stem in plain(file.name):
                self._notices.note(f"read {files[0].name}, not {file.name}")
        return list(by_content.values())

    def _files_of(self, kinds: tuple[str, ...]) -> list[File]:
        """The files named for these kinds. If any has a table's ending, then only those."""
        stems = [plain(f"reverse {kind}") for kind in kinds]
        named = [file for file in self._files if plain(_before_first_dot(file.name)) in stems]
        tables = [file for file in named if _TABLE_ENDING.search(file.name)]
        return tables or named


def _before_first_dot(name: str) -> str:
    return name.partition(".")[0]
