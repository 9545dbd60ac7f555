"""Downloading a real data set."""

import hashlib
import http.client
import time
import urllib.error
import urllib.request
from dataclasses import replace
from pathlib import Path

from tqdm import tqdm

from repacker.data_sets import HOST, SETS, SIMULATOR_DATA, WITH_OWN_TABLE, Published
from repacker.errors import InputError
from repacker.files.constraint_files import read_domains
from repacker.files.output import atomic
from repacker.files.source import File, Folder
from repacker.files.stations import find_stations, write_stations
from repacker.limits import MAX_FILE_BYTES

_TABLE = "stations.csv"
_TRIES = 5


def blob_id(content: bytes) -> str:
    """The id that git gives a file."""
    return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest()


def fetch(
    out: Path,
    name: str | None = None,
    source: str | None = None,
    *,
    overwrite: bool = False,
    pause: float = 0.5,
) -> bool:
    """Download and check every file; `out` appears whole or not at all. False if it was there.

    With a mirror as the `source`, no other host is asked.
    """
    if source is not None and not source.startswith(("http://", "https://")):
        raise InputError("the source must be an http or https address", source)
    files, made = SETS[name or "nov2015"], [_TABLE] * (name in WITH_OWN_TABLE)
    have = {f: (out / f.name).read_bytes() for f in files if (out / f.name).is_file()}
    have = {file: content for file, content in have.items() if blob_id(content) == file.blob}
    if len(have) == len(files) and all((out / own).is_file() for own in made):
        return False
    with atomic(out, overwrite, [*(file.name for file in files), *made]) as folder:
        for file in files:
            content = have.get(file) or _first_to_answer(
                _addresses(file, name, source), file, pause
            )
            (folder / file.name).write_bytes(content)
        if made:
            table = find_stations(Folder(folder), None, [])[0]
            known = read_domains(File(folder / "Domain.csv"), [])
            own = (replace(table[s], eligible=True) for s in sorted(known) if s in table)
            write_stations(own, folder / _TABLE)
    return True


def _addresses(file: Published, name: str | None, source: str | None) -> list[str]:
    """A mirror holds SATFC's `simulator_data`. For a named set, it may have the host's paths."""
    if source is None:
        return [f"{HOST}/{place}" for place in file.places]
    inside = [
        p.removeprefix(f"{SIMULATOR_DATA}/") for p in file.places if p.startswith(SIMULATOR_DATA)
    ]
    return [f"{source.rstrip('/')}/{path}" for path in (*(file.places if name else ()), *inside)]


def _first_to_answer(addresses: list[str], file: Published, pause: float) -> bytes:
    failures = []
    for url in addresses:
        try:
            return _download(url, file.blob, pause)
        except InputError as error:
            failures.append(str(error))
    raise InputError("; then ".join(failures))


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
