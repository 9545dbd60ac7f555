"""Getting one file over HTTP, through busy servers and cut connections."""

import gzip
import hashlib
import io
import time
import zlib
from dataclasses import dataclass, field

import requests
import urllib3
from requests.adapters import HTTPAdapter
from tqdm import tqdm

from repacker.errors import InputError
from repacker.limits import MAX_FILE_BYTES

_TRIES = 5  # in a row that bring nothing new; a passing fault is over by then
_WORTH_ASKING_AGAIN = (408, 429, *range(500, 600))
_LONGEST_WAIT = 300  # seconds of a server's Retry-After; any longer would look like a hang
_SILENCE_SECONDS = 30  # after which a connection counts as cut
_BLOCK_BYTES = 2**16
_GZIP = ("gzip", "x-gzip")


class NotFound(InputError):
    """The server has no such file."""


@dataclass
class _Received:
    """The bytes of a reply so far, as they were sent."""

    content: bytearray = field(default_factory=bytearray)
    encoding: str = "identity"
    in_one_piece: bool = False  # of the announced length, so that asking again would not help


def blob_id(content: bytes) -> str:
    """The id that git gives a file."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def download(url: str, blob: str, pause: float) -> bytes:
    """The file at `url`, which must have this git blob id. Waits between tries grow from `pause`.

    Raises `NotFound` if the server lacks the file, and `InputError` for any other failure.
    """
    received = _Received()
    furthest = 0
    failures = 0
    with _session(pause) as session:
        while failures < _TRIES:
            time.sleep(pause * (2**failures - 1))
            try:
                _receive_rest(session, url, received)
                return _checked(received, blob, url)
            except (OSError, urllib3.exceptions.HTTPError):
                cause = "the connection was cut"
            except _WrongContent as error:
                if received.in_one_piece:
                    raise InputError(str(error), url) from None
                cause = str(error)
                received.content.clear()
            if len(received.content) > furthest:
                furthest = len(received.content)
                failures = 0
            else:
                failures += 1
    raise InputError(f"gave up after {_TRIES} tries: {cause}", url)


class _WrongContent(Exception):
    """What has been received is not the file, or cannot be added to."""


def _session(pause: float) -> requests.Session:
    """One that asks again by itself until a reply begins, and waits as `Retry-After` says."""
    retries = urllib3.Retry(
        total=_TRIES - 1,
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
    """The beginning of a reply with the file from byte `start`, or with the whole file."""
    headers = {"Range": f"bytes={start}-"} if start else {}
    try:
        reply = session.get(url, headers=headers, stream=True, timeout=_SILENCE_SECONDS)
    except (requests.ConnectionError, requests.Timeout) as error:
        cause = getattr(error.args[0], "reason", error)
        raise InputError(f"gave up after {_TRIES} tries: {cause}", url) from None
    except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
        raise InputError(str(error), url) from None
    if reply.ok:
        return reply
    reply.close()
    answered = f"the server answered {reply.status_code} {reply.reason}"
    if reply.status_code == 416:  # it has no such range
        raise _WrongContent(answered)
    if reply.status_code in (404, 410):
        raise NotFound(answered, url)
    if reply.status_code in _WORTH_ASKING_AGAIN:
        raise InputError(f"gave up after {_TRIES} tries: {answered}", url)
    raise InputError(answered, url)


def _receive_rest(session: requests.Session, url: str, received: _Received) -> None:
    content = received.content
    received.in_one_piece = False
    with _ask(session, url, len(content)) as reply:
        if reply.status_code != 206:
            content.clear()
            received.encoding = reply.headers.get("Content-Encoding", "identity").lower()
        start = len(content)
        length = reply.raw.length_remaining
        with tqdm(
            desc=url.rpartition("/")[2],
            total=None if length is None else start + length,
            initial=start,
            unit="B",
            unit_scale=True,
            disable=None,
        ) as bar:
            while block := reply.raw.read1(_BLOCK_BYTES, decode_content=False):
                content += block
                bar.update(len(block))
                _refuse_if_too_large(content, url)
    if length is not None and len(content) < start + length:
        raise ConnectionError
    received.in_one_piece = length is not None and start == 0


def _checked(received: _Received, blob: str, url: str) -> bytes:
    content = bytes(received.content)
    if received.encoding in _GZIP:
        try:
            content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_FILE_BYTES + 1)
        except (OSError, EOFError, zlib.error):
            raise _WrongContent("the reply is not the gzip that it says it is") from None
        _refuse_if_too_large(content, url)
    found = blob_id(content)
    if found != blob:
        raise _WrongContent(f"wrong hash: its git blob id is {found}, not {blob}")
    return content


def _refuse_if_too_large(content: bytes | bytearray, url: str) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"is over the limit of {MAX_FILE_BYTES:,} bytes", url)
