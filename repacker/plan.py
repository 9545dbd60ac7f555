"""A channel plan that never changes, so that checkers can remember it."""

from collections.abc import ItemsView, Iterator, Mapping


class Plan(Mapping[int, int]):
    """An immutable map from station to channel, which knows how it differs from its parent."""

    def __init__(self, channels: Mapping[int, int] | None = None) -> None:
        self._channels = dict(channels or {})
        self._token = object()
        self._parent: object = None
        self._changes: Mapping[int, int | None] = {}

    def __getitem__(self, station: int) -> int:
        return self._channels[station]

    def __contains__(self, station: object) -> bool:
        return station in self._channels

    def __iter__(self) -> Iterator[int]:
        return iter(self._channels)

    def __len__(self) -> int:
        return len(self._channels)

    def __repr__(self) -> str:
        return f"Plan({self._channels})"

    def items(self) -> ItemsView[int, int]:
        return self._channels.items()

    def moved(self, moves: Mapping[int, int | None]) -> "Plan":
        """A new plan with these stations added, moved or, for None, taken out."""
        child = Plan(self._channels)
        child._parent, child._changes = self._token, dict(moves)
        for station, channel in moves.items():
            if channel is None:
                del child._channels[station]
            else:
                child._channels[station] = channel
        return child

    def changes_from(self, other: "Plan") -> Mapping[int, int | None]:
        if self._parent is other._token:
            return self._changes
        gone = dict.fromkeys(other._channels.keys() - self._channels.keys())
        return gone | dict(self.items() - other.items())
