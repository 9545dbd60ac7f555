"""Cuts a region out of a dataset, as the paper's section 9 does."""

from collections.abc import Collection

from repacker.bands import Band
from repacker.dataset import Dataset, with_domains
from repacker.support.errors import InputError, quoted, suggestion

_LOWEST_UHF_CHANNEL = 14


def stations_in(dataset: Dataset, column: str, place: str) -> list[int]:
    """Return the stations whose `city` or `dma` is the place, in any letter case.

    A DMA's state may be left out. Raises `InputError` if no place matches, or several do.
    """
    table = with_domains(dataset.stations, dataset.constraints)
    place_of = {station: getattr(facts, column).casefold() for station, facts in table.items()}
    known_names = set(place_of.values())
    name = " ".join(place.casefold().split())
    matches = _matching_names(name, known_names)
    if not matches:
        hint = suggestion(name, known_names)
        raise InputError(f"no station has the {column} {quoted(place)}{hint}", dataset.source)
    if len(matches) > 1:
        raise InputError(f"{quoted(place)} is ambiguous: {' or '.join(matches)}", dataset.source)
    return [station for station in place_of if place_of[station] in matches]


def _matching_names(name: str, known_names: Collection[str]) -> list[str]:
    """Return the name if it is known, or else those that add a comma and a state to it."""
    if not name:
        return []
    if name in known_names:
        return [name]
    return sorted(known for known in known_names if known.split(",")[0] == name)


def uhf_stations(dataset: Dataset) -> set[int]:
    """Return those whose home band is UHF, or everyone if there is no station table to say."""
    if not dataset.stations:
        return set(dataset.constraints.stations)
    table = with_domains(dataset.stations, dataset.constraints)
    return {station for station, facts in table.items() if facts.home_band is Band.UHF}


def within_links(
    dataset: Dataset, centre: Collection[int], links: int, vhf: bool, max_channel: int
) -> set[int]:
    """Return the stations of the `centre`, and those within this many links of them.

    Only constraints up to `max_channel` make links. Without `vhf`, only those on UHF channels do,
    and only UHF stations are added.
    """
    if vhf:
        candidates = set(dataset.constraints.stations)
        channels = range(1, max_channel + 1)
    else:
        candidates = uhf_stations(dataset) | set(centre)
        channels = range(_LOWEST_UHF_CHANNEL, max_channel + 1)
    constraints = dataset.constraints.restrict(dict.fromkeys(candidates, channels))

    region = set(centre)
    newest = set(centre)
    for _ in range(min(links, len(candidates))):
        neighbours = set()
        for station in newest:
            neighbours.update(constraints.neighbours(station))
        newest = neighbours - region
        region |= newest
    return region
