"""Generates seeded synthetic markets that look like the FCC's data to a solver.

Cities of unequal size are scattered over a rectangle, and stations round the cities. Two stations
interfere if they are close for their power. A seed's market depends on the order of the draws.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from repacker.bands import CHANNEL_BELOW_GAP, Band
from repacker.builder import Batch, build
from repacker.constraints import Constraints
from repacker.dataset import Dataset
from repacker.files.stations import Station
from repacker.support import arguments, limits
from repacker.support.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

# The map.
_KM2_PER_STATION = 3_000  # the contiguous US has about 3,700
_WIDTH_TO_HEIGHT = 1.6
_STATIONS_PER_CITY = 9
_CITY_SIZE_SIGMA = 0.55  # of a log-normal size, whose median is 1
_MAX_CITY_SIZE = 3
_CENTRE_LATITUDE = 38
_CENTRE_LONGITUDE = -96
_KM_PER_DEGREE = 111.0  # of latitude
_LONGITUDE_SCALE = 0.79  # the length of a degree of longitude at the center, in those of latitude
_MOST_DEGREES_HIGH = 50  # a huge market is drawn to a smaller scale
_AREA_PREFIX = "Area "  # before its city's number, in an area's name

# The stations.
_SHARE_ON_CITY_MASTS = 0.55  # the others are outlying
_MAST_SPREAD_KM = 2.0
_OUTLYING_SPREAD_KM = 35.0
_SHARE_AT_FULL_POWER = 0.8
_FULL_POWER_RADIUS_KM = (65, 115)  # the least and the most
_LOW_POWER_RADIUS_KM = (25, 55)
_TYPICAL_RADIUS_KM = 90
_TYPICAL_POPULATION = 9e5  # within that radius, in a city of size 1
_POPULATION_SIGMA = 0.25  # of a log-normal factor

# The channels.
_TOP_CHANNEL = 51
_CHANNELS = [channel for band in Band for channel in band.channels(_TOP_CHANNEL)]
_HOME_CHANNEL_WEIGHT = {Band.LOW_VHF: 0.4, Band.HIGH_VHF: 2.9, Band.UHF: 2.1}  # of each channel
# A station is barred from each channel with one of these chances, which so many stations have.
_BARRING_CHANCES = (0, 0.04, 0.3)
_BARRING_CHANCE_SHARES = (0.7, 0.25, 0.05)
# Land mobile radio holds a few channels round each big city.
_BIG_CITY_SIZE = 2.2
_LAND_MOBILE_KM = 150
_LAND_MOBILE_CHANNELS = range(14, 21)
_LAND_MOBILE_WIDTH = 3  # channels in a row

# Interference. The factors multiply the sum of two stations' radii.
_CO_FACTOR = 1.45  # a signal interferes well beyond where it can be watched
_ADJACENT_FACTOR = 0.5
_BAND_FACTOR = {Band.LOW_VHF: 1.3, Band.HIGH_VHF: 1.15, Band.UHF: 1.0}
_LOSS_PER_CHANNEL = 0.002  # a band's higher channels carry a little less far
_SAME_MAST_KM = 3  # stations of like power this close may use adjacent channels
_LIKE_POWER = 0.5  # the natural logarithm of the ratio of their radii is under this
_ROUNDING_MARGIN = 1e-9  # relative, and far above the error in a distance


class _Cities(NamedTuple):
    """These are the cities of a market.

    Attributes:
        centres: For each city, its km east and north of the map's corner.
        sizes: For each city, its size. A city's share of the stations goes by that.
    """

    centres: Floats
    sizes: Floats


class _Transmitters(NamedTuple):
    """These are the stations of a market. Each array has an entry for each, in order of id.

    Attributes:
        city: The number of its city, from 0.
        sites: Its km east and north of the map's corner.
        radius: The km within which it can be watched.
        population: The people whom it serves.
        home_channel: Its channel before the auction.
    """

    city: Ints
    sites: Floats
    radius: Floats
    population: Floats
    home_channel: Ints


class _ClosePairs(NamedTuple):
    """These are pairs of stations, by row. Each array has an entry for each pair.

    Attributes:
        western: The station that is further west.
        eastern: The other station.
        distance: The km between them.
    """

    western: NDArray[np.int32]
    eastern: NDArray[np.int32]
    distance: Floats


def generate(stations: int = 300, seed: int = 1, *, density: float = 1.0) -> Dataset:
    """Generate a market of clustered cities. Its area grows with its stations.

    Args:
        stations: The number of stations, from 1 to 100,000. Their ids count from 1.
        seed: The seed of all its randomness, 0 or more.
        density: How crowded it is, from 0.01 to 5. At 1 it is about as crowded as the US.

    Returns:
        A dataset that is marked as synthetic. Its station table has no volumes.

    Raises:
        InputError: For a size, seed or density out of range, or a market so large and dense that
            its constraints are over the limit.
    """
    stations = arguments.whole(stations, "stations")
    seed = arguments.whole(seed, "seed")
    density = arguments.real(density, "density")
    if not 1 <= stations <= limits.MAX_STATIONS:
        raise InputError(f"the number of stations must be from 1 to {limits.MAX_STATIONS:,}")
    if not 0.01 <= density <= 5 or seed < 0:
        raise InputError("the density must be from 0.01 to 5, and the seed 0 or more")

    rng = np.random.default_rng(seed)
    height = math.sqrt(stations * _KM2_PER_STATION / density / _WIDTH_TO_HEIGHT)
    cities = _draw_cities(rng, max(stations // _STATIONS_PER_CITY, 1), height)
    transmitters = _draw_transmitters(rng, stations, cities)
    domains = _draw_domains(rng, transmitters, cities)
    constraints = constraints_between(domains, transmitters.sites, transmitters.radius)
    table = _station_table(transmitters, height)
    return Dataset(constraints, table, synthetic=True, source="the synthetic market")


def _draw_cities(rng: np.random.Generator, count: int, height: float) -> _Cities:
    """Scatter cities evenly over a map that is so many km high."""
    centres = rng.uniform(0, (_WIDTH_TO_HEIGHT * height, height), (count, 2))
    sizes = rng.lognormal(0, _CITY_SIZE_SIGMA, count).clip(max=_MAX_CITY_SIZE)
    return _Cities(centres, sizes)


def _draw_transmitters(rng: np.random.Generator, count: int, cities: _Cities) -> _Transmitters:
    """Give each station a city, a site near it, a power, a population and a channel."""
    city = rng.choice(len(cities.sizes), count, p=cities.sizes / cities.sizes.sum())
    is_on_city_mast = rng.random(count) < _SHARE_ON_CITY_MASTS
    spread = np.where(is_on_city_mast, _MAST_SPREAD_KM, _OUTLYING_SPREAD_KM)
    sites = cities.centres[city] + rng.normal(0, 1, (count, 2)) * spread[:, None]

    has_full_power = rng.random(count) < _SHARE_AT_FULL_POWER
    full_power_radius = rng.uniform(*_FULL_POWER_RADIUS_KM, count)
    low_power_radius = rng.uniform(*_LOW_POWER_RADIUS_KM, count)
    radius = np.where(has_full_power, full_power_radius, low_power_radius)

    city_factor = cities.sizes[city] ** 2
    radius_factor = (radius / _TYPICAL_RADIUS_KM) ** 1.5
    noise = rng.lognormal(0, _POPULATION_SIGMA, count)
    population = _TYPICAL_POPULATION * city_factor * radius_factor * noise

    weights = [_HOME_CHANNEL_WEIGHT[Band.of(channel)] for channel in _CHANNELS]
    home_channel = rng.choice(_CHANNELS, count, p=np.array(weights) / sum(weights))
    return _Transmitters(city, sites, radius, population, home_channel)


def _draw_domains(
    rng: np.random.Generator, transmitters: _Transmitters, cities: _Cities
) -> dict[int, list[int]]:
    """Bar some channels at random, and some round big cities. A station's home is never barred."""
    count = len(transmitters.sites)
    draws = rng.random((count, _TOP_CHANNEL + 1))  # by row and channel
    chance = rng.choice(_BARRING_CHANCES, (count, 1), p=_BARRING_CHANCE_SHARES)
    is_barred = draws < chance

    for centre in cities.centres[cities.sizes > _BIG_CITY_SIZE]:
        east, north = (transmitters.sites - centre).T
        is_near = np.hypot(east, north) < _LAND_MOBILE_KM
        highest_start = _LAND_MOBILE_CHANNELS.stop - _LAND_MOBILE_WIDTH
        start = rng.integers(_LAND_MOBILE_CHANNELS.start, highest_start + 1)
        is_barred[is_near, start : start + _LAND_MOBILE_WIDTH] = True
    is_barred[np.arange(count), transmitters.home_channel] = False

    domains = {}
    for station, barred in enumerate(is_barred.tolist(), 1):
        domains[station] = [channel for channel in _CHANNELS if not barred[channel]]
    return domains


def _station_table(transmitters: _Transmitters, height: float) -> dict[int, Station]:
    """Return the stations' facts, with the middle of the map put in the middle of the US."""
    scale = min(1, _MOST_DEGREES_HIGH * _KM_PER_DEGREE / height)
    east, north = transmitters.sites.T
    east_of_centre = (east - _WIDTH_TO_HEIGHT * height / 2) * scale
    north_of_centre = (north - height / 2) * scale
    latitudes = _CENTRE_LATITUDE + north_of_centre / _KM_PER_DEGREE
    longitudes = _CENTRE_LONGITUDE + east_of_centre / (_KM_PER_DEGREE * _LONGITUDE_SCALE)

    table = {}
    for row, city in enumerate(transmitters.city.tolist()):
        station = row + 1
        table[station] = Station(
            facility_id=station,
            channel=int(transmitters.home_channel[row]),
            call_sign=f"SYN-{station}",
            country="US",
            city=f"CITY {city + 1}",
            dma=f"{_AREA_PREFIX}{city + 1}",
            latitude=round(float(latitudes[row]), 4),
            longitude=round(float(longitudes[row]), 4),
            population=round(transmitters.population[row]),
        )
    return table


def is_generated_area(name: str) -> bool:
    """Say whether an area's name is one that `generate` gives."""
    return name.startswith(_AREA_PREFIX) and name.removeprefix(_AREA_PREFIX).isdigit()


def constraints_between(
    domains: Mapping[int, Sequence[int]], sites: Floats, radius: Floats
) -> Constraints:
    """Return constraints by distance and power. Sites and radii are in km, in order of id."""
    furthest_interference = 2 * radius.max() * _CO_FACTOR * max(_BAND_FACTOR.values())
    western, eastern, distance = _close_pairs(sites, furthest_interference)
    relative_distance = distance / (radius[western] + radius[eastern])
    have_like_power = abs(np.log(radius[western] / radius[eastern])) < _LIKE_POWER
    share_a_mast = (distance < _SAME_MAST_KM) & have_like_power

    batches = []
    for band, band_factor in _BAND_FACTOR.items():
        channels = band.channels(_TOP_CHANNEL)
        for channel in channels:
            channel_factor = 1 - _LOSS_PER_CHANNEL * (channel - channels[0])
            interfere = relative_distance < _CO_FACTOR * band_factor * channel_factor
            batches.append(Batch([(channel, channel)], western[interfere], eastern[interfere]))
        interfere = (relative_distance < _ADJACENT_FACTOR * band_factor) & ~share_a_mast
        batches.append(Batch(_adjacent_pairs(channels), western[interfere], eastern[interfere]))
    return Constraints(*build(domains, batches).arrays).trimmed()


def _adjacent_pairs(channels: Sequence[int]) -> list[tuple[int, int]]:
    """Return each pair of adjacent channels among these, in both orders."""
    pairs = []
    for channel in channels:
        if channel + 1 in channels and channel != CHANNEL_BELOW_GAP:
            pairs.append((channel, channel + 1))
            pairs.append((channel + 1, channel))
    return pairs


def _close_pairs(sites: Floats, reach: float) -> _ClosePairs:
    """Return each pair of sites that are less than `reach` apart, in order from the west."""
    # This is slow to import, and every auction imports this module, even for real data.
    from scipy.spatial import KDTree

    rows_from_west = np.argsort(sites[:, 0], kind="stable").astype(np.int32)
    sites = sites[rows_from_west]
    # The tree takes in the boundary and rounds in its own way, so it only proposes candidates.
    candidates = KDTree(sites).query_pairs(reach * (1 + _ROUNDING_MARGIN), output_type="ndarray")
    western, eastern = candidates.T
    order = np.argsort(western * len(sites) + eastern)
    western = western[order]
    eastern = eastern[order]

    east, north = sites.T
    km_east = east[eastern] - east[western]
    km_north = north[eastern] - north[western]
    distance = np.sqrt(km_east**2 + km_north**2)
    # A site at `reach` due east of another is out, even if their distance rounds to less.
    is_close = (distance < reach) & (east[eastern] < east[western] + reach)
    return _ClosePairs(
        western=rows_from_west[western[is_close]],
        eastern=rows_from_west[eastern[is_close]],
        distance=distance[is_close],
    )
