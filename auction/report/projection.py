"""From degrees to the page: the mainland on Albers's projection, and the rest in insets below it.

A unit of the page is a kilometre on the mainland. The outlines are made by `scripts/boundaries.py`.
"""

import json
import math
from collections.abc import Sequence
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

CREDIT = "Boundaries: US Census Bureau and Natural Earth, both in the public domain."

_Numbers = NDArray[np.float64]  # an array of coordinates, or a single one


class Location(NamedTuple):
    """A spot on the earth, in degrees east and north."""

    longitude: float
    latitude: float


class Point(NamedTuple):
    """A spot on the page. As in SVG, `x` grows to the right and `y` downwards."""

    x: float
    y: float


class Extent(NamedTuple):
    """A part of the earth between two meridians and two parallels, in degrees."""

    west: float
    south: float
    east: float
    north: float

    def holds(self, longitude: float, latitude: float) -> bool:
        return self.west <= longitude <= self.east and self.south <= latitude <= self.north


class Rectangle(NamedTuple):
    """A part of the page."""

    left: float
    top: float
    right: float
    bottom: float


class Inset(NamedTuple):
    """A small map of somewhere far from the mainland.

    Attributes:
        name: Its label.
        covers: What it shows. Longitudes go on below -180, as `_western` gives them.
        frame: Where it is on the page, over Mexico and the oceans.
    """

    name: str
    covers: Extent
    frame: Rectangle


class Outline(NamedTuple):
    """One polygon of the map.

    Attributes:
        kind: `state`, `lake`, or `neighbour` for another country.
        points: Its corners on the page, as SVG writes them.
    """

    kind: str
    points: str


_EARTH_RADIUS = 6371  # kilometres
# The usual standard parallels and origin for the contiguous states.
_PARALLELS = (29.5, 45.5)
_ORIGIN = Location(-96.0, 38.0)
_NORTH_AMERICA = Extent(-142, 14, -50, 75)
_INSETS = (
    Inset("Alaska", Extent(-190, 51, -129, 72), Rectangle(-2380, 880, -1480, 1560)),
    Inset("Hawaii", Extent(-161, 18.3, -154, 22.9), Rectangle(-1460, 1160, -900, 1560)),
    Inset(
        "Puerto Rico, Virgin Islands",
        Extent(-68.1, 17.4, -64.3, 18.9),
        Rectangle(1700, 1240, 2420, 1560),
    ),
    Inset("Marianas", Extent(-216.5, 13, -213, 15.7), Rectangle(120, 1240, 460, 1560)),
    Inset("Samoa", Extent(-171.2, -14.8, -169.2, -13.8), Rectangle(480, 1340, 860, 1560)),
)


def inset_of(location: Location) -> Inset | None:
    """The inset that covers a location, if any does."""
    longitude = float(_western(location.longitude))
    for inset in _INSETS:
        if inset.covers.holds(longitude, location.latitude):
            return inset
    return None


def is_mapped(location: Location) -> bool:
    """Whether a location is in the part of the world for which there are outlines."""
    on_mainland = _NORTH_AMERICA.holds(location.longitude, location.latitude)
    return on_mainland or inset_of(location) is not None


def project(location: Location, inset: Inset | None) -> Point:
    """Where a location is on the page: in the inset, or with None on the mainland's map."""
    x, y = _project_all(location.longitude, location.latitude, inset)
    return Point(float(x), float(y))


def project_flat(locations: Sequence[Location]) -> list[Point]:
    """Where locations are on a page without outlines, which is to scale at their mean latitude."""
    km_per_degree = math.radians(_EARTH_RADIUS)
    mean_latitude = sum(location.latitude for location in locations) / len(locations)
    narrowing = _narrowing(mean_latitude)
    points = []
    for longitude, latitude in locations:
        x = float(_western(longitude)) * narrowing * km_per_degree
        y = -latitude * km_per_degree
        points.append(Point(x, y))
    return points


def outlines(inset: Inset | None) -> list[Outline]:
    """The polygons of an inset, or with None of the mainland. Only a state can be in an inset."""
    boundaries = files("auction.report").joinpath("templates/boundaries.json").read_text()
    polygons = []
    for kind, rings in json.loads(boundaries).items():
        for ring in rings:
            # A ring lists each corner as the step from the last, in hundredths of a degree.
            steps = np.reshape(ring, (-1, 2))
            longitudes, latitudes = (np.cumsum(steps, axis=0) / 100).T
            first_corner = Location(longitudes[0], latitudes[0])
            its_inset = inset_of(first_corner) if kind == "state" else None
            if its_inset == inset:
                xs, ys = _project_all(longitudes, latitudes, inset)
                corners = [f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True)]
                polygons.append(Outline(kind, " ".join(corners)))
    return polygons


def _western(longitudes: ArrayLike) -> _Numbers:
    """Longitudes as they are, but for Guam's and the far Aleutians', which go on from -180."""
    degrees = np.asarray(longitudes, dtype=np.float64)
    return np.where(degrees > 90, degrees - 360, degrees)


def _narrowing(latitude: float) -> float:
    """The length of a degree of longitude at a latitude, as a part of a degree of latitude."""
    return math.cos(math.radians(latitude))


def _project_all(
    longitudes: ArrayLike, latitudes: ArrayLike, inset: Inset | None
) -> tuple[_Numbers, _Numbers]:
    """The `x` and the `y` of one location, or of arrays of them."""
    if inset is None:
        return _albers(_western(longitudes), np.asarray(latitudes))
    return _within_inset(_western(longitudes), np.asarray(latitudes), inset)


def _albers(longitudes: _Numbers, latitudes: _Numbers) -> tuple[_Numbers, _Numbers]:
    """The `x` and `y` on Albers's equal-area conic projection.

    A parallel is an arc about the cone's apex, and a meridian is a ray from there.
    """
    low_sine, high_sine = np.sin(np.radians(_PARALLELS))
    cone_constant = (low_sine + high_sine) / 2

    def from_apex(latitude: ArrayLike) -> _Numbers:
        square = 1 + low_sine * high_sine - 2 * cone_constant * np.sin(np.radians(latitude))
        return np.asarray(_EARTH_RADIUS * np.sqrt(square) / cone_constant)

    radius = from_apex(latitudes)
    angle = cone_constant * np.radians(longitudes - _ORIGIN.longitude)
    x = radius * np.sin(angle)
    y = radius * np.cos(angle) - from_apex(_ORIGIN.latitude)
    return x, y


def _within_inset(
    longitudes: _Numbers, latitudes: _Numbers, inset: Inset
) -> tuple[_Numbers, _Numbers]:
    """The `x` and `y` in an inset: a flat map, centered in its frame and as large as fits."""
    west, south, east, north = inset.covers
    left, top, right, bottom = inset.frame
    middle = Location((west + east) / 2, (south + north) / 2)
    narrowing = _narrowing(middle.latitude)
    scale_to_fit_width = (right - left) / ((east - west) * narrowing)
    scale_to_fit_height = (bottom - top) / (north - south)
    scale = min(scale_to_fit_width, scale_to_fit_height)
    x = (left + right) / 2 + (longitudes - middle.longitude) * narrowing * scale
    y = (top + bottom) / 2 - (latitudes - middle.latitude) * scale
    return x, y
