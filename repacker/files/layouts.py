"""The three layouts of `Interference_Paired.csv`, and what a row forbids in each.

A row is `KIND,channel,channel,subject,peer,peer,...`, and binds its subject to each peer. The
layout says what the two channels mean:

- `explicit`, the FCC's from 2014: they are the subject's channel and the peer's.
- `bands`, the FCC's of 2013: they are the ends of a range, and each band has one range.
- `compact`, SATFC's: they are the ends of any range, and a row implies the narrower kinds too.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from repacker.bands import CHANNEL_BELOW_GAP, Band

LAYOUTS = ("explicit", "bands", "compact")
LAYOUT_HELP = "How the interference file's rows are to be read.  [default: as detected]"
OFFSETS: Mapping[str, int] = {"CO": 0, "ADJ+1": 1, "ADJ-1": -1, "ADJ+2": 2, "ADJ-2": -2}  # by kind
ChannelRange = tuple[int, int]  # the lowest channel and the highest

_WHOLE_BANDS = frozenset({(2, 6), (7, 13), (14, 51)})
_BAND_STARTS = frozenset(lowest for lowest, _ in _WHOLE_BANDS)
_MOSTLY = 0.75  # of the rows; the rest are then taken to be damaged


class RowHead(NamedTuple):
    """A row's head is its first three cells.

    Attributes:
        offset: The number that its kind stands for: 0 for CO, 1 for ADJ+1, and so on.
        first: Its first channel.
        second: Its second channel.
    """

    offset: int
    first: int
    second: int

    def __str__(self) -> str:
        kind = f"ADJ{self.offset:+d}" if self.offset else "CO"
        return f"{kind},{self.first},{self.second}"

    @property
    def channel_range(self) -> ChannelRange:
        return self.first, self.second


RowCounts = Mapping[RowHead, int]  # how many rows have each head


class LayoutChoice(NamedTuple):
    """This is the layout in which a file is to be read.

    Attributes:
        layout: Its name.
        alternative: Another layout that the rows may be in, with another meaning, if any.
        band_ranges: For a file that was detected as `bands`, the ranges that its rows keep to.
    """

    layout: str
    alternative: str | None = None
    band_ranges: frozenset[ChannelRange] | None = None

    def contradiction(self, head: RowHead) -> str | None:
        """Return the rule of this layout that a row breaks, or None if it breaks none."""
        if broken_rule := _broken_rule(head, self.layout):
            return broken_rule
        if self.band_ranges and head.channel_range not in self.band_ranges:
            return "all the rows of a band have one range"
        return None


def _broken_rule(head: RowHead, layout: str) -> str | None:
    """Return why a row cannot belong to a layout, whatever the other rows, if it cannot."""
    if layout == "explicit":
        if head.second - head.first != head.offset:
            return f"its channels must differ by {head.offset}"
    elif layout == "bands":
        if abs(head.offset) > 1:
            return "only CO, ADJ+1 and ADJ-1 exist"
        if head.first > head.second or Band.of(head.first) is not Band.of(head.second):
            return "its range must lie in one band"
    else:
        if head.offset < 0:
            return "there are no ADJ- rows"
        if head.first > head.second:
            return "its channels must be a rising range"
    return None


def detect(rows: RowCounts) -> LayoutChoice:
    """Return the layout that the rows fit.

    The compact layout takes almost any row. A file that is mostly in a stricter layout is held
    to that one, so that a damaged row is an error and does not change what the others mean.
    """
    if not rows:
        return LayoutChoice("explicit")
    if choice := _choice_by_band_ranges(rows):
        return choice
    if _is_mostly_explicit(rows) or _has_adj_minus(rows):
        return LayoutChoice("explicit")
    return LayoutChoice("compact")


def _choice_by_band_ranges(rows: RowCounts) -> LayoutChoice | None:
    """Choose between `bands` and `compact` for rows that mostly have one range in each band.

    Returns None for other rows, and for those that this does not settle.
    """
    ranges = _commonest_ranges(rows)
    fitting = {head: count for head, count in rows.items() if _fits_bands(head, ranges)}
    if _share(fitting, rows) < _MOSTLY:
        return None

    whole_bands = {
        head: count for head, count in fitting.items() if head.channel_range in _WHOLE_BANDS
    }
    if _share(whole_bands, rows) >= _MOSTLY or _has_adj_minus(fitting):
        return LayoutChoice("bands", band_ranges=ranges)

    meanings_differ = any(head.offset != 0 for head in fitting)  # CO rows mean the same in both
    all_fit = len(fitting) == len(rows)
    ranges_start_with_bands = all(lowest in _BAND_STARTS for lowest, _ in ranges)
    if all_fit and ranges_start_with_bands:
        alternative = "compact" if meanings_differ else None
        return LayoutChoice("bands", alternative, ranges)
    if meanings_differ and not _has_adj_minus(rows):
        return LayoutChoice("compact", alternative="bands")
    return None


def _commonest_ranges(rows: RowCounts) -> frozenset[ChannelRange]:
    """Return the most common range in each band, of those too wide for the explicit layout."""
    counts_by_band: dict[Band, Counter[ChannelRange]] = defaultdict(Counter)
    for head, count in rows.items():
        if head.second - head.first > 1:
            counts_by_band[Band.of(head.first)][head.channel_range] += count
    return frozenset(max(counts, key=counts.__getitem__) for counts in counts_by_band.values())


def _fits_bands(head: RowHead, ranges: frozenset[ChannelRange]) -> bool:
    return head.channel_range in ranges and not _broken_rule(head, "bands")


def _is_mostly_explicit(rows: RowCounts) -> bool:
    """Say whether half of the ADJ rows fit the explicit layout or, without any, most CO rows do."""
    adjacent = {head: count for head, count in rows.items() if head.offset != 0}
    if adjacent:
        return _explicit_share(adjacent) >= 0.5
    return _explicit_share(rows) >= _MOSTLY


def _explicit_share(rows: RowCounts) -> float:
    fitting = {head: count for head, count in rows.items() if not _broken_rule(head, "explicit")}
    return _share(fitting, rows)


def _has_adj_minus(rows: RowCounts) -> bool:
    """Say whether there is an ADJ-1 or ADJ-2 row, which the compact layout never has."""
    return any(head.offset < 0 for head in rows)


def _share(some: RowCounts, rows: RowCounts) -> float:
    return sum(some.values()) / sum(rows.values())


def forbidden(head: RowHead, layout: str) -> list[tuple[int, int]]:
    """Return the (subject's channel, peer's channel) pairs that a row forbids."""
    if layout == "explicit":
        return [(head.first, head.second)]
    if layout == "bands":
        return _forbidden_in_bands(head)
    return _forbidden_in_compact(head)


def _forbidden_in_bands(head: RowHead) -> list[tuple[int, int]]:
    """Return the pairs in the range with the subject on, one above or one below the peer."""
    if head.offset == 0:
        return [(channel, channel) for channel in range(head.first, head.second + 1)]
    lower_channels = [
        channel for channel in range(head.first, head.second) if channel != CHANNEL_BELOW_GAP
    ]
    if head.offset > 0:
        return [(channel + 1, channel) for channel in lower_channels]
    return [(channel, channel + 1) for channel in lower_channels]


def _forbidden_in_compact(head: RowHead) -> list[tuple[int, int]]:
    """Return the pairs with the peer on or above the subject, both within one span.

    Each channel of the range starts a span, which ends the offset higher.
    """
    pairs = set()
    for lowest in range(head.first, head.second + 1):
        highest = lowest + head.offset
        for subject_channel in range(lowest, highest + 1):
            for peer_channel in range(subject_channel, highest + 1):
                pairs.add((subject_channel, peer_channel))
    return sorted(pairs)
