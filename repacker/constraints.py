"""Domains and interference constraints, in compact arrays."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from repacker import arguments, builder
from repacker.bands import REACH, Placement
from repacker.errors import InputError

CO = 1 << REACH


@dataclass(frozen=True, eq=False)
class Constraints:
    """The channels that each station may use, and the pairs of placements that interfere.

    Stations are rows, in order of id, and channels are columns from `first_channel`. The links
    of row `s` are `start[s]:start[s + 1]`, and link `p` leads to row `peer[p]`. Bit `d` of
    `rule[p, c]` says that the peer in column `c` rules out column `c + d - REACH` for `s`.
    Every constraint is held from both sides, and only between channels in the domains.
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
        """Constraints from each station's channels and the pairs that may not both be used.

        Raises `InputError` for a pair with an unknown station, or with channels over `REACH` apart.
        """
        return cls(*builder.from_pairs(domains, forbidden).arrays).trimmed()

    @cached_property
    def stations(self) -> tuple[int, ...]:
        return tuple(self.ids.tolist())

    @cached_property
    def index(self) -> Mapping[int, int]:
        return {station: row for row, station in enumerate(self.stations)}

    @cached_property
    def subject(self) -> NDArray[np.int32]:
        """The row that each link starts from."""
        return np.repeat(np.arange(len(self.ids), dtype=np.int32), np.diff(self.start))

    @cached_property
    def sizes(self) -> NDArray[np.int32]:
        """The number of channels in each domain."""
        return np.asarray(self.domain.sum(axis=1), np.int32)

    @cached_property
    def exclusive(self) -> NDArray[np.bool_]:
        """For each link, whether its stations can share no channel."""
        shared = self.domain[self.subject] & self.domain[self.peer]
        return np.asarray(~(shared & (self.rule & CO == 0)).any(axis=1))

    @cached_property
    def worst(self) -> NDArray[np.uint8]:
        """For each link, the most channels that its peer can block."""
        return np.asarray(np.bitwise_count(self.rule).max(axis=1), np.uint8)

    @cached_property
    def reach(self) -> int:
        """2 if any constraint joins channels two apart, or else 1."""
        return REACH if np.bitwise_or.reduce(self.rule, axis=None) & 0b10001 else 1

    @property
    def all_channels(self) -> list[int]:
        """The channels that anyone may use."""
        return list((np.flatnonzero(self.domain.any(axis=0)) + self.first_channel).tolist())

    @property
    def count(self) -> int:
        """The number of forbidden pairs of placements."""
        return int(np.bitwise_count(self.rule).sum(dtype=np.int64)) // 2

    def rows(self, stations: Iterable[int]) -> NDArray[np.int32]:
        try:
            return np.fromiter(map(self.index.__getitem__, stations), np.int32)
        except KeyError as error:
            raise InputError(f"no domain for station {arguments.plain(error.args[0])!r}") from None
        except TypeError:
            raise arguments.refused(stations, "stations", "a list of ids") from None

    def _row(self, station: int) -> int:
        row = self.index.get(arguments.whole(station, "a station"))
        if row is None:
            raise InputError(f"no domain for station {station}")
        return row

    def channels(self, station: int) -> list[int]:
        """The station's domain."""
        columns = np.flatnonzero(self.domain[self._row(station)])
        return [column + self.first_channel for column in columns.tolist()]

    def neighbours(self, station: int) -> list[int]:
        """The stations with which it shares a constraint."""
        row = self._row(station)
        return list(self.ids[self.peer[self.start[row] : self.start[row + 1]]].tolist())

    def always_fits(self, rivals: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each row, whether it has a channel left wherever the rival rows go."""
        return np.bincount(self.subject, self.worst * rivals[self.peer], len(rivals)) < self.sizes

    def free_channels(self, plan: Mapping[int, int], links: NDArray[np.intp]) -> NDArray[np.bool_]:
        """By row and column, the placements that these links leave free in a lawful plan."""
        column = self._columns(plan)
        links = links[column[self.peer[links]] >= 0]
        taken = column[self.peer[links]]
        bits, free = self.rule[links, taken], self.domain.copy()
        for d in range(2 * REACH + 1):
            hit = np.flatnonzero(bits & (1 << d))
            free[self.subject[links[hit]], taken[hit] + d - REACH] = False
        return free

    def restrict(self, domains: Mapping[int, Collection[int]]) -> "Constraints":
        """Only the given stations, each on those of the given channels that it may use."""
        return self._restricted(arguments.mapped(domains, "domains", arguments.wholes))

    def _restricted(self, domains: Mapping[int, Collection[int]]) -> "Constraints":
        rows = np.sort(self.rows(domains))
        span = range(self.first_channel, self.first_channel + self.domain.shape[1])
        wanted = [set(domains[station]) for station in self.ids[rows].tolist()]
        mask = np.array([[c in channels for c in span] for channels in wanted], bool)
        domain = self.domain[rows] & mask.reshape(len(rows), len(span))
        used = np.flatnonzero(domain.any(axis=0))
        low, high = (int(used[0]), int(used[-1]) + 1) if len(used) else (0, 1)
        new_row = np.full(len(self.ids), -1, np.int32)
        new_row[rows] = np.arange(len(rows))
        subject, peer = new_row[self.subject], new_row[self.peer]
        kept = (subject >= 0) & (peer >= 0)
        return Constraints(
            self.ids[rows],
            self.first_channel + low,
            np.ascontiguousarray(domain[:, low:high]),
            np.searchsorted(subject[kept], np.arange(len(rows) + 1)).astype(np.int32),
            peer[kept],
            np.ascontiguousarray(self.rule[kept, low:high]),
        ).trimmed()

    def only(self, stations: Iterable[int]) -> "Constraints":
        """Only the given stations, with their domains as they are."""
        span = range(self.first_channel, self.first_channel + self.domain.shape[1])
        return self._restricted(dict.fromkeys(arguments.wholes(stations, "stations"), span))

    def trimmed(self) -> "Constraints":
        """Without the constraints and links that lie outside the domains."""
        width = self.domain.shape[1]
        padded = np.pad(self.domain, ((0, 0), (REACH, REACH))).astype(np.uint8)
        usable = np.bitwise_or.reduce([padded[:, d : d + width] << d for d in range(2 * REACH + 1)])
        rule = usable[self.subject]
        rule &= self.rule
        rule *= self.domain[self.peer]
        live = np.flatnonzero(rule.any(axis=1))
        start = np.searchsorted(live, self.start).astype(np.int32)
        return replace(self, start=start, peer=self.peer[live], rule=rule[live])

    def pairs(self) -> NDArray[np.int32]:
        """Each forbidden pair once, as a row of: row, column, peer's row, peer's column."""
        links = np.flatnonzero(self.subject < self.peer)
        rule, parts = self.rule[links], []
        for d in range(2 * REACH + 1):
            at, column = np.nonzero(rule & (1 << d))
            cells = [self.subject[links[at]], column + d - REACH, self.peer[links[at]], column]
            parts.append(np.array(cells, np.int32).T)
        return np.concatenate(parts)

    def faults(self, plan: Mapping[int, int]) -> list[str]:
        """Every way in which a plan breaks the constraints. A lawful plan has none."""
        faults, placed, plan = [], {}, arguments.mapped(plan, "the plan", arguments.whole)
        for station, channel in plan.items():
            row, at = self.index.get(station), channel - self.first_channel
            if row is None:
                faults.append(f"station {station} has no domain")
            elif 0 <= at < self.domain.shape[1] and self.domain[row, at]:
                placed[station] = channel
            else:
                faults.append(f"station {station} may not use channel {channel}")
        for a, b in self.clashes(placed):
            faults.append(f"station {a} on {plan[a]} interferes with station {b} on {plan[b]}")
        return faults

    def _columns(self, plan: Mapping[int, int]) -> NDArray[np.int64]:
        column = np.full(len(self.ids), -1)
        column[self.rows(plan)] = [channel - self.first_channel for channel in plan.values()]
        return column

    def clashes(self, plan: Mapping[int, int]) -> list[tuple[int, int]]:
        """The pairs of stations that interfere in a plan that keeps to the domains."""
        column = self._columns(arguments.mapped(plan, "the plan", arguments.whole))
        own, other = column[self.subject], column[self.peer]
        near = (own >= 0) & (other >= 0) & (abs(own - other) <= REACH) & (self.subject < self.peer)
        links = np.flatnonzero(near)
        broken = links[(self.rule[links, other[links]] >> (own - other + REACH)[links]) & 1 == 1]
        return [(self.stations[self.subject[p]], self.stations[self.peer[p]]) for p in broken]
