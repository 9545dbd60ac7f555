"""Downloading the national November 2015 data set."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType

from tqdm import tqdm

from repacker.errors import InputError
from repacker.files.output import atomic
from repacker.limits import MAX_FILE_BYTES

SOURCE = (
    "https://raw.githubusercontent.com/newmanne/SATFC/"
    "13d57ca964a0f255550d654e5c567a5953e4791c/simulator/src/dist/simulator_data"
)
BLOBS: Mapping[str, str] = MappingProxyType(  # the small files first, so that a fault shows early
    {
        "volumes.csv": "03931eafc0a9bd0e17059b8ed15bd877c29195ec",
        "station_info.csv": "941cb67b12ea5a5b9758e6d3da6676fa1721a018",
        "interference_data/nov2015/Domain.csv": "ef8deaeaa397218568004647595028e0e5727be7",
        "interference_data/nov2015/Interference_Paired.csv": (
            "3667ba2ef2d2167104d9ec4be79a5001a24ff1e1"
        ),
    }
)
_TRIES = 5


def blob_id(content: bytes) -> str:
    """The id that git gives a file."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def fetch(
    out: Path,
    source: str = SOURCE,
    blobs: Mapping[str, str] = BLOBS,
    *,
    overwrite: bool = False,
    pause: float = 0.5,
) -> bool:
    """Download and check every file; `out` appears whole or not at all. False if it was there."""
    if not source.startswith(("http://", "https://")):
        raise InputError("the source must be an http or https address", source)
    names = {path: path.rpartition("/")[2] for path in blobs}
    have = {p: (out / name).read_bytes() for p, name in names.items() if (out / name).is_file()}
    have = {path: content for path, content in have.items() if blob_id(content) == blobs[path]}
    if len(have) == len(blobs):
        return False
    with atomic(out, overwrite, list(names.values())) as folder:
        for path, expected in blobs.items():
            url = f"{source.rstrip('/')}/{path}"
            (folder / names[path]).write_bytes(have.get(path) or _download(url, expected, pause))
    return True


def _download(url: str, expected: str, pause: float) -> bytes:
    content, cause = bytearray(), ""
    for attempt in range(_TRIES):
        time.sleep(pause * (2**attempt - 1))
        try:
            whole = _resume(url, content)
        except urllib.error.HTTPError as error:
            cause = f"the server answered {error.code} {error.reason}"
            if error.code < 500 and error.code not in (408, 416, 429):
                raise InputError(cause, url) from None
            content.clear()
            continue
        except (OSError, http.client.HTTPException) as error:
            cause = str(getattr(error, "reason", error))
            continue
        found = blob_id(bytes(content))
        if found == expected:
            return bytes(content)
        cause = f"wrong hash: its git blob id is {found}, not {expected}"
        if whole:
            raise InputError(cause, url)
        content.clear()
    raise InputError(f"gave up after {_TRIES} tries: {cause}", url)


def _resume(url: str, content: bytearray) -> bool:
    """Add the rest of the file. True if it came in one piece of the announced length."""
    headers = {"Range": f"bytes={len(content)}-"} if content else {}
    with urllib.request.urlopen(urllib.request.Request(url, headers=headers), timeout=30) as reply:
        if reply.status != 206:
            content.clear()
        start, length = len(content), reply.length
        total = None if length is None else start + length
        name = url.rpartition("/")[2]
        with tqdm(
            desc=name, total=total, initial=start, unit="B", unit_scale=True, disable=None
        ) as bar:
            while block := reply.read1(2**16):
                content += block
                bar.update(len(block))
                if len(content) > MAX_FILE_BYTES:
                    raise InputError(f"is over the limit of {MAX_FILE_BYTES:,} bytes", url)
    if total is not None and len(content) < total:
        raise ConnectionError("the connection was cut")
    return total is not None and start == 0
