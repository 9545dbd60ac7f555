"""Finds input files in a folder or a zip, and opens them, gzipped or not."""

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
from typing import IO, NamedTuple, cast

from repacker.files.reading import hashes
from repacker.support import arguments, limits
from repacker.support.errors import InputError
from repacker.support.notices import Notices

PathLike = str | os.PathLike[str]
# The FCC's names, then those of SATFC in 2013.
DOMAIN_NAMES = ("Domain", "domains")
INTERFERENCE_NAMES = ("Interference_Paired", "interferences")

_MAX_DEPTH = 3  # SATFC keeps its constraints in simulator_data/interference_data/nov2015/
_MOST_FILES_NAMED = 5  # in a notice
_BLOCK_BYTES = 2**20
_GZIP_START = b"\x1f\x8b"
_UNREADABLE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, RuntimeError)

# What may stand round the stem of a file's name, as in `Domain_2013July15.csv.gz`.
_DATE_BEFORE = r"(?:\d[\w\-]*[_\- ])?"
_DATE_AFTER = r"(?:[_\- ]?(?:\(?\d|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[\w\-() ]*)?"
_EXTENSION = r"\.(?:csv|tsv|txt|xlsx)(?:\.gz)?"
_VERSION = re.compile(r"^copy of |[_\- ]+(?:copy|new|final|updated|revised|v\d+)\b", re.IGNORECASE)


@dataclass(frozen=True)
class File:
    """An input file is on disk, in a zip or in memory.

    Attributes:
        path: The file, or the zip that holds it. For a file in memory, only a name for messages.
        member: The file's path within the zip, if it is in one.
        content: The bytes of a table that a Python caller passed in memory.
        has_ids_from_index: Whether its ids are a pandas index that is not named as ids.
        is_cut_from_a_table: Whether it is a DataFrame, or a Series with a column's name. Only
            those are likely to have kept the row numbers of a larger table.
    """

    path: Path
    member: str | None = None
    content: bytes | None = field(default=None, repr=False)
    has_ids_from_index: bool = False
    is_cut_from_a_table: bool = False

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def name(self) -> str:
        """The file's name, without its folders."""
        return PurePosixPath(self.member).name if self.member else self.path.name

    @property
    def is_in_memory(self) -> bool:
        """Whether it stands for a table that a Python caller passed, and has no real path."""
        return self.content is not None

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """Open the unpacked bytes. A failure to read them becomes an `InputError`."""
        try:
            with ExitStack() as stack:
                if self.member:
                    archive = stack.enter_context(zipfile.ZipFile(self.path))
                    stream = stack.enter_context(archive.open(self.member))
                elif self._held_bytes is not None:
                    stream = io.BytesIO(self._held_bytes)
                else:
                    stream = stack.enter_context(self.path.open("rb"))
                is_gzipped = stream.read(len(_GZIP_START)) == _GZIP_START
                stream.seek(0)
                if is_gzipped:
                    stream = cast(IO[bytes], stack.enter_context(gzip.GzipFile(fileobj=stream)))
                yield stream
        except _UNREADABLE as error:
            cause = getattr(error, "strerror", None) or f"damaged or unsupported: {error}"
            raise InputError(f"cannot be read: {cause}", self) from None

    @cached_property
    def _held_bytes(self) -> bytes | None:
        """The bytes of a file in memory, or of a pipe, which can be read only once."""
        if self.content is not None:
            return self.content
        if self.path.is_file():
            return None
        with self.path.open("rb") as stream:
            return stream.read(limits.MAX_FILE_BYTES + 1)

    def blocks(self) -> Iterator[bytes]:
        """Yield the unpacked bytes, a block at a time. Raises `InputError` for too large a file."""
        size = 0
        lines = 0
        with self.open() as stream:
            while block := stream.read(_BLOCK_BYTES):
                size += len(block)
                lines += max(block.count(b"\n"), block.count(b"\r"))
                if size > limits.MAX_FILE_BYTES:
                    raise InputError(f"is over the limit of {limits.MAX_FILE_BYTES:,} bytes", self)
                if lines > limits.MAX_LINES:
                    raise InputError(f"is over the limit of {limits.MAX_LINES:,} lines", self)
                yield block

    @cached_property
    def sha256(self) -> str:
        """The hash of the content, which line ends and a byte-order mark do not change."""
        return hashes.content_hash(self.blocks())

    def refuse_if_too_large(self) -> None:
        """Raise `InputError` for a file over the limits, before any of it is parsed."""
        _ = self.sha256  # one quick pass both checks the size and gives the hash, which is kept

    def has_hash(self, recorded: object) -> bool:
        """Say whether a hash that a run recorded, in any format, is that of this content."""
        if recorded == self.sha256:
            return True
        has_changed_since_read = hashes.content_hash(self.blocks()) != self.sha256
        if has_changed_since_read:
            return False
        hash_of_bytes = hashlib.sha256()
        for block in self.blocks():
            hash_of_bytes.update(block)
        if recorded == hash_of_bytes.hexdigest():
            return True
        return any(recorded == other for other in hashes.hashes_as_saved_elsewhere(self.blocks()))


def as_file(file: "File | PathLike", name: str = "a path") -> File:
    """Return a `File` for a path. `name` is the argument's, for the error if it is no path."""
    return file if isinstance(file, File) else File(arguments.path_argument(file, name))


class _Entry(NamedTuple):
    """An entry is a file, with the number of subfolders that lie between it and the top."""

    file: File
    depth: int


class Folder:
    """A folder, or a zip, is what a `DATA` argument names. Its files are found by their stems.

    A *stem* is a file's usual name without its extension, such as `Domain`.
    """

    def __init__(self, path: PathLike) -> None:
        self.path = arguments.path_argument(path, "data")
        if self.path.is_dir():
            self._entries = list(_walk(self.path, depth=0))
        elif not self.path.exists():
            raise InputError("no such folder or zip", path)
        else:
            try:
                self._entries = _zip_entries(self.path)
            except (*_UNREADABLE, ValueError):
                raise InputError("is neither a folder nor a readable zip", path) from None

    def find(self, *stems: str) -> File | None:
        """Return the file with the first of these stems that is here, and nearest the top.

        Two as near are an error.
        """
        for stem in stems:
            matches = [entry for entry in self._entries if _has_stem(entry.file.name, stem)]
            if not matches:
                continue
            least_depth = min(entry.depth for entry in matches)
            files = [entry.file for entry in matches if entry.depth == least_depth]
            if len(files) > 1:
                raise InputError(f"ambiguous: both {files[0]} and {files[1]} are here", self.path)
            return files[0]
        return None

    def others(self, chosen: File, *stems: str) -> list[File]:
        """Return the files with any of these stems, or versions of them, besides the chosen one."""
        files = [entry.file for entry in self._entries if entry.file != chosen]
        return [file for file in files if any(_is_a_version(file, stem) for stem in stems)]

    def need(self, stems: Sequence[str], notices: Notices) -> File:
        """Return the file that `find` finds, which must exist, with a notice if others do."""
        file = self.find(*stems)
        if file is None:
            raise InputError(f"has no {stems[0]}.csv", self.path)
        report_passed_over(file, self.others(file, *stems), notices)
        return file


def report_passed_over(chosen: File, others: Sequence[File], notices: Notices) -> None:
    """Give notice of any other files that could have been the one meant."""
    if not others:
        return
    names = [file.member or file.name for file in others[:_MOST_FILES_NAMED]]
    if len(others) > len(names):
        names.append("...")
    notices.note(f"read {chosen.member or chosen.name}, not {', '.join(names)}")


def _walk(folder: Path, depth: int) -> Iterator[_Entry]:
    """Yield a folder's files, and those of its subfolders unless it has a domain file itself."""
    paths = sorted(folder.iterdir())
    files = [File(path) for path in paths if path.is_file()]
    for file in files:
        yield _Entry(file, depth)
    if depth >= _MAX_DEPTH or any(map(_is_domain_file, files)):
        return
    for path in paths:
        is_hidden = path.name.startswith(".")
        if path.is_dir() and not is_hidden and os.access(path, os.R_OK):
            yield from _walk(path, depth + 1)


def _zip_entries(path: Path) -> list[_Entry]:
    """Return the members of a zip, without those that macOS adds."""
    with zipfile.ZipFile(path) as archive:
        members = [member for member in archive.namelist() if "__MACOSX" not in member]
    return [_Entry(File(path, member), depth=member.count("/")) for member in members]


def _is_domain_file(file: File) -> bool:
    return any(_has_stem(file.name, stem) for stem in DOMAIN_NAMES)


def _is_a_version(file: File, stem: str) -> bool:
    """Say whether a file has the stem, or a name like `stations - Copy.csv` or `Domain_v2.csv`."""
    return _has_stem(_VERSION.sub("", file.name), stem)


def _has_stem(name: str, stem: str) -> bool:
    """Say whether a file's name is the stem: in any letter case, perhaps dated, perhaps gzipped."""
    words = stem.replace("_", r"[_\- ]?")
    pattern = _DATE_BEFORE + words + _DATE_AFTER + _EXTENSION
    return re.fullmatch(pattern, name, re.IGNORECASE) is not None
