"""The commands that describe, cut, make and download data sets."""

from collections import Counter
from pathlib import Path

import click

from repacker.cli.common import (
    PATH,
    aligned,
    json_option,
    options,
    overwrite_option,
    reading_options,
    show,
)
from repacker.data.catalogue import SETS
from repacker.errors import InputError, counted, notify
from repacker.limits import MAX_CHANNEL

_writing_options = options(
    click.argument("folder", type=PATH, required=False),
    click.option("--out", type=PATH, help="The folder to write; or give it as FOLDER."),
    overwrite_option,
    json_option,
)


def _target(folder: Path | None, out: Path | None, default: str | None = None) -> Path:
    if (folder and out) or not (folder or out or default):
        raise InputError("name one folder to write, with --out")
    return folder or out or Path(default or "")


@click.command()
@click.argument("data", type=PATH)
@reading_options
@json_option
def info(data: Path, layout: str | None, stations: Path | None, as_json: bool) -> None:
    """Say what DATA holds, and which layout it is in."""
    from repacker.dataset import load
    from repacker.explanation import spans

    found = load(data, layout=layout, stations=stations)
    constraints, table, notices = found.constraints, found.stations, list(found.notices)
    if table and (missing := [s for s in constraints.stations if s not in table]):
        notices.append(f"{counted(missing)} with no row in the station table")
    if missing := [s for s in table if s not in constraints.index]:
        notices.append(f"{counted(missing)} of the station table with no domain")
    notify(notices)
    known = [table[s] for s in constraints.stations if s in table]
    bands = Counter(station.home_band.label for station in known)
    countries = Counter(station.country for station in known)
    facts = {
        "layout": found.layout,
        "synthetic": found.synthetic,
        "stations": len(constraints.ids),
        "channels": constraints.all_channels,
        "constraints": constraints.count,
        "neighbour_pairs": len(constraints.peer) // 2,
        "home_bands": dict(sorted(bands.items())),
        "countries": dict(sorted(countries.items())),
        "notices": notices,
    }
    lines = [
        ("Layout", found.layout + " (synthetic data)" * found.synthetic),
        ("Stations", f"{len(constraints.ids):,}"),
        ("Channels", spans(constraints.all_channels)),
        ("Constraints", f"{constraints.count:,} among {facts['neighbour_pairs']:,} pairs"),
        *(
            (label, ", ".join(f"{key} {n:,}" for key, n in counts.most_common()) or "not known")
            for label, counts in (("Home bands", bands), ("Countries", countries))
        ),
    ]
    show(facts, aligned(lines), as_json)


@click.command()
@click.argument("data", type=PATH)
@click.option("--city", help="Start from the stations of this city.")
@click.option("--dma", help="Start from the stations of this market area.")
@click.option("--only", "--ids", type=PATH, help="Start from the stations listed in this file.")
@click.option("--links", type=click.IntRange(0), default=0, help="Add those within so many links.")
@click.option("--vhf", is_flag=True, help="Take VHF stations and links too.")
@click.option("--max-channel", default=MAX_CHANNEL, help="Count links only up to this channel.")
@reading_options
@_writing_options
def subset(
    *,
    data: Path,
    city: str | None,
    dma: str | None,
    only: Path | None,
    links: int,
    vhf: bool,
    max_channel: int,
    layout: str | None,
    stations: Path | None,
    folder: Path | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Cut a smaller market out of DATA."""
    from repacker.data import subset as cutting
    from repacker.dataset import FILES, load
    from repacker.files.lists import read_ids
    from repacker.files.output import check_free

    if sum(choice is not None for choice in (city, dma, only)) != 1:
        raise InputError("give exactly one of --city, --dma and --only")
    out = _target(folder, out)
    if out.resolve() == data.resolve():
        raise InputError("is DATA itself; name a new folder", out)
    check_free(out, overwrite, FILES)
    found = load(data, layout=layout, stations=stations)
    notices = list(found.notices)
    if only:
        seeds = set(read_ids(only, found.constraints.index, notices))
    else:
        seeds = set(
            cutting.stations_in(found, "dma" if city is None else "city", city or dma or "")
        )
        if len(areas := sorted({found.stations[s].dma for s in seeds})) > 1:
            notices.append(f"the city's stations lie in {counted(areas, 'DMA')}")
        if not vhf and (dropped := sorted(seeds - cutting.uhf_stations(found))):
            notices.append(f"left out {counted(dropped, 'VHF station')}; --vhf keeps them")
            seeds -= set(dropped)
    if not seeds:
        raise InputError("the place has no UHF station; try --vhf", data)
    chosen = cutting.within(found, seeds, links, vhf, min(max_channel, MAX_CHANNEL))
    found.only(chosen).save(out, overwrite=overwrite)
    notify(notices)
    show(
        {"stations": len(chosen), "out": str(out)},
        f"Wrote {len(chosen):,} stations to {out}",
        as_json,
    )


@click.command()
@click.option("--stations", default=300, show_default=True, help="How many.")
@click.option("--seed", default=1, show_default=True)
@click.option("--density", default=1.0, show_default=True, help="1 is about as crowded as the US.")
@_writing_options
def generate(
    *,
    stations: int,
    seed: int,
    density: float,
    folder: Path | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Write a synthetic market in the FCC's format."""
    from repacker.data import synthetic
    from repacker.dataset import FILES
    from repacker.files.output import check_free

    out = _target(folder, out)
    check_free(out, overwrite, FILES)
    data = synthetic.generate(stations, seed, density=density)
    data.save(out, overwrite=overwrite)
    count = data.constraints.count
    text = f"Wrote a synthetic market of {stations:,} stations and {count:,} constraints to {out}"
    show({"stations": stations, "constraints": count, "out": str(out)}, text, as_json)


@click.command()
@click.option("--set", "name", type=click.Choice(list(SETS)), help="[default: nov2015]")
@click.option("--source", "--base-url", metavar="URL", help="A mirror to use instead.")
@_writing_options
def fetch(
    name: str | None,
    source: str | None,
    folder: Path | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
) -> None:
    """Download a real data set, by default to data/fcc/NAME."""
    from repacker.data import fetch as fetching

    out = _target(folder, out, f"data/fcc/{name or 'nov2015'}")
    new = fetching.fetch(out, name, source or None, overwrite=overwrite)
    text = f"{'Downloaded' if new else 'Already have'} {out}; every file matches its id"
    show({"downloaded": new, "out": str(out)}, text, as_json)
