"""A `DATA` folder in memory: constraints, station facts, and where they came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace

from repacker import arguments
from repacker.constraints import Constraints
from repacker.files.constraint_files import read_domains, read_interference, write_constraints
from repacker.files.layouts import LAYOUTS
from repacker.files.output import atomic
from repacker.files.source import DOMAIN_NAMES, INTERFERENCE_NAMES, Folder, PathLike, as_file
from repacker.files.stations import Station, find_stations, station_table, write_stations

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

    def __post_init__(self) -> None:
        arguments.instance(self.constraints, "constraints", Constraints)
        object.__setattr__(self, "stations", station_table(self.stations))
        object.__setattr__(self, "synthetic", arguments.flag(self.synthetic, "synthetic"))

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


def load(data: PathLike, *, layout: str | None = None, stations: PathLike | None = None) -> Dataset:
    """Read a folder or a zip. `layout` overrides detection; `stations` names another table.

    Returns a `Dataset`. Raises `InputError`, with the file and line, for whatever it cannot read.
    """
    if layout is not None:
        arguments.choice(layout, "layout", LAYOUTS)
    folder = Folder(data)
    notices: list[str] = []
    files = {"domain": folder.need(*DOMAIN_NAMES), "interference": folder.need(*INTERFERENCE_NAMES)}
    domains = read_domains(files["domain"], notices)
    named = None if stations is None else as_file(stations)
    table, used = find_stations(folder, named, notices)
    constraints, layout = read_interference(files["interference"], domains, layout, notices)
    hashes = {role: file.sha256 for role, file in (files | used).items()}
    synthetic = folder.find("SYNTHETIC") is not None
    return Dataset(constraints, table, layout, synthetic, tuple(notices), hashes, str(data))
