"""Cutting a region out of a data set, as the paper's section 9 does."""

from collections.abc import Collection

from repacker.bands import Band
from repacker.dataset import Dataset
from repacker.errors import InputError, quoted, suggestion
from repacker.limits import MAX_CHANNEL


def stations_in(data: Dataset, column: str, place: str) -> list[int]:
    """The stations whose `city` or `dma` is the place, in any case. A DMA's state is optional."""
    names = {
        s: getattr(data.stations[s], column) for s in data.constraints.index if s in data.stations
    }
    wanted = " ".join(place.casefold().split())
    found = [s for s, name in names.items() if name.casefold() == wanted]
    found = found or [s for s, name in names.items() if name.casefold().split(",")[0] == wanted]
    if not found or not wanted:
        hint = suggestion(wanted, {name.casefold() for name in names.values()})
        raise InputError(f"no station has the {column} {quoted(place)}{hint}", data.source)
    if len(meant := sorted({names[s].casefold() for s in found})) > 1:
        raise InputError(f"{quoted(place)} is ambiguous: {' or '.join(meant)}", data.source)
    return found


def uhf_stations(data: Dataset) -> set[int]:
    """Those whose home band is UHF, or everyone if there is no station table to say."""
    index, table = data.constraints.index, data.stations
    return {s for s in index if not table or (s in table and table[s].home_band is Band.UHF)}


def within(
    data: Dataset, seeds: Collection[int], links: int, vhf: bool, max_channel: int = MAX_CHANNEL
) -> set[int]:
    """The seeds and those within so many links. Without `vhf`, only UHF stations and channels."""
    stations = data.constraints.index if vhf else uhf_stations(data) | set(seeds)
    channels = range(1 if vhf else 14, max_channel + 1)
    graph = data.constraints.restrict(dict.fromkeys(stations, channels))
    found = frontier = set(seeds)
    for _ in range(min(links, len(stations))):
        frontier = {peer for station in frontier for peer in graph.neighbours(station)} - found
        found = found | frontier
    return found
