"""The three layouts of `Interference_Paired.csv`, and what a row forbids in each."""

from collections.abc import Mapping
from typing import NamedTuple

LAYOUTS = ("explicit", "bands", "compact")
OFFSETS: Mapping[str, int] = {"CO": 0, "ADJ+1": 1, "ADJ-1": -1, "ADJ+2": 2, "ADJ-2": -2}
_BANDS = ((2, 6), (7, 13), (14, 51))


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
        return None if (a, b) in _BANDS else "its channels must be 2,6 or 7,13 or 14,51"
    if offset < 0:
        return "there are no ADJ- rows"
    return None if a <= b else "its channels must be a rising range"


def detect(rows: Mapping[Head, int]) -> str:
    """The layout that the rows fit, given how many there are with each head.

    The compact layout takes almost any row. A file that is mostly in a stricter layout is held
    to that one, so that a damaged row is an error and does not change what the others mean.
    """

    def share(layout: str, heads: Mapping[Head, int]) -> float:
        fitting = sum(n for head, n in heads.items() if not contradiction(head, layout))
        return fitting / sum(heads.values())

    if not rows:
        return "explicit"
    if share("bands", rows) >= 0.75:
        return "bands"
    adjacent = {head: n for head, n in rows.items() if head.offset}
    if share("explicit", adjacent or rows) >= (0.5 if adjacent else 0.75):
        return "explicit"
    return "explicit" if any(head.offset < 0 for head in rows) else "compact"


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
