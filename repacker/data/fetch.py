"""Downloading a real data set."""

from dataclasses import replace
from pathlib import Path

from repacker.data.catalogue import FCC_PAGE, HOST, SETS, SIMULATOR_DATA, WITH_OWN_TABLE, Published
from repacker.data.download import NotFound, download
from repacker.data.download import blob_id as blob_id
from repacker.errors import InputError
from repacker.files.constraint_files import read_domains
from repacker.files.output import atomic
from repacker.files.reading.source import File, Folder
from repacker.files.stations import find_stations, write_stations

_TABLE = "stations.csv"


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
    # Files that were got by hand are kept as they are, so a folder of only those loses nothing.
    if have and {path.name for path in out.iterdir()} == {file.name for file in have}:
        overwrite = True
    with atomic(out, overwrite, [*(file.name for file in files), *made]) as folder:
        for file in files:
            content = have.get(file) or _first_to_answer(
                _addresses(file, name, source), file, out, pause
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


def _first_to_answer(addresses: list[str], file: Published, out: Path, pause: float) -> bytes:
    failures = []
    for url in addresses:
        try:
            return download(url, file.blob, pause)
        except InputError as error:
            failures.append(error)
    message = "; then ".join(map(str, failures))
    if any(isinstance(failure, NotFound) for failure in failures):
        message += f". {_where_else(file, out)}"
    raise InputError(message)


def _where_else(file: Published, out: Path) -> str:
    """How to get a file by hand. A commit that no branch holds may be in a pull request's refs."""
    owner, repository, commit, path = file.places[0].split("/", 3)
    return (
        f"Get it with `git clone --mirror https://github.com/{owner}/{repository}` and "
        f"`git show {commit}:{path}`, save it as {out / file.name}, and run this again; or name a "
        f"mirror with --source. The FCC's own constraint files are at {FCC_PAGE}"
    )
