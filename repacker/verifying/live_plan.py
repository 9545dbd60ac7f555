"""A plan that is changed step by step, and can say whether a change would be lawful."""

from collections.abc import Collection, Mapping

import numpy as np

from repacker.bands import REACH
from repacker.constraints import Constraints
from repacker.verifying.links import is_in_domain


class LivePlan:
    """A lawful plan. Placements are numbered row by row, so that lists of them index flat arrays.

    Attributes:
        constraints: What it obeys.
        channels: The channel of each station on the air.
    """

    def __init__(self, constraints: Constraints) -> None:
        self.constraints = constraints
        self.channels: dict[int, int] = {}
        self._width: int = constraints.domain.shape[1]
        self._is_used = np.zeros(constraints.domain.size, bool)
        # How many stations rule out each placement. One outside its domain starts at 1.
        self._objections = (~constraints.domain).astype(np.int32).ravel()
        self._known_rivals: dict[int, np.ndarray] = {}

    def free_channels(self, station: int, absent: Collection[int] = ()) -> int:
        """Count the channels that nobody rules out for the station, other than those `absent`."""
        if absent:
            channels = self.constraints.channels(station)
            return sum(self.allows({station: channel}, absent) for channel in channels)
        first = self.constraints.index[station] * self._width
        return self._width - int(np.count_nonzero(self._objections[first : first + self._width]))

    def blockers(self, station: int, channel: int) -> list[int]:
        """List the stations on the air that rule out a channel for the station, in order of id."""
        rivals = self._rivals(self._number(station, channel))
        rows = rivals[self._is_used[rivals]] // self._width
        return sorted(self.constraints.ids[rows].tolist())

    def allows(self, moves: Mapping[int, int], absent: Collection[int] = ()) -> bool:
        """Say whether the plan would be lawful with these moves, and without those `absent`."""
        if not all(is_in_domain(self.constraints, *move) for move in moves.items()):
            return False
        leaving = [station for station in (*moves, *absent) if station in self.channels]
        arriving = [self._number(station, channel) for station, channel in moves.items()]
        is_used = self._is_used.copy()
        is_used[[self._number(station, self.channels[station]) for station in leaving]] = False
        is_used[arriving] = True
        return not any(is_used[self._rivals(placement)].any() for placement in arriving)

    def make(self, moves: Mapping[int, int]) -> None:
        """Make moves that the plan allows."""
        for station in moves.keys() & self.channels.keys():
            self.remove(station)
        for station, channel in moves.items():
            placement = self._number(station, channel)
            self.channels[station] = channel
            self._is_used[placement] = True
            self._objections[self._rivals(placement)] += 1

    def remove(self, station: int) -> None:
        placement = self._number(station, self.channels.pop(station))
        self._is_used[placement] = False
        self._objections[self._rivals(placement)] -= 1

    def _number(self, station: int, channel: int) -> int:
        column = channel - self.constraints.first_channel
        return self.constraints.index[station] * self._width + column

    def _rivals(self, placement: int) -> np.ndarray:
        """Return the placements that cannot be used together with this one."""
        if placement not in self._known_rivals:
            constraints = self.constraints
            row, column = divmod(placement, self._width)
            links = slice(constraints.start[row], constraints.start[row + 1])
            found = []
            for peer_column in range(max(column - REACH, 0), min(column + REACH + 1, self._width)):
                bit = 1 << (column - peer_column + REACH)
                is_rival = constraints.rule[links, peer_column] & bit != 0
                found.append(constraints.peer[links][is_rival] * self._width + peer_column)
            self._known_rivals[placement] = np.concatenate(found)
        return self._known_rivals[placement]
