"""The three layouts of `Interference_Paired.csv`, and what a row forbids in each."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from repacker.bands import Band

LAYOUTS = ("explicit", "bands", "compact")
OFFSETS: Mapping[str, int] = {"CO": 0, "ADJ+1": 1, "ADJ-1": -1, "ADJ+2": 2, "ADJ-2": -2}
_WHOLE_BANDS = frozenset({(2, 6), (7, 13), (14, 51)})
_MOSTLY = 0.75  # of the rows; the rest are then taken to be damaged


class Head(NamedTuple):
    """A row's first three cells."""

    offset: int
    a: int
    b: int

    def __str__(self) -> str:
        return f"{kind_of(self.offset)},{self.a},{self.b}"


def kind_of(offset: int) -> str:
    return f"ADJ{offset:+d}" if offset else "CO"


def contradiction(head: Head, layout: str) -> str | None:
    """Why a row cannot belong to a layout, if it cannot."""
    offset, a, b = head
    if layout == "explicit":
        return None if b - a == offset else f"its channels must differ by {offset}"
    if layout == "bands":
        if abs(offset) > 1:
            return "only CO, ADJ+1 and ADJ-1 exist"
        return None if a <= b and Band.of(a) is Band.of(b) else "its range must lie in one band"
    if offset < 0:
        return "there are no ADJ- rows"
    return None if a <= b else "its channels must be a rising range"


class Detected(NamedTuple):
    layout: str
    rival: str | None = None  # another layout that the rows may be in, with another meaning
    ranges: frozenset[tuple[int, int]] | None = None  # those that a bands file keeps to


def detect(rows: Mapping[Head, int]) -> Detected:
    """The layout that the rows fit, given how many there are with each head.

    The compact layout takes almost any row. A file that is mostly in a stricter layout is held
    to that one, so that a damaged row is an error and does not change what the others mean.
    """
    if not rows:
        return Detected("explicit")
    ranges = _band_ranges(rows)
    banded = {h: n for h, n in rows.items() if h[1:] in ranges and not contradiction(h, "bands")}
    if _share(banded, rows) >= _MOSTLY:
        whole = {head: n for head, n in banded.items() if head[1:] in _WHOLE_BANDS}
        if _share(whole, rows) >= _MOSTLY or any(head.offset < 0 for head in banded):
            return Detected("bands", ranges=ranges)
        differs = any(head.offset for head in banded)  # CO rows mean the same in both
        starts = {first for first, _ in _WHOLE_BANDS}
        if len(banded) == len(rows) and all(first in starts for first, _ in ranges):
            return Detected("bands", "compact" if differs else None, ranges)
        if differs and all(head.offset >= 0 for head in rows):
            return Detected("compact", "bands")
    adjacent = {head: n for head, n in rows.items() if head.offset}
    telling = adjacent or rows
    explicit = {head: n for head, n in telling.items() if not contradiction(head, "explicit")}
    if _share(explicit, telling) >= (0.5 if adjacent else _MOSTLY):
        return Detected("explicit")
    return Detected("explicit" if any(head.offset < 0 for head in rows) else "compact")


def _share(some: Mapping[Head, int], rows: Mapping[Head, int]) -> float:
    return sum(some.values()) / sum(rows.values())


def _band_ranges(rows: Mapping[Head, int]) -> frozenset[tuple[int, int]]:
    """The commonest range in each band, of those too wide for the explicit layout."""
    counts: dict[Band, Counter[tuple[int, int]]] = {}
    for (_, a, b), n in rows.items():
        if b - a > 1:
            counts.setdefault(Band.of(a), Counter())[a, b] += n
    return frozenset(own.most_common(1)[0][0] for own in counts.values())


def forbidden(head: Head, layout: str) -> list[tuple[int, int]]:
    """The (subject's channel, peer's channel) pairs that a row forbids."""
    offset, a, b = head
    if layout == "explicit":
        return [(a, b)]
    if layout == "bands":
        if offset == 0:
            return [(c, c) for c in range(a, b + 1)]
        steps = [(c + 1, c) for c in range(a, b) if c != 4]  # a gap separates channels 4 and 5
        return steps if offset > 0 else [(low, high) for high, low in steps]
    spans = [
        (c + i, c + j) for c in range(a, b + 1) for j in range(offset + 1) for i in range(j + 1)
    ]
    return sorted(set(spans))
