"""What a user's code may know of a market."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from auction.rules.cliques import clique_around, co_channel_rivals
from repacker.support import arguments
from repacker.support.display import Facts, Summarised
from repacker.support.limits import MAX_CHANNEL

if TYPE_CHECKING:  # these load numpy, and `--help` must not
    from repacker import Constraints, Station


class PublicMarket(Summarised):
    """The `market` that a user's code is given. It has what is public, and no station's value.

    Attributes:
        stations: The `Station` of everyone who needs a channel or a payment, by id and in order.
        volumes: The volume of each station that may bid, likewise.
        max_channel: The highest channel that the first stage leaves to TV.
    """

    def __init__(
        self,
        stations: Mapping[int, "Station"],
        volumes: Mapping[int, int],
        max_channel: int,
        constraints_up_to: Callable[[int], "Constraints"],
    ) -> None:
        self.stations = dict(sorted(stations.items()))
        self.volumes = dict(sorted(volumes.items()))
        self.max_channel = max_channel
        self._constraints_up_to = constraints_up_to

    def _facts(self) -> Facts:
        return {
            "stations": len(self.stations),
            "may bid": len(self.volumes),
            "max channel": self.max_channel,
        }

    @cached_property
    def constraints(self) -> "Constraints":
        """The constraints among the `stations`, on the channels that the auction may give them."""
        return self._constraints_up_to(self.max_channel)

    @cached_property
    def _without_a_target(self) -> "Constraints":
        return self._constraints_up_to(MAX_CHANNEL)

    def neighbors(self, station: int) -> list[int]:
        """List the stations with which a station shares a constraint.

        Args:
            station: A facility id.

        Returns:
            Their ids, in order.
        """
        return self.constraints.neighbours(station)

    def blocked_channels(self, station: int, channel: int | None = None) -> dict[int, int]:
        """Count the channels that a station denies each of its neighbors while it is on the air.

        Args:
            station: A facility id.
            channel: The channel that it is on. By default, the worst one for each neighbor. If
                only a later stage opens it, the neighbors' channels above `max_channel` count too.

        Returns:
            The count for each neighbor, in order of id.
        """
        constraints = self.constraints
        if channel is not None and channel not in constraints.channels(station):
            constraints = self._without_a_target
        (row,) = constraints.rows([station])
        (links,) = (constraints.peer == row).nonzero()
        counts = constraints.worst[links].tolist()
        if channel is not None:
            if arguments.whole(channel, "channel") not in constraints.channels(station):
                raise arguments.refused(channel, "channel", f"one that station {station} may use")
            ruled_out = constraints.rule[links, channel - constraints.first_channel].tolist()
            counts = [bits.bit_count() for bits in ruled_out]
        return dict(zip(constraints.neighbours(station), counts, strict=True))

    def cliques(self, station: int) -> list[frozenset[int]]:
        """List some groups that have this station, and in which no two can share a channel.

        One is grown greedily around every station, until nobody can join it. These are the ones
        that took in this station, so there may be others, and larger ones.

        Args:
            station: A facility id.

        Returns:
            At least one clique, the largest first.
        """
        self.constraints.rows([station])  # which refuses an unknown station
        return list(self._cliques[station])

    @cached_property
    def _cliques(self) -> Mapping[int, list[frozenset[int]]]:
        rivals = co_channel_rivals(self.constraints)
        grown = [frozenset(sorted(clique_around(each, rivals[each], rivals))) for each in rivals]
        by_station = defaultdict(list)
        for clique in sorted(dict.fromkeys(grown), key=len, reverse=True):
            for station in clique:
                by_station[station].append(clique)
        return by_station
