"""A `DATA` folder in memory: constraints, station facts, and where they came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from repacker.constraints import Constraints
from repacker.files.constraint_files import (
    DOMAIN_FILE,
    INTERFERENCE_FILE,
    read_domains,
    read_interference,
    write_constraints,
)
from repacker.files.layouts import LAYOUTS
from repacker.files.output import atomic
from repacker.files.reading.call_signs import CallSigns
from repacker.files.reading.in_memory import STATION_COLUMNS, TableLike, table_file
from repacker.files.reading.source import DOMAIN_NAMES, INTERFERENCE_NAMES, File, Folder, PathLike
from repacker.files.run_summary import RunSummary
from repacker.files.station_sources import find_stations
from repacker.files.stations import (
    STATIONS_FILE,
    Station,
    read_stations,
    station_table,
    write_stations,
)
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.errors import InputError
from repacker.support.notices import Notices

_SYNTHETIC_FILE = "SYNTHETIC.txt"  # its presence marks a folder as generated
SAVED_FILES = (DOMAIN_FILE, INTERFERENCE_FILE, STATIONS_FILE, _SYNTHETIC_FILE)


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Summarised):
    """A dataset holds the constraints and the station facts of a market.

    Each file that was read has a *role*: `domain`, `interference`, `stations` or `volumes`.

    Attributes:
        constraints: The domains and the interference constraints.
        stations: The facts of each station, by facility id. It is empty without a station table.
        layout: The layout in which the interference file was read.
        synthetic: Whether the constraints are generated, and not the FCC's.
        notices: The remarks and warnings from reading the files.
        hashes: The SHA-256 of each file that was read, by role. Line ends and a byte-order mark
            do not change it.
        source: What messages call the data: its path, if it was loaded.
        files: The files behind the `hashes`, by role, if it was loaded.

    Raises:
        InputError: If `constraints`, `stations` or `synthetic` is not of its type.
    """

    constraints: Constraints
    stations: Mapping[int, Station] = field(default_factory=dict)
    layout: str = "explicit"
    synthetic: bool = False
    notices: tuple[str, ...] = ()
    hashes: Mapping[str, str] = field(default_factory=dict)
    source: str = "the data"
    files: Mapping[str, File] | None = None

    def __post_init__(self) -> None:
        arguments.instance(self.constraints, "constraints", Constraints)
        object.__setattr__(self, "stations", station_table(self.stations))
        object.__setattr__(self, "synthetic", arguments.flag(self.synthetic, "synthetic"))

    def _facts(self) -> Facts:
        return {
            "source": self.source,
            "stations": len(self.constraints.ids),
            "constraints": self.constraints.count,
            "areas": len({facts.dma.casefold() for facts in self.stations.values() if facts.dma}),
            "synthetic": self.synthetic,
            "notices": len(self.notices),
        }

    def has_hash(self, role: str, recorded: object) -> bool:
        """Say whether the file in a role, or the lack of one, is what a run recorded.

        Args:
            role: The file's role.
            recorded: The hash in the run's summary, of any format, or None if it has none.

        Returns:
            Whether they match. A hash of an earlier format matches only while the file is still
            there and unchanged, since it has to be read again.
        """
        if self.hashes.get(role) == recorded:
            return True
        file = (self.files or {}).get(role)
        if file is None or recorded is None:
            return False
        if file.sha256 != self.hashes.get(role):  # the dataset no longer stands for the file
            return False
        try:
            return file.has_hash(recorded)
        except InputError:  # it has gone since it was read
            return False

    def differences_from(self, run: RunSummary, roles: Collection[str]) -> list[str]:
        """Warn if a run read other files than these, or read them in another layout.

        Args:
            run: The summary of the run.
            roles: The roles whose files are to be compared.

        Returns:
            A warning for each file that differs. If none does, there may be one for the layout.
        """
        differing = [role for role in roles if self._has_another_file(run, role)]
        notices = Notices()
        for role in differing:
            if role == "stations":
                notices.warn(
                    f"the run had another station table than {self.source}, whose old "
                    "channels are used here; pass the run's with --stations"
                )
            else:
                notices.warn(f"the run had another {role} file than {self.source}")
        has_another_layout = run.layout not in (None, self.layout)
        if not differing and self.hashes and has_another_layout:
            notices.warn(f"the run read the constraints with --layout {run.layout}")
        return list(notices)

    def _has_another_file(self, run: RunSummary, role: str) -> bool:
        """Say whether the run is known to have read another file in this role."""
        recorded = run.hashes.get(role)
        if recorded is None:
            return False
        is_comparable = role in self.hashes or (role == "stations" and run.named_a_station_table)
        return is_comparable and not self.has_hash(role, recorded)

    def with_stations(self, table: File) -> "Dataset":
        """Return the same constraints with another station table, as `load` would read it.

        Args:
            table: The station table. If it has no volumes, it takes those of the folder that the
                dataset was loaded from, if that is still there.

        Returns:
            A new dataset, with the table's notices added.

        Raises:
            InputError: If the table cannot be read.
        """
        notices = Notices(self.notices)
        if self.files and Path(self.source).exists():
            ids = self.constraints.stations
            stations, table_files = find_stations(Folder(self.source), table, notices, ids)
        else:
            stations = read_stations(table, notices, CallSigns.of(self.stations))
            table_files = {"stations": table}
        kept_roles = [role for role in ("domain", "interference") if role in self.hashes]
        kept_hashes = {role: self.hashes[role] for role in kept_roles}
        return replace(
            self,
            stations=stations,
            notices=tuple(notices),
            hashes=kept_hashes | _hashes_of(table_files),
            files={**self.files, **table_files} if self.files else self.files,
        )

    def only(self, stations: Collection[int]) -> "Dataset":
        """Return the same data for fewer stations.

        Args:
            stations: The facility ids to keep.

        Returns:
            A new dataset. It has no `hashes`, since it no longer matches any file.

        Raises:
            InputError: For a station that has no domain.
        """
        constraints = self.constraints.only(stations)
        table = with_domains(self.stations, constraints)
        return replace(self, constraints=constraints, stations=table, hashes={})

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Write a folder that `load` reads, in the explicit layout, whole or not at all.

        Args:
            folder: The folder to write.
            overwrite: Whether to replace a folder that holds only files such as this writes.

        Raises:
            InputError: If the folder is taken, or cannot be written.
        """
        with atomic(folder, overwrite, SAVED_FILES) as scratch:
            write_constraints(self.constraints, scratch)
            if self.stations:
                write_stations(self.stations.values(), scratch / STATIONS_FILE)
            if self.synthetic:
                marker = scratch / _SYNTHETIC_FILE
                marker.write_text("These constraints are generated, not the FCC's.\n")


def load(data: PathLike, *, layout: str | None = None, stations: TableLike = None) -> Dataset:
    """Read the constraints and the station table of a market.

    Args:
        data: A folder or a zip with `Domain.csv` and `Interference_Paired.csv`.
        layout: The interference file's layout: `explicit`, `bands` or `compact`. By default it
            is detected.
        stations: A station table to read in place of the folder's: a file or a table in memory.

    Returns:
        The dataset. Its `notices` say what was passed over or looked doubtful.

    Raises:
        InputError: For whatever cannot be read, with the file and the line.
    """
    if layout is not None:
        arguments.choice(layout, "layout", LAYOUTS)
    folder = Folder(data)
    notices = Notices()
    domain_file = folder.need(DOMAIN_NAMES, notices)
    interference_file = folder.need(INTERFERENCE_NAMES, notices)

    domains = read_domains(domain_file, notices)
    named_table = None if stations is None else table_file(stations, "stations", STATION_COLUMNS)
    table, table_files = find_stations(folder, named_table, notices, domains)
    constraints, layout = read_interference(interference_file, domains, layout, notices)

    files = {"domain": domain_file, "interference": interference_file, **table_files}
    return Dataset(
        constraints=constraints,
        stations=table,
        layout=layout,
        synthetic=folder.find("SYNTHETIC") is not None,
        notices=tuple(notices),
        hashes=_hashes_of(files),
        source=str(data),
        files=files,
    )


def with_domains(table: Mapping[int, Station], constraints: Constraints) -> dict[int, Station]:
    """Return the part of a station table that the constraints know, in order of id."""
    return {station: table[station] for station in constraints.stations if station in table}


def _hashes_of(files: Mapping[str, File]) -> dict[str, str]:
    return {role: file.sha256 for role, file in files.items()}
