"""The commands that describe, cut, make and download datasets."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from repacker.cli.common import (
    PATH,
    REPACKER_TOPICS,
    aligned,
    command,
    count_given,
    json_option,
    options,
    overwrite_option,
    reading_options,
    show,
)
from repacker.data.catalogue import CATALOGUE, DEFAULT_DATASET
from repacker.support.errors import InputError, counted
from repacker.support.limits import MAX_CHANNEL
from repacker.support.notices import Notices, notify

if TYPE_CHECKING:
    from repacker import Dataset

_writing_options = options(
    click.argument("folder", type=PATH, required=False),
    click.option("--out", type=PATH, help="The folder to write; or give it as FOLDER."),
    overwrite_option,
    json_option,
)


def _folder_to_write(folder: Path | None, out: Path | None, default: Path | None = None) -> Path:
    """Return the folder that was named as FOLDER or with `--out`, but not in both ways."""
    target = folder or out or default
    if target is None or (folder and out):
        raise InputError("name one folder to write, with --out")
    return target


@command("repacker info market")
@click.argument("data", type=PATH)
@reading_options
@json_option
def info(data: Path, as_json: bool, **reading: Any) -> None:
    """Show what DATA contains, and its layout."""
    from repacker.dataset import load, with_domains
    from repacker.explanation import spans

    dataset = load(data, **reading)
    notices = Notices(dataset.notices)
    _report_mismatches(dataset, notices)
    notify(notices)

    constraints = dataset.constraints
    in_table = with_domains(dataset.stations, constraints).values()
    bands = Counter[str](station.home_band.label for station in in_table)
    countries = Counter(station.country for station in in_table)
    neighbour_pairs = len(constraints.peer) // 2  # each has a link in both directions
    facts = {
        "layout": dataset.layout,
        "synthetic": dataset.synthetic,
        "stations": len(constraints.ids),
        "channels": constraints.all_channels,
        "constraints": constraints.count,
        "neighbour_pairs": neighbour_pairs,
        "home_bands": dict(sorted(bands.items())),
        "countries": dict(sorted(countries.items())),
        "notices": list(notices),
    }
    lines = {
        "Layout": f"{dataset.layout} (synthetic data)" if dataset.synthetic else dataset.layout,
        "Stations": f"{len(constraints.ids):,}",
        "Channels": spans(constraints.all_channels),
        "Constraints": f"{constraints.count:,} among {neighbour_pairs:,} pairs",
        "Home bands": _commonest_first(bands),
        "Countries": _commonest_first(countries),
    }
    show(facts, aligned(lines.items()), as_json)


def _report_mismatches(dataset: "Dataset", notices: Notices) -> None:
    """Give notice of the stations that are in only one of the domain file and the table."""
    constraints = dataset.constraints
    table = dataset.stations
    without_row = [station for station in constraints.stations if station not in table]
    without_domain = [station for station in table if station not in constraints.index]
    if table and without_row:
        notices.note(f"{counted(without_row)} with no row in the station table")
    if without_domain:
        notices.note(f"{counted(without_domain)} of the station table with no domain")


def _commonest_first(counts: Counter[str]) -> str:
    return ", ".join(f"{name} {count:,}" for name, count in counts.most_common()) or "not known"


@command(
    "repacker subset market --dma 'Area 1' --links 1 --out region",
    topics={"The region": "--city --dma --only --links --vhf --max-channel", **REPACKER_TOPICS},
)
@click.argument("data", type=PATH)
@click.option("--city", help="Start from the stations of this city.")
@click.option("--dma", help="Start from the stations of this market area.")
@click.option("--only", "--ids", type=PATH, help="Start from the stations listed in this file.")
@click.option(
    "--links",
    type=click.IntRange(0),
    default=0,
    help="Add those within this many links. Two stations are linked if they can interfere.",
)
@click.option("--vhf", is_flag=True, help="Include VHF stations and links.")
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
    folder: Path | None,
    out: Path | None,
    overwrite: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Cut a smaller market out of DATA."""
    from repacker.data.subset import within_links
    from repacker.dataset import SAVED_FILES, load
    from repacker.files.lists import read_ids
    from repacker.files.output import check_free
    from repacker.files.reading.call_signs import CallSigns

    if count_given(city, dma, only) != 1:
        raise InputError("give exactly one of --city, --dma and --only")
    out = _folder_to_write(folder, out)
    if out.resolve() == data.resolve():
        raise InputError("is DATA itself; name a new folder", out)
    check_free(out, overwrite, SAVED_FILES)
    dataset = load(data, **reading)
    notices = Notices(dataset.notices)

    if only is not None:
        call_signs = CallSigns.of(dataset.stations)
        centre = set(read_ids(only, dataset.constraints.index, notices, call_signs=call_signs))
    elif city is not None:
        centre = _stations_of_place(dataset, "city", city, vhf, notices)
    else:
        centre = _stations_of_place(dataset, "dma", dma or "", vhf, notices)
    if not centre:
        raise InputError("the place has no UHF station; try --vhf", data)
    region = within_links(dataset, centre, links, vhf, min(max_channel, MAX_CHANNEL))
    dataset.only(region).save(out, overwrite=overwrite)

    notify(notices)
    text = f"Wrote {len(region):,} stations to {out}"
    show({"stations": len(region), "out": str(out)}, text, as_json)


def _stations_of_place(
    dataset: "Dataset", column: str, place: str, vhf: bool, notices: Notices
) -> set[int]:
    """Return the stations of a `city` or a `dma`. Without `vhf`, only its UHF stations."""
    from repacker.data.subset import stations_in, uhf_stations

    stations = set(stations_in(dataset, column, place))
    areas = sorted({dataset.stations[station].dma for station in stations})
    if len(areas) > 1:
        notices.note(f"the city's stations lie in {counted(areas, 'DMA')}")
    if vhf:
        return stations
    in_uhf = stations & uhf_stations(dataset)
    if left_out := sorted(stations - in_uhf):
        notices.note(f"left out {counted(left_out, 'VHF station')}; --vhf keeps them")
    return in_uhf


@command(
    "repacker generate market --stations 40",
    topics={"The market": "--stations --seed --density", **REPACKER_TOPICS},
)
@click.option("--stations", default=300, show_default=True, help="The number of stations.")
@click.option("--seed", default=1, show_default=True, help="Each seed gives another market.")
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
    from repacker.dataset import SAVED_FILES
    from repacker.files.output import check_free

    out = _folder_to_write(folder, out)
    check_free(out, overwrite, SAVED_FILES)
    dataset = synthetic.generate(stations, seed, density=density)
    dataset.save(out, overwrite=overwrite)
    count = dataset.constraints.count
    text = f"Wrote a synthetic market of {stations:,} stations and {count:,} constraints to {out}"
    show({"stations": stations, "constraints": count, "out": str(out)}, text, as_json)


@command(
    "repacker fetch --set ny-2015", topics={"The download": "--set --source", **REPACKER_TOPICS}
)
@click.option(
    "--set",
    "name",
    type=click.Choice(list(CATALOGUE)),
    help="Which data to get.  [default: nov2015]",
)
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

    out = _folder_to_write(folder, out, default=Path("data/fcc", name or DEFAULT_DATASET))
    downloaded = fetching.fetch(out, name, source or None, overwrite=overwrite)
    outcome = "Downloaded" if downloaded else "Already have"
    text = f"{outcome} {out}; every file matches its id"
    show({"downloaded": downloaded, "out": str(out)}, text, as_json)
