"""From degrees to the page: the mainland on Albers's projection, and the rest in insets below it.

A unit of the page is a kilometre on the mainland. The outlines are made by `scripts/boundaries.py`.
"""

import json
import math
from collections.abc import Iterator, Sequence
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

Place = tuple[float, float]  # longitude and latitude, or x and y
Box = tuple[float, float, float, float]  # the least x and y, then the greatest
CREDIT = "Boundaries: US Census Bureau and Natural Earth, both in the public domain."
_EARTH_RADIUS = 6371
_PARALLELS, _ORIGIN = (29.5, 45.5), (-96.0, 38.0)  # the usual ones for the contiguous states
_NORTH_AMERICA: Box = (-142, 14, -50, 75)


class Inset(NamedTuple):
    name: str
    covers: Box  # in degrees
    frame: Box  # on the page, over Mexico and the oceans


_INSETS = (
    Inset("Alaska", (-190, 51, -129, 72), (-2380, 880, -1480, 1560)),
    Inset("Hawaii", (-161, 18.3, -154, 22.9), (-1460, 1160, -900, 1560)),
    Inset("Puerto Rico, Virgin Islands", (-68.1, 17.4, -64.3, 18.9), (1700, 1240, 2420, 1560)),
    Inset("Marianas", (-216.5, 13, -213, 15.7), (120, 1240, 460, 1560)),
    Inset("Samoa", (-171.2, -14.8, -169.2, -13.8), (480, 1340, 860, 1560)),
)


def western(longitude: Any) -> Any:
    """Guam and the far Aleutians go on from -180."""
    return longitude - 360 * (longitude > 90)


def _within(box: Box, longitude: float, latitude: float) -> bool:
    return box[0] <= longitude <= box[2] and box[1] <= latitude <= box[3]


def inset_of(place: Place) -> Inset | None:
    return next((i for i in _INSETS if _within(i.covers, western(place[0]), place[1])), None)


def is_mapped(place: Place) -> bool:
    return _within(_NORTH_AMERICA, *place) or inset_of(place) is not None


def project(longitude: Any, latitude: Any, inset: Inset | None) -> tuple[Any, Any]:
    """For numbers or arrays."""
    longitude = western(longitude)
    if inset is None:
        return _albers(longitude, latitude)
    (west, south, east, north), (left, top, right, bottom) = inset.covers, inset.frame
    squeeze = math.cos(math.radians((south + north) / 2))
    scale = min((right - left) / ((east - west) * squeeze), (bottom - top) / (north - south))
    x = (left + right) / 2 + (longitude - (west + east) / 2) * squeeze * scale
    return x, (top + bottom) / 2 - (latitude - (south + north) / 2) * scale


def _albers(longitude: Any, latitude: Any) -> tuple[Any, Any]:
    low, high = np.sin(np.radians(_PARALLELS))
    cone, base = (low + high) / 2, 1 + low * high
    radius, origin = (
        _EARTH_RADIUS * np.sqrt(base - 2 * cone * np.sin(np.radians(own))) / cone
        for own in (latitude, _ORIGIN[1])
    )
    angle = cone * np.radians(longitude - _ORIGIN[0])
    return radius * np.sin(angle), radius * np.cos(angle) - origin


def flat(places: Sequence[Place]) -> list[Place]:
    """For a market that has no outlines."""
    per_degree = math.radians(_EARTH_RADIUS)
    squeeze = math.cos(math.radians(sum(latitude for _, latitude in places) / len(places)))
    return [(western(x) * squeeze * per_degree, -y * per_degree) for x, y in places]


def outlines(inset: Inset | None) -> Iterator[tuple[str, str]]:
    """The kind and the SVG points of each polygon of the mainland, or of an inset."""
    layers = json.loads(files("auction.report").joinpath("templates/boundaries.json").read_text())
    for kind, rings in layers.items():
        for ring in rings:
            points = np.cumsum(np.reshape(ring, (-1, 2)), axis=0) / 100
            if (inset_of(tuple(points[0])) if kind == "state" else None) == inset:
                xs, ys = project(points[:, 0], points[:, 1], inset)
                yield kind, " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
