"""A `DATA` folder in memory: constraints, station facts, and where they came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from repacker import arguments
from repacker.constraints import Constraints
from repacker.errors import InputError
from repacker.files.constraint_files import read_domains, read_interference, write_constraints
from repacker.files.layouts import LAYOUTS
from repacker.files.output import atomic
from repacker.files.reading.in_memory import STATION_COLUMNS, TableLike, table_file
from repacker.files.reading.source import DOMAIN_NAMES, INTERFERENCE_NAMES, File, Folder, PathLike
from repacker.files.run_summary import RunSummary
from repacker.files.stations import (
    Station,
    find_stations,
    read_stations,
    station_table,
    write_stations,
)

_SYNTHETIC = "SYNTHETIC.txt"
FILES = ("Domain.csv", "Interference_Paired.csv", "stations.csv", _SYNTHETIC)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Constraints and station facts. `stations` is empty where there is no station table."""

    constraints: Constraints
    stations: Mapping[int, Station] = field(default_factory=dict)
    layout: str = "explicit"
    synthetic: bool = False
    notices: tuple[str, ...] = ()
    hashes: Mapping[str, str] = field(default_factory=dict)
    source: str = "the data"
    files: Mapping[str, File] | None = field(default=None, repr=False)  # behind the `hashes`

    def __post_init__(self) -> None:
        arguments.instance(self.constraints, "constraints", Constraints)
        object.__setattr__(self, "stations", station_table(self.stations))
        object.__setattr__(self, "synthetic", arguments.flag(self.synthetic, "synthetic"))

    def has_hash(self, role: str, recorded: object) -> bool:
        """Whether its file in this role, or its lack of one, is what a run recorded."""
        if self.hashes.get(role) == recorded:
            return True
        file = (self.files or {}).get(role)
        if file is None or recorded is None or file.sha256 != self.hashes.get(role):
            return False
        try:
            return file.has_hash(recorded)
        except InputError:  # it has gone since it was read
            return False

    def differences_from(self, run: RunSummary, roles: Collection[str]) -> list[str]:
        """Warnings that a run read other files in these roles, or read them in another layout."""
        found = []
        for role in roles:
            recorded = run.hashes.get(role)
            comparable = role in self.hashes or (role == "stations" and run.had_own_table)
            if recorded is None or not comparable or self.has_hash(role, recorded):
                continue
            if role == "stations":
                found.append(
                    f"warning: the run had another station table than {self.source}, whose old "
                    "channels are used here; pass the run's with --stations"
                )
            else:
                found.append(f"warning: the run had another {role} file than {self.source}")
        if not found and self.hashes and run.layout not in (None, self.layout):
            found.append(f"warning: the run read the constraints with --layout {run.layout}")
        return found

    def with_stations(self, table: File) -> "Dataset":
        """The same constraints with another station table, as `load` would read it."""
        notices = list(self.notices)
        if self.files and Path(self.source).exists():  # whose volumes may complete the table
            stations, used = find_stations(Folder(self.source), table, notices)
        else:
            stations, used = read_stations(table, notices), {"stations": table}
        kept = [role for role in ("domain", "interference") if role in self.hashes]
        hashes = {role: self.hashes[role] for role in kept}
        return replace(
            self,
            stations=stations,
            notices=tuple(notices),
            hashes=hashes | {role: file.sha256 for role, file in used.items()},
            files=self.files and {**self.files, **used},
        )

    def only(self, stations: Collection[int]) -> "Dataset":
        """The same data for fewer stations."""
        constraints = self.constraints.only(stations)
        kept = {s: self.stations[s] for s in constraints.stations if s in self.stations}
        return replace(self, constraints=constraints, stations=kept, hashes={})

    def save(self, folder: PathLike, *, overwrite: bool = False) -> None:
        """Write a folder that `load` reads, in the explicit layout."""
        with atomic(folder, overwrite, FILES) as scratch:
            write_constraints(self.constraints, scratch)
            if self.stations:
                write_stations(self.stations.values(), scratch / "stations.csv")
            if self.synthetic:
                (scratch / _SYNTHETIC).write_text(
                    "These constraints are generated, not the FCC's.\n"
                )


def load(data: PathLike, *, layout: str | None = None, stations: TableLike = None) -> Dataset:
    """Read a folder or a zip. `layout` overrides detection; `stations` is another table.

    Returns a `Dataset`. Raises `InputError`, with the file and line, for whatever it cannot read.
    """
    if layout is not None:
        arguments.choice(layout, "layout", LAYOUTS)
    folder = Folder(data)
    notices: list[str] = []
    files = {
        "domain": folder.need(DOMAIN_NAMES, notices),
        "interference": folder.need(INTERFERENCE_NAMES, notices),
    }
    domains = read_domains(files["domain"], notices)
    named = None if stations is None else table_file(stations, "stations", STATION_COLUMNS)
    table, used = find_stations(folder, named, notices)
    constraints, layout = read_interference(files["interference"], domains, layout, notices)
    files |= used
    hashes = {role: file.sha256 for role, file in files.items()}
    synthetic = folder.find("SYNTHETIC") is not None
    return Dataset(constraints, table, layout, synthetic, tuple(notices), hashes, str(data), files)
