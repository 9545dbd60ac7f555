"""A stand-in for the national 2015 set: its real stations and domains, generated constraints."""

import shutil
from pathlib import Path

import click
import numpy as np

from repacker import Dataset, InputError
from repacker.cli.common import PATH, run_command
from repacker.data.synthetic import constraints_between
from repacker.errors import counted, notify
from repacker.files.constraint_files import read_domains
from repacker.files.output import check_free
from repacker.files.reading.source import Folder
from repacker.files.stations import read_stations

_KM_PER_DEGREE = 111.0


@click.command("stand-in")
@click.argument("records", type=PATH)
@click.argument("out", type=PATH)
@click.option("--seed", type=click.IntRange(0), default=1, show_default=True)
def stand_in(records: Path, out: Path, seed: int) -> None:
    """Write OUT, laid out as `repacker fetch` leaves it.

    RECORDS holds Domain.csv, station_info.csv and volumes.csv.
    """
    check_free(out, False, ())
    folder, notices = Folder(records), list[str]()
    tables = [folder.need(["station_info"], []), folder.need(["volumes"], [])]
    domains, facts = (
        read_domains(folder.need(["Domain"], []), notices),
        read_stations(tables[0], notices),
    )
    if missing := [s for s in domains if s not in facts or facts[s].latitude is None]:
        raise InputError(f"has no place for {counted(missing)}", tables[0])
    places = np.array([(facts[s].longitude, facts[s].latitude) for s in sorted(domains)], float)
    east = (places[:, 0] - np.median(places[:, 0])) * np.cos(np.radians(places[:, 1]))
    sites = np.column_stack([east, places[:, 1]]) * _KM_PER_DEGREE
    # Coverage grows slowly with population. The scale gives about the real number of constraints.
    people = np.array([facts[s].population or 0 for s in sorted(domains)])
    radius = (
        10 * people.clip(100) ** 0.14 * np.random.default_rng(seed).lognormal(0, 0.2, len(people))
    )
    constraints = constraints_between(domains, sites, radius)
    Dataset(constraints, synthetic=True).save(out)
    for file in tables:
        with file.open() as source, (out / file.name).open("wb") as copy:
            shutil.copyfileobj(source, copy)
    notify(notices)
    print(f"Wrote {len(domains):,} stations and {constraints.count:,} constraints to {out}")


if __name__ == "__main__":
    run_command(stand_in)
