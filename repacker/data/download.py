"""Gets one file over HTTP, through busy servers and cut connections."""

import gzip
import hashlib
import io
import ssl
import time
import zlib
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import NoReturn

import requests
import urllib3
from requests.adapters import HTTPAdapter
from tqdm import tqdm

from repacker.support.errors import InputError
from repacker.support.limits import MAX_FILE_BYTES

_TRIES = 5  # in a row that bring nothing new; a passing fault is over by then
_SERVER_ERRORS = range(500, 600)
_WORTH_ASKING_AGAIN = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS, *_SERVER_ERRORS)
_LONGEST_WAIT = 300  # seconds of a server's Retry-After; any longer would look like a hang
_SILENCE_SECONDS = 30  # after which a connection counts as cut
_BLOCK_BYTES = 2**16
_CUT_HANDSHAKE = (ssl.SSLEOFError, ssl.SSLZeroReturnError)
_GZIP = ("gzip", "x-gzip")


class NotFound(InputError):
    """The server has no such file."""


class _WrongContent(Exception):
    """What has been received is not the file, or cannot be added to."""


@dataclass
class _Received:
    """This is what has come of a file so far, over one reply or several.

    Attributes:
        content: The bytes, as they were sent.
        encoding: The reply's `Content-Encoding`.
        in_one_piece: Whether they came in one reply of the announced length, so that asking again
            would not help.
    """

    content: bytearray = field(default_factory=bytearray)
    encoding: str = "identity"
    in_one_piece: bool = False


def blob_id(content: bytes) -> str:
    """Return the id that git gives a file."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def download(url: str, expected_id: str, pause: float) -> bytes:
    """Return the file at `url`, which must have this git blob id.

    A cut download goes on from where it stopped. Waits between tries grow from `pause` seconds.
    Raises `NotFound` if the server lacks the file, and `InputError` for any other failure.
    """
    received = _Received()
    most_bytes_received = 0
    failures = 0
    with _session(pause) as session:
        while failures < _TRIES:
            time.sleep(pause * (2**failures - 1))
            try:
                _receive_rest(session, url, received)
                return _checked_content(received, expected_id, url)
            except (OSError, urllib3.exceptions.HTTPError):
                cause = "the connection was cut"
            except _WrongContent as error:
                if received.in_one_piece:
                    raise InputError(str(error), url) from None
                cause = str(error)
                received.content.clear()
            if len(received.content) > most_bytes_received:
                most_bytes_received = len(received.content)
                failures = 0
            else:
                failures += 1
    raise InputError(f"gave up after {_TRIES} tries: {cause}", url)


def _session(pause: float) -> requests.Session:
    """Return a session that asks again until a reply begins, and waits as `Retry-After` says."""
    retries = urllib3.Retry(
        total=_TRIES - 1,
        other=0,  # such as a bad certificate, which another try would not fix
        backoff_factor=pause,
        status_forcelist=_WORTH_ASKING_AGAIN,
        raise_on_status=False,
        retry_after_max=_LONGEST_WAIT,
    )
    session = requests.Session()
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(max_retries=retries))
    session.headers["Accept-Encoding"] = "identity"
    return session


def _ask(session: requests.Session, url: str, start: int) -> requests.Response:
    """Return the beginning of a reply with the file from byte `start`, or with the whole file."""
    headers = {"Range": f"bytes={start}-"} if start else {}
    try:
        reply = session.get(url, headers=headers, stream=True, timeout=_SILENCE_SECONDS)
    except requests.exceptions.SSLError as error:
        cause = getattr(error.args[0], "reason", error)
        if any(isinstance(part, _CUT_HANDSHAKE) for part in cause.args):
            raise
        raise InputError(f"no secure connection: {cause}", url) from None
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = getattr(error.args[0], "reason", error)
        raise InputError(f"gave up after {_TRIES} tries: {cause}", url) from None
    except (OSError, urllib3.exceptions.HTTPError) as error:  # such as a missing CA bundle
        raise InputError(str(error), url) from None
    if reply.ok:
        return reply
    reply.close()
    answered = f"the server answered {reply.status_code} {reply.reason}"
    if reply.status_code == HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
        raise _WrongContent(answered)
    if reply.status_code in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
        raise NotFound(answered, url)
    if reply.status_code in _WORTH_ASKING_AGAIN:
        raise InputError(f"gave up after {_TRIES} tries: {answered}", url)
    raise InputError(answered, url)


def _receive_rest(session: requests.Session, url: str, received: _Received) -> None:
    """Ask for the part of the file that has not been received, and add what comes."""
    content = received.content
    received.in_one_piece = False
    with _ask(session, url, len(content)) as reply:
        if reply.status_code != HTTPStatus.PARTIAL_CONTENT:  # the whole file is coming
            content.clear()
            received.encoding = reply.headers.get("Content-Encoding", "identity").lower()
        start = len(content)
        length = reply.raw.length_remaining
        full_size = None if length is None else start + length
        with _progress_bar(url, start, full_size) as bar:
            while block := reply.raw.read1(_BLOCK_BYTES, decode_content=False):
                content += block
                bar.update(len(block))
                _refuse_if_too_large(content, url)
    if full_size is not None and len(content) < full_size:
        raise ConnectionError
    received.in_one_piece = full_size is not None and start == 0


def _progress_bar(url: str, start: int, full_size: int | None) -> "tqdm[NoReturn]":
    """Return a bar of bytes under the file's name, which shows only on a terminal."""
    _, _, name = url.rpartition("/")
    return tqdm(desc=name, total=full_size, initial=start, unit="B", unit_scale=True, disable=None)


def _checked_content(received: _Received, expected_id: str, url: str) -> bytes:
    """Return what was received, unpacked, or raise `_WrongContent` if it is not the file."""
    content = bytes(received.content)
    if received.encoding in _GZIP:
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise _WrongContent("the reply is not the gzip that it says it is") from None
        _refuse_if_too_large(content, url)
    actual_id = blob_id(content)
    if actual_id != expected_id:
        raise _WrongContent(f"wrong hash: its git blob id is {actual_id}, not {expected_id}")
    return content


def _refuse_if_too_large(content: bytes | bytearray, url: str) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"is over the limit of {MAX_FILE_BYTES:,} bytes", url)
