"""Seeded synthetic markets that look like the FCC's data to a solver."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from repacker import arguments, limits
from repacker.bands import Band
from repacker.builder import Batch, build
from repacker.constraints import Constraints
from repacker.dataset import Dataset
from repacker.errors import InputError
from repacker.files.stations import Station

Floats = NDArray[np.float64]
_CHANNELS = [c for band in Band for c in band.channels(51)]
_KM2_PER_STATION = 3_000  # the contiguous US has about 3,700
_STATIONS_PER_CITY = 9
_KM_PER_DEGREE = 111.0
_BAND_REACH = {Band.LOW_VHF: 1.3, Band.HIGH_VHF: 1.15, Band.UHF: 1.0}
_CO_FACTOR = 1.45  # a signal interferes well beyond where it can be watched
_ADJACENT_FACTOR = 0.5
_SAME_MAST_KM = 3  # stations of like power this close may use adjacent channels
_LAND_MOBILE_KM = 150


def generate(stations: int = 300, seed: int = 1, *, density: float = 1.0) -> Dataset:
    """A market of clustered cities. Its area grows with its stations, so the density holds.

    Returns a `Dataset`. Raises `InputError` for a size, seed or density out of range.
    """
    stations, seed = arguments.whole(stations, "stations"), arguments.whole(seed, "seed")
    density = arguments.real(density, "density")
    if not 1 <= stations <= limits.MAX_STATIONS:
        raise InputError(f"the number of stations must be from 1 to {limits.MAX_STATIONS:,}")
    if not 0.01 <= density <= 5 or seed < 0:
        raise InputError("the density must be from 0.01 to 5, and the seed 0 or more")
    dice = np.random.default_rng(seed)
    height = math.sqrt(stations * _KM2_PER_STATION / density / 1.6)
    cities = max(stations // _STATIONS_PER_CITY, 1)
    centres = dice.uniform(0, (1.6 * height, height), (cities, 2))
    size = dice.lognormal(0, 0.55, cities).clip(max=3)
    city = dice.choice(cities, stations, p=size / size.sum())
    spread = np.where(dice.random(stations) < 0.55, 2.0, 35.0)  # on the city's masts, or outlying
    sites = centres[city] + dice.normal(0, 1, (stations, 2)) * spread[:, None]
    full_power = dice.random(stations) < 0.8
    radius = np.where(full_power, dice.uniform(65, 115, stations), dice.uniform(25, 55, stations))
    population = 9e5 * size[city] ** 2 * (radius / 90) ** 1.5 * dice.lognormal(0, 0.25, stations)
    shares = [{Band.LOW_VHF: 0.4, Band.HIGH_VHF: 2.9}.get(Band.of(c), 2.1) for c in _CHANNELS]
    home = dice.choice(_CHANNELS, stations, p=np.array(shares) / sum(shares))

    barred = dice.random((stations, 52)) < dice.choice(
        [0, 0.04, 0.3], (stations, 1), p=[0.7, 0.25, 0.05]
    )
    for big in np.flatnonzero(size > 2.2):  # land mobile radio holds a few channels of big cities
        near = np.hypot(*(sites - centres[big]).T) < _LAND_MOBILE_KM
        first = dice.integers(14, 19)
        barred[near, first : first + 3] = True
    ids = range(1, stations + 1)
    domains = {s: [c for c in _CHANNELS if c == home[s - 1] or not barred[s - 1, c]] for s in ids}

    shrink = min(1, 50 * _KM_PER_DEGREE / height)  # a huge market is drawn to a smaller scale
    latitude = 38 + (sites[:, 1] - height / 2) * shrink / _KM_PER_DEGREE
    longitude = -96 + (sites[:, 0] - 0.8 * height) * shrink / (_KM_PER_DEGREE * 0.79)
    table = {
        s: Station(
            *(s, int(home[i]), f"SYN-{s}", "US", f"CITY {city[i] + 1}", f"Area {city[i] + 1}"),
            *(round(float(latitude[i]), 4), round(float(longitude[i]), 4), round(population[i])),
        )
        for i, s in enumerate(ids)
    }
    constraints = constraints_between(domains, sites, radius)
    return Dataset(constraints, table, synthetic=True, source="the synthetic market")


def constraints_between(
    domains: Mapping[int, Sequence[int]], sites: Floats, radius: Floats
) -> Constraints:
    """Constraints by distance and power. Sites and coverage radii are in km, in order of id."""
    reach = 2 * radius.max() * _CO_FACTOR * max(_BAND_REACH.values())
    a, b, distance = (
        np.concatenate(part) for part in zip(*_close_pairs(sites, reach), strict=True)
    )
    closeness = distance / (radius[a] + radius[b])
    same_mast = (distance < _SAME_MAST_KM) & (abs(np.log(radius[a] / radius[b])) < 0.5)
    batches = []
    for band, stretch in _BAND_REACH.items():
        channels = band.channels(51)
        for c in channels:  # higher channels carry a little less far
            co = closeness < _CO_FACTOR * stretch * (1 - 0.002 * (c - channels[0]))
            batches.append(Batch([(c, c)], a[co], b[co]))
        steps = [(c, c + 1) for c in channels if c + 1 in channels and c != 4]
        adjacent = (closeness < _ADJACENT_FACTOR * stretch) & ~same_mast
        batches.append(Batch(steps + [(d, c) for c, d in steps], a[adjacent], b[adjacent]))
    return Constraints(*build(domains, batches).arrays).trimmed()


def _close_pairs(
    sites: Floats, reach: float
) -> Iterator[tuple[NDArray[np.int32], NDArray[np.int32], Floats]]:
    order = np.argsort(sites[:, 0], kind="stable").astype(np.int32)
    ends = np.searchsorted(sites[order, 0], sites[order, 0] + reach)
    for at, row in enumerate(order):
        others = order[at + 1 : ends[at]]
        distance = np.sqrt(((sites[others] - sites[row]) ** 2).sum(axis=1))
        close = distance < reach
        yield np.full(close.sum(), row), others[close], distance[close]
