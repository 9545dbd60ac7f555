"""A channel plan that never changes, so that checkers can remember it."""

from collections.abc import ItemsView, Iterator, Mapping, ValuesView


class Plan(Mapping[int, int]):
    """A plan is an immutable map from station to channel.

    One that `moved` made remembers how it differs from its parent. So a checker that saw the
    parent can catch up without comparing every station.
    """

    def __init__(self, channels: Mapping[int, int] | None = None) -> None:
        self._channels = dict(channels or {})
        self._token = object()  # stands for this plan in its children, without keeping it alive
        self._parent: object = None  # the parent's token
        self._changes: Mapping[int, int | None] = {}  # the moves that led here from the parent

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

    def values(self) -> ValuesView[int]:
        return self._channels.values()

    def moved(self, moves: Mapping[int, int | None]) -> "Plan":
        """Return a new plan with these stations added, moved or, for None, taken out."""
        child = Plan(self._channels)
        child._parent = self._token
        child._changes = dict(moves)
        for station, channel in moves.items():
            if channel is None:
                del child._channels[station]
            else:
                child._channels[station] = channel
        return child

    def changes_from(self, other: "Plan") -> Mapping[int, int | None]:
        """Return the moves that turn the other plan into this one, as `moved` takes them."""
        if self._parent is other._token:
            return self._changes
        taken_out = dict.fromkeys(other._channels.keys() - self._channels.keys())
        added_or_moved = dict(self.items() - other.items())
        return taken_out | added_or_moved
