"""Answer input files in a folder or a zip, and opening them, gzipped or not."""

import gzip
import hashlib
import io
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, cast

from repacker import arguments, limits
from repacker.errors import InputError
from repacker.files.reading import hashes

PathLike = str | os.PathLike[str]
# The FCC's names, then those of SATFC in 2013.
DOMAIN_NAMES = ("Domain", "domains")
INTERFERENCE_NAMES = ("Interference_Paired", "interferences")
_DEPTH = 3  # SATFC keeps its constraints in simulator_data/interference_data/nov2015/
_MOST_NAMED = 5  # files in a notice
_DATE = r"(?:[_\- ]?(?:\(?\d|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[\w\-() ]*)?"
_VERSION = re.compile(r"^copy of |[_\- ]+(?:copy|new|final|updated|revised|v\d+)\b", re.IGNORECASE)
_UNREADABLE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class File:
    """A file on disk, a member of a zip, or `content` in memory, which `path` only names."""

    path: Path
    member: str | None = None
    content: bytes | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        return PurePosixPath(self.member).name if self.member else self.path.name

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The unpacked bytes. A failure to read them becomes an `InputError`."""
        try:
            with ExitStack() as stack:
                if self.member:
                    archive = stack.enter_context(zipfile.ZipFile(self.path))
                    stream = stack.enter_context(archive.open(self.member))
                elif self._in_memory is not None:
                    stream = io.BytesIO(self._in_memory)
                else:
                    stream = stack.enter_context(self.path.open("rb"))
                packed = stream.read(2) == b"\x1f\x8b"
                stream.seek(0)
                if packed:
                    stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
                yield stream
        except _UNREADABLE as error:
            cause = getattr(error, "strerror", None) or f"damaged or unsupported: {error}"
            raise InputError(f"cannot be read: {cause}", self) from None

    @cached_property
    def _in_memory(self) -> bytes | None:
        """The content, of a pipe too, which can be read only once."""
        if self.content is not None:
            return self.content
        if self.path.is_file():
            return None
        with self.path.open("rb") as stream:
            return stream.read(limits.MAX_FILE_BYTES + 1)

    def blocks(self) -> Iterator[bytes]:
        """The unpacked bytes, a block at a time. Raises `InputError` for too large a file."""
        size = lines = 0
        with self.open() as stream:
            while block := stream.read(2**20):
                size += len(block)
                lines += max(block.count(b"\n"), block.count(b"\r"))
                if size > limits.MAX_FILE_BYTES:
                    raise InputError(f"is over the limit of {limits.MAX_FILE_BYTES:,} bytes", self)
                if lines > limits.MAX_LINES:
                    raise InputError(f"is over the limit of {limits.MAX_LINES:,} lines", self)
                yield block

    @cached_property
    def sha256(self) -> str:
        """The hash of the content. This one quick pass also refuses a file that is too large."""
        return hashes.content_hash(self.blocks())

    def has_hash(self, recorded: object) -> bool:
        """Whether a hash that a run recorded, in any format, is that of this content."""
        if recorded == self.sha256:
            return True
        if hashes.content_hash(self.blocks()) != self.sha256:  # it has changed since it was read
            return False
        very_bytes = hashlib.sha256()
        for block in self.blocks():
            very_bytes.update(block)
        if recorded == very_bytes.hexdigest():
            return True
        return any(recorded == other for other in hashes.hashes_as_saved_elsewhere(self.blocks()))


def as_file(file: "File | PathLike", name: str = "a path") -> File:
    return file if isinstance(file, File) else File(arguments.path_argument(file, name))


class Folder:
    """A `DATA` argument: a folder or a zip, whose files are found by their usual names."""

    def __init__(self, path: PathLike) -> None:
        self.path = arguments.path_argument(path, "data")
        if self.path.is_dir():
            self._files = list(self._walk(self.path, 0))
        elif not self.path.exists():
            raise InputError("no such folder or zip", path)
        else:
            try:
                with zipfile.ZipFile(self.path) as archive:
                    names = [name for name in archive.namelist() if "__MACOSX" not in name]
            except (*_UNREADABLE, ValueError):
                raise InputError("is neither a folder nor a readable zip", path) from None
            self._files = [(name.count("/"), File(self.path, name)) for name in names]

    def _walk(self, folder: Path, depth: int) -> Iterator[tuple[int, File]]:
        """Subfolders are searched only while no domain file has turned up."""
        entries = sorted(folder.iterdir())
        files = [File(entry) for entry in entries if entry.is_file()]
        yield from ((depth, file) for file in files)
        if depth < _DEPTH and not any(_matches(stem, f) for f in files for stem in DOMAIN_NAMES):
            for entry in entries:
                if entry.is_dir() and not entry.name.startswith(".") and os.access(entry, os.R_OK):
                    yield from self._walk(entry, depth + 1)

    def find(self, stem: str) -> File | None:
        """The file called `stem`: in any letter case, perhaps dated, perhaps gzipped."""
        found = [(depth, file) for depth, file in self._files if _matches(stem, file)]
        top = min((depth for depth, _ in found), default=0)
        files = [file for depth, file in found if depth == top]
        if len(files) > 1:
            raise InputError(f"ambiguous: both {files[0]} and {files[1]} are here", self.path)
        return files[0] if files else None

    def first(self, *stems: str) -> File | None:
        return next(filter(None, map(self.find, stems)), None)

    def others(self, chosen: File, *stems: str) -> list[File]:
        """The files by any of these names, or versions of them, besides the one that was chosen."""
        files = [file for _, file in self._files if file != chosen]
        return [file for file in files if any(_is_a_version(stem, file) for stem in stems)]

    def need(self, stems: Sequence[str], notices: list[str]) -> File:
        """The file by the first of these names that is here, with a notice if others are."""
        file = self.first(*stems)
        if file is None:
            raise InputError(f"has no {stems[0]}.csv", self.path)
        notices += passed_over(file, self.others(file, *stems))
        return file


def passed_over(chosen: File, others: Sequence[File]) -> list[str]:
    """The notice, if any, that other files could have been the one meant."""
    if not others:
        return []
    names = [file.member or file.name for file in others]
    more = ", ..." if len(names) > _MOST_NAMED else ""
    return [f"read {chosen.member or chosen.name}, not {', '.join(names[:_MOST_NAMED])}{more}"]


def _is_a_version(stem: str, file: File) -> bool:
    """Whether it has the name, or one such as `stations - Copy.csv` or `Domain_v2.csv`."""
    return _matches(stem, File(Path(_VERSION.sub("", file.name))))


def _matches(stem: str, file: File) -> bool:
    name = stem.replace("_", r"[_\- ]?")
    pattern = rf"(?:\d[\w\-]*[_\- ])?{name}{_DATE}\.(?:csv|tsv|txt|xlsx)(?:\.gz)?"
    return re.fullmatch(pattern, file.name, re.IGNORECASE) is not None
