"""Downloads a real dataset of the catalogue."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from repacker.data.catalogue import (
    CATALOGUE,
    DEFAULT_DATASET,
    FCC_PAGE,
    HOST,
    PRICE_SHEET,
    SIMULATOR_DATA,
    WITH_STATION_TABLE,
    PublishedFile,
)
from repacker.data.download import NotFound, blob_id, download
from repacker.files.constraint_files import DOMAIN_FILE, read_domains
from repacker.files.output import atomic
from repacker.files.reading.source import File, Folder
from repacker.files.station_sources import find_stations
from repacker.files.stations import STATIONS_FILE, read_stations, write_stations
from repacker.support.errors import InputError
from repacker.support.notices import Notices


def fetch(
    out: Path,
    name: str | None = None,
    source: str | None = None,
    *,
    overwrite: bool = False,
    pause: float = 0.5,
) -> bool:
    """Download and check every file of a dataset. The folder appears whole or not at all.

    Args:
        out: The folder to write.
        name: The dataset's name in the catalogue, by default `nov2015`.
        source: The address of a mirror. With one, no other host is asked.
        overwrite: Whether to replace a folder that holds an earlier download.
        pause: The seconds from which the waits between tries grow.

    Returns:
        False if the dataset was already there, and otherwise True.

    Raises:
        InputError: If a file cannot be had, or the folder cannot be written.
    """
    if source is not None and not source.startswith(("http://", "https://")):
        raise InputError("the source must be an http or https address", source)
    files = CATALOGUE[name or DEFAULT_DATASET]
    needs_table = (name or DEFAULT_DATASET) in WITH_STATION_TABLE
    file_names = [file.name for file in files]
    if needs_table:
        file_names.append(STATIONS_FILE)

    intact = _intact_contents(out, files)
    lacks_table = needs_table and not (out / STATIONS_FILE).is_file()
    if len(intact) == len(files) and not lacks_table:
        return False
    # Files that were got by hand are kept as they are, so a folder of only those loses nothing.
    if intact and {path.name for path in out.iterdir()} == intact.keys():
        overwrite = True

    with atomic(out, overwrite, file_names) as folder:
        for file in files:
            content = intact.get(file.name)
            if content is None:
                content = _download_from_any(_addresses(file, name, source), file, out, pause)
            (folder / file.name).write_bytes(content)
        if needs_table:
            _write_station_table(folder)
    return True


def _intact_contents(folder: Path, files: Iterable[PublishedFile]) -> dict[str, bytes]:
    """Return, by name, the contents of the files that the folder already has with the right id."""
    contents = {}
    for file in files:
        path = folder / file.name
        if not path.is_file():
            continue
        content = path.read_bytes()
        if blob_id(content) == file.blob_id:
            contents[file.name] = content
    return contents


def _write_station_table(folder: Path) -> None:
    """Write a table of just the stations that have domains in the folder.

    Who may bid follows the FCC's price sheet. Its "not needed" holds only for the real auction's
    constraints, so the other sets come without the sheet, and everyone in them may bid.
    """
    table = find_stations(Folder(folder), None, Notices()).stations
    domains = read_domains(File(folder / DOMAIN_FILE), Notices())
    eligible = set(table)
    if (folder / PRICE_SHEET).exists():
        on_sheet = read_stations(File(folder / PRICE_SHEET), Notices())
        eligible = {station for station, facts in on_sheet.items() if facts.eligible}
    in_both = sorted(domains.keys() & table.keys())
    stations = [replace(table[station], eligible=station in eligible) for station in in_both]
    write_stations(stations, folder / STATIONS_FILE)


def _addresses(file: PublishedFile, name: str | None, mirror: str | None) -> list[str]:
    """Return the addresses at which to look for a file, in turn.

    A mirror holds SATFC's `simulator_data`. For a named dataset, it may have the host's paths.
    """
    if mirror is None:
        return [f"{HOST}/{location}" for location in file.locations]
    paths = list(file.locations) if name else []
    for location in file.locations:
        if location.startswith(SIMULATOR_DATA):
            paths.append(location.removeprefix(f"{SIMULATOR_DATA}/"))
    return [f"{mirror.rstrip('/')}/{path}" for path in paths]


def _download_from_any(addresses: list[str], file: PublishedFile, out: Path, pause: float) -> bytes:
    """Return the file from the first address that gives it, or raise an error that names all."""
    failures = []
    for url in addresses:
        try:
            return download(url, file.blob_id, pause)
        except InputError as error:
            failures.append(error)
    message = "; then ".join(map(str, failures))
    if any(isinstance(failure, NotFound) for failure in failures):
        message += f". {_how_to_get_by_hand(file, out)}"
    raise InputError(message)


def _how_to_get_by_hand(file: PublishedFile, out: Path) -> str:
    """Return advice for a file that the host no longer has.

    It says to clone a mirror, since a commit that no branch holds may be in a pull request's refs.
    """
    owner, repository, commit, path = file.locations[0].split("/", 3)
    return (
        f"Get it with `git clone --mirror https://github.com/{owner}/{repository}` and "
        f"`git show {commit}:{path}`, save it as {out / file.name}, and run this again; or name a "
        f"mirror with --source. The FCC's own constraint files are at {FCC_PAGE}"
    )
