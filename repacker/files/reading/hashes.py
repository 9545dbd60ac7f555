"""The hash of an input file, which line ends and a byte-order mark do not change.

For a file with Unix line ends, no mark and one line end at its end, it is the plain SHA-256.
"""

import codecs
import hashlib
from collections.abc import Iterable, Iterator
from itertools import chain, product

WORKBOOK_START = b"PK\x03\x04"  # the first bytes of an .xlsx file
_LINE_ENDS = (b"\r\r\n", b"\r\n", b"\r")  # the first is of a file that was converted twice


def marked_encoding(first_bytes: bytes) -> str | None:
    """Return UTF-16 or UTF-32, if a file begins with the byte-order mark of one."""
    # UTF-32's mark is looked for first, as it begins with UTF-16's.
    if first_bytes.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if first_bytes.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    return None


def content_hash(blocks: Iterator[bytes]) -> str:
    """Return the hash of a file, given as blocks. A workbook is hashed as it is."""
    first_block = next(blocks, b"")
    if first_block.startswith(WORKBOOK_START):
        content = chain([first_block], blocks)
    else:
        content = chain(_with_unix_line_ends(first_block, blocks), [b"\n"])
    digest = hashlib.sha256()
    for block in content:
        digest.update(block)
    return digest.hexdigest()


def hashes_as_saved_elsewhere(blocks: Iterator[bytes]) -> set[str]:
    """Return the text's plain SHA-256 with each kind of line end, with and without UTF-8's mark.

    Formats 1 and 2 hashed a file's very bytes, so a run of theirs has one of these.
    """
    forms = product((b"", codecs.BOM_UTF8), (b"\n", b"\r\n", b"\r"))
    digests = [(hashlib.sha256(mark), line_end) for mark, line_end in forms]
    first_block = next(blocks, b"")
    for block in _with_unix_line_ends(first_block, blocks):
        for digest, line_end in digests:
            digest.update(block.replace(b"\n", line_end))
    hashes = set()
    for digest, line_end in digests:
        for ending in (b"", line_end, line_end):  # none at the end, one, and a blank line
            digest.update(ending)
            hashes.add(digest.hexdigest())
    return hashes


def _with_unix_line_ends(first_block: bytes, rest: Iterable[bytes]) -> Iterator[bytes]:
    """Yield the text in UTF-8, without its byte-order mark or the line ends at its end."""
    if encoding := marked_encoding(first_block):
        text = codecs.iterdecode(chain([first_block], rest), encoding, "replace")
        blocks: Iterable[bytes] = (part.encode() for part in text)
    else:
        blocks = chain([first_block.removeprefix(codecs.BOM_UTF8)], rest)
    held_back = b""  # line ends, which may go on in the next block or be the last
    for block in blocks:
        block = held_back + block
        lines = block.rstrip(b"\r\n")
        held_back = block[len(lines) :]
        if b"\r" in lines:
            for line_end in _LINE_ENDS:
                lines = lines.replace(line_end, b"\n")
        yield lines
