"""What a scoring rule is shown of an auction under way."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, field
from functools import cached_property


@dataclass(frozen=True, eq=False)
class AuctionView:
    """What the auctioneer knows at one moment. It holds no station's value, and does not change.

    Attributes:
        stage: The number of the stage, from 1.
        round: The number of the round within it, which is 0 before the first.
        active: The stations that may still bid in this stage.
    """

    stage: int
    round: int
    active: Set[int] = field(repr=False)
    _frozen: Mapping[int, int] = field(repr=False)
    _channels: Mapping[int, int] = field(repr=False)

    @cached_property
    def frozen(self) -> dict[int, int]:
        """The price of each provisional winner, in dollars and in order of id."""
        return dict(sorted(self._frozen.items()))

    @cached_property
    def plan(self) -> dict[int, int]:
        """The present channel of each station on the air, in order of id."""
        return dict(sorted(self._channels.items()))
