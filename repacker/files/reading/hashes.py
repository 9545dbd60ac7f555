"""The hash of an input file, which line ends and a byte-order mark do not change.

For a file with Unix line ends, no mark and one line end at its end, it is the plain SHA-256.
"""

import codecs
import hashlib
from collections.abc import Iterable, Iterator
from itertools import chain, product

WORKBOOK_START = b"PK\x03\x04"
_LINE_ENDS = (b"\r\r\n", b"\r\n", b"\r")  # the first is of a file that was converted twice
_WIDE_MARKS = (  # UTF-32's comes first, as it begins with UTF-16's
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
)


def marked_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if the file's first bytes are the byte-order mark of one."""
    for marks, encoding in _WIDE_MARKS:
        if head.startswith(marks):
            return encoding
    return None


def content_hash(blocks: Iterator[bytes]) -> str:
    """The hash of a file, given as blocks. A workbook is hashed as it is."""
    head = next(blocks, b"")
    digest = hashlib.sha256()
    if head.startswith(WORKBOOK_START):
        plain = chain([head], blocks)
    else:
        plain = chain(_with_unix_line_ends(head, blocks), [b"\n"])
    for block in plain:
        digest.update(block)
    return digest.hexdigest()


def hashes_as_saved_elsewhere(blocks: Iterator[bytes]) -> set[str]:
    """The plain SHA-256 of the text with each kind of line end, with and without UTF-8's mark.

    Formats 1 and 2 hashed a file's very bytes, so a run of theirs has one of these.
    """
    forms = product((b"", codecs.BOM_UTF8), (b"\n", b"\r\n", b"\r"))
    digests = [(hashlib.sha256(mark), line_end) for mark, line_end in forms]
    for block in _with_unix_line_ends(next(blocks, b""), blocks):
        for digest, line_end in digests:
            digest.update(block.replace(b"\n", line_end))
    found = set()
    for digest, line_end in digests:
        for ending in (b"", line_end, line_end):  # none at the end, one, and a blank line
            digest.update(ending)
            found.add(digest.hexdigest())
    return found


def _with_unix_line_ends(head: bytes, rest: Iterable[bytes]) -> Iterator[bytes]:
    """The text without its byte-order mark, and without the line ends at its end."""
    if encoding := marked_encoding(head):
        text = codecs.iterdecode(chain([head], rest), encoding, "replace")
        blocks: Iterable[bytes] = (part.encode() for part in text)
    else:
        blocks = chain([head.removeprefix(codecs.BOM_UTF8)], rest)
    held_back = b""  # line ends, which may go on in the next block or be the last
    for block in blocks:
        block = held_back + block
        lines = block.rstrip(b"\r\n")
        held_back = block[len(lines) :]
        if b"\r" in lines:
            for line_end in _LINE_ENDS:
                lines = lines.replace(line_end, b"\n")
        yield lines
