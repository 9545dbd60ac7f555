"""Domains and interference constraints, in the compact arrays that every solver reads."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from repacker import builder
from repacker.bands import REACH, Placement
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.errors import InputError

# Bits of `Constraints.rule`.
CO = 1 << REACH  # the two stations may not share the channel
_TWO_APART = 0b10001
_BITS = range(2 * REACH + 1)


@dataclass(frozen=True, eq=False, repr=False)
class Constraints(Summarised):
    """Constraints say which channels each station may use, and which placements interfere.

    A *placement* is a station on a channel, and a station's *domain* is the channels that it may
    use. Get constraints from `load` or `Constraints.build`. The methods that take stations speak
    of facility ids and channel numbers. The arrays, which the solvers read, count from 0 instead:

    - A *row* is a station. Rows are in order of facility id.
    - A *column* is a channel. Column 0 is `first_channel`, and no channel is skipped.
    - A *link* leads from a station, its *subject*, to a neighbor, its *peer*. Two stations that
      share any constraint have two links, one each way. Links are sorted by subject, then peer.

    `rule[link, column]` says what the peer forbids the subject when the peer is in that column.
    Bit `d` rules out the subject's column `column + d - 2`, where 2 is `REACH`:

        0b00001   two channels below the peer
        0b00010   one below
        0b00100   the same channel
        0b01000   one above
        0b10000   two above

    Every constraint is held from both sides, and only between channels in the domains.

    Attributes:
        ids: For each row, the station's facility id.
        first_channel: The channel of column 0.
        domain: For each row and column, whether the station may use the channel.
        start: For each row, its first link, and at the end the number of links. So the links of
            a row are `range(start[row], start[row + 1])`.
        peer: For each link, the row that it leads to.
        rule: For each link and each column of the peer, the bits above.

    Examples:
        Stations 87 and 125 may not share channel 14, nor may 87 use 15 while 125 is on 14.
        Station 300 interferes with nobody.

        >>> constraints = Constraints.build(
        ...     {87: [14, 15], 125: [14, 16], 300: [15]},
        ...     [((87, 14), (125, 14)), ((87, 15), (125, 14))],
        ... )
        >>> constraints.ids.tolist(), constraints.first_channel
        ([87, 125, 300], 14)
        >>> constraints.domain.tolist()  # the columns are channels 14, 15 and 16
        [[True, True, False], [True, False, True], [False, True, False]]

        Row 0 has link 0, which leads to row 1. Row 1 has link 1, which leads back. Row 2 has none.

        >>> constraints.start.tolist(), constraints.peer.tolist()
        ([0, 1, 2, 2], [1, 0])

        On link 0, station 125 on channel 14 denies 87 the same channel and the one above.

        >>> [f"{bits:05b}" for bits in constraints.rule[0]]
        ['01100', '00000', '00000']

        Link 1 says the same from the other side. Station 87 on 14 denies 125 the same channel,
        and on 15 the one below.

        >>> [f"{bits:05b}" for bits in constraints.rule[1]]
        ['00100', '00010', '00000']
    """

    ids: NDArray[np.int64]
    first_channel: int
    domain: NDArray[np.bool_]
    start: NDArray[np.int32]
    peer: NDArray[np.int32]
    rule: NDArray[np.uint8]

    @classmethod
    def build(
        cls,
        domains: Mapping[int, Collection[int]],
        forbidden: Iterable[tuple[Placement, Placement]] = (),
    ) -> "Constraints":
        """Make constraints from each station's channels and the pairs that may not both be used.

        Args:
            domains: The channels that each station may use, by facility id.
            forbidden: Pairs of (station, channel), each in either order. One with a channel
                outside its station's domain is dropped.

        Returns:
            The constraints.

        Raises:
            InputError: For an id or a channel that is out of range, or a pair that is not of two
                different stations with domains, or whose channels are more than 2 apart.
        """
        return cls(*builder.from_pairs(domains, forbidden).arrays).trimmed()

    @cached_property
    def stations(self) -> tuple[int, ...]:
        """The facility ids, in the order of the rows."""
        return tuple(self.ids.tolist())

    @cached_property
    def index(self) -> Mapping[int, int]:
        """The row of each station, by facility id."""
        return {station: row for row, station in enumerate(self.stations)}

    @cached_property
    def subject(self) -> NDArray[np.int32]:
        """For each link, the row that it starts from."""
        rows = np.arange(len(self.ids), dtype=np.int32)
        return np.repeat(rows, np.diff(self.start))

    @cached_property
    def sizes(self) -> NDArray[np.int32]:
        """For each row, the number of channels in its domain."""
        return np.asarray(self.domain.sum(axis=1), np.int32)

    @cached_property
    def exclusive(self) -> NDArray[np.bool_]:
        """For each link, whether its stations can share no channel."""
        in_both_domains = self.domain[self.subject] & self.domain[self.peer]
        may_share = in_both_domains & ((self.rule & CO) == 0)
        return np.asarray(~may_share.any(axis=1))

    @cached_property
    def worst(self) -> NDArray[np.uint8]:
        """For each link, the most channels that its peer can deny its subject at once."""
        return np.asarray(np.bitwise_count(self.rule).max(axis=1), np.uint8)

    @cached_property
    def reach(self) -> int:
        """The widest gap to allow for: 2 if any constraint joins channels two apart, or else 1."""
        bits_in_use = np.bitwise_or.reduce(self.rule, axis=None)
        return REACH if bits_in_use & _TWO_APART else 1

    @property
    def all_channels(self) -> list[int]:
        """The channels that anyone may use, in rising order."""
        columns = np.flatnonzero(self.domain.any(axis=0))
        return list((columns + self.first_channel).tolist())

    def _facts(self) -> Facts:
        return {
            "stations": len(self.ids),
            "channels": len(self.all_channels),
            "constraints": self.count,
        }

    @property
    def count(self) -> int:
        """The number of forbidden pairs of placements."""
        from_both_sides = int(np.bitwise_count(self.rule).sum(dtype=np.int64))
        return from_both_sides // 2

    def rows(self, stations: Iterable[int]) -> NDArray[np.int32]:
        """Return the rows of some stations.

        Args:
            stations: Facility ids.

        Returns:
            A row for each, in the order given.

        Raises:
            InputError: For a station that has no domain.
        """
        try:
            return np.fromiter(map(self.index.__getitem__, stations), np.int32)
        except KeyError as error:
            station = arguments.plain(error.args[0])
            raise InputError(f"no domain for station {station!r}") from None
        except TypeError:
            raise arguments.refused(stations, "stations", "a list of ids") from None

    def channels(self, station: int) -> list[int]:
        """Return a station's domain.

        Args:
            station: A facility id.

        Returns:
            The channels that it may use, in rising order.

        Raises:
            InputError: If the station has no domain.
        """
        columns = np.flatnonzero(self.domain[self._row(station)])
        return [column + self.first_channel for column in columns.tolist()]

    def neighbours(self, station: int) -> list[int]:
        """Return the stations with which a station shares a constraint.

        Args:
            station: A facility id.

        Returns:
            Their facility ids, in rising order.

        Raises:
            InputError: If the station has no domain.
        """
        row = self._row(station)
        peers = self.peer[self.start[row] : self.start[row + 1]]
        return list(self.ids[peers].tolist())

    def always_fits(self, rivals: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Find the stations that have a channel left wherever their rivals go.

        Args:
            rivals: For each row, whether the station may be on the air.

        Returns:
            For each row, whether its domain is larger than the sum of the most channels that
            each rival can deny it. A station for which this is False may still always fit.
        """
        denied_by_link = self.worst * rivals.take(self.peer)  # 0 where the peer is no rival
        most_denied = np.bincount(self.subject, weights=denied_by_link, minlength=len(rivals))
        return most_denied < self.sizes

    def free_channels(self, plan: Mapping[int, int], links: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Find the placements that the stations of a plan leave free.

        Args:
            plan: A lawful plan, as the channel of each station on the air.
            links: The links to take account of. The others forbid nothing.

        Returns:
            For each row and column, whether it is in the domain and no peer rules it out.

        Raises:
            InputError: If a station of the plan has no domain.
        """
        column_of = self._columns_in(plan)
        links = links[(column_of >= 0).take(self.peer[links])]  # those whose peer is on the air
        peer_columns = column_of.take(self.peer[links])
        rules = self.rule[links, peer_columns]
        free = self.domain.copy()
        for bit in _BITS:
            forbidding = np.flatnonzero(rules & (1 << bit))
            rows = self.subject[links[forbidding]]
            free[rows, peer_columns[forbidding] + bit - REACH] = False
        return free

    def restrict(self, domains: Mapping[int, Collection[int]]) -> "Constraints":
        """Return the constraints among some stations, on some of their channels.

        Args:
            domains: The stations to keep, each with the channels that it may keep. A channel
                outside its present domain is ignored.

        Returns:
            New constraints, whose rows, columns and links are renumbered.

        Raises:
            InputError: For a station that has no domain.
        """
        return self._restricted(arguments.mapped(domains, "domains", arguments.wholes))

    def only(self, stations: Iterable[int]) -> "Constraints":
        """Return the constraints among some stations, with their domains as they are.

        Args:
            stations: The facility ids to keep.

        Returns:
            New constraints, whose rows, columns and links are renumbered.

        Raises:
            InputError: For a station that has no domain.
        """
        stations = arguments.wholes(stations, "stations")
        return self._restricted(dict.fromkeys(stations, self._channel_span))

    def trimmed(self) -> "Constraints":
        """Drop the constraints that lie outside the domains, and the links that have none left.

        Returns:
            New constraints with the same rows and columns.
        """
        rule = self._bits_within_domain()[self.subject]
        rule &= self.rule
        rule *= self.domain[self.peer]  # 0 where the peer may not use the column
        kept_links = np.flatnonzero(rule.any(axis=1))
        start = np.searchsorted(kept_links, self.start).astype(np.int32)
        return replace(self, start=start, peer=self.peer[kept_links], rule=rule[kept_links])

    def pairs(self) -> NDArray[np.int32]:
        """List each forbidden pair of placements once.

        Returns:
            An array with four numbers for each pair: the lower row, its column, the higher row,
            and its column.
        """
        upward_links = np.flatnonzero(self.subject < self.peer)
        rules = self.rule[upward_links]
        parts = []
        for bit in _BITS:
            positions, peer_columns = np.nonzero(rules & (1 << bit))
            links = upward_links[positions]
            columns = peer_columns + bit - REACH
            part = np.array(
                [self.subject[links], columns, self.peer[links], peer_columns], np.int32
            )
            parts.append(part.T)
        return np.concatenate(parts)

    def faults(self, plan: Mapping[int, int]) -> list[str]:
        """List every way in which a plan breaks the constraints.

        Args:
            plan: The channel of each station on the air.

        Returns:
            A sentence for each station without a domain or outside it, and then for each pair
            that interferes. A lawful plan has none.

        Raises:
            InputError: If the plan is not a dict or a Series of whole numbers.
        """
        plan = arguments.mapped(plan, "the plan", arguments.whole)
        faults = []
        within_domains = {}
        for station, channel in plan.items():
            row = self.index.get(station)
            column = channel - self.first_channel
            if row is None:
                faults.append(f"station {station} has no domain")
            elif 0 <= column < self.domain.shape[1] and self.domain[row, column]:
                within_domains[station] = channel
            else:
                faults.append(f"station {station} may not use channel {channel}")
        for station, other in self.clashes(within_domains):
            faults.append(
                f"station {station} on {plan[station]} interferes with "
                f"station {other} on {plan[other]}"
            )
        return faults

    def clashes(self, plan: Mapping[int, int]) -> list[tuple[int, int]]:
        """List the pairs of stations that interfere in a plan.

        Args:
            plan: The channel of each station on the air. It must keep to the domains.

        Returns:
            Pairs of facility ids, each with the lower first, in rising order.

        Raises:
            InputError: If the plan is not a dict or a Series of whole numbers, or has a station
                without a domain.
        """
        column_of = self._columns_in(arguments.mapped(plan, "the plan", arguments.whole))
        subject_columns = column_of[self.subject]
        peer_columns = column_of[self.peer]
        gaps = subject_columns - peer_columns
        both_on_air = (subject_columns >= 0) & (peer_columns >= 0)
        is_upward = self.subject < self.peer  # so that each pair is looked at once
        links = np.flatnonzero(both_on_air & is_upward & (abs(gaps) <= REACH))
        rules = self.rule[links, peer_columns[links]]
        is_broken = ((rules >> (gaps[links] + REACH)) & 1) == 1
        return [
            (self.stations[self.subject[link]], self.stations[self.peer[link]])
            for link in links[is_broken]
        ]

    @property
    def _channel_span(self) -> range:
        """The channel of each column."""
        return range(self.first_channel, self.first_channel + self.domain.shape[1])

    def _row(self, station: int) -> int:
        row = self.index.get(arguments.whole(station, "a station"))
        if row is None:
            raise InputError(f"no domain for station {station}")
        return row

    def _columns_in(self, plan: Mapping[int, int]) -> NDArray[np.int64]:
        """Return each row's column in a plan, or -1 for a station that is off the air."""
        column_of = np.full(len(self.ids), -1)
        column_of[self.rows(plan)] = np.fromiter(plan.values(), np.int64) - self.first_channel
        return column_of

    def _bits_within_domain(self) -> NDArray[np.uint8]:
        """For each row, and each column of a peer, return the bits that touch the row's domain."""
        width = self.domain.shape[1]
        padded = np.pad(self.domain, ((0, 0), (REACH, REACH))).astype(np.uint8)
        one_bit_each = [padded[:, bit : bit + width] << bit for bit in _BITS]
        return np.asarray(np.bitwise_or.reduce(one_bit_each))

    def _restricted(self, domains: Mapping[int, Collection[int]]) -> "Constraints":
        """Do the work of `restrict`, for domains that are known to be whole numbers."""
        rows = np.sort(self.rows(domains))
        domain = self.domain[rows] & self._allowed(rows, domains)
        columns = _columns_in_use(domain)

        new_row = np.full(len(self.ids), -1, np.int32)
        new_row[rows] = np.arange(len(rows))
        subject = new_row[self.subject]
        peer = new_row[self.peer]
        is_kept = (subject >= 0) & (peer >= 0)
        return Constraints(
            ids=self.ids[rows],
            first_channel=self.first_channel + columns.start,
            domain=np.ascontiguousarray(domain[:, columns]),
            start=np.searchsorted(subject[is_kept], np.arange(len(rows) + 1)).astype(np.int32),
            peer=peer[is_kept],
            rule=np.ascontiguousarray(self.rule[is_kept, columns]),
        ).trimmed()

    def _allowed(
        self, rows: NDArray[np.int32], domains: Mapping[int, Collection[int]]
    ) -> NDArray[np.bool_]:
        """For each of these rows and each column, return whether `domains` has the placement."""
        span = self._channel_span

        @cache  # since most stations are given the same channels
        def flags(channels: tuple[int, ...]) -> NDArray[np.bool_]:
            return np.isin(span, channels)

        allowed = [flags(tuple(domains[station])) for station in self.ids[rows].tolist()]
        return np.array(allowed, bool).reshape(len(rows), len(span))


def _columns_in_use(domain: NDArray[np.bool_]) -> slice:
    """Return the columns from the first that anyone may use to the last. There is at least one."""
    in_use = np.flatnonzero(domain.any(axis=0))
    if len(in_use) == 0:
        return slice(0, 1)
    return slice(int(in_use[0]), int(in_use[-1]) + 1)
