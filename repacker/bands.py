"""The three TV bands."""

from enum import IntEnum

from repacker import arguments
from repacker.limits import MAX_CHANNEL

RADIO_ASTRONOMY_CHANNEL = 37
REACH = 2  # the widest gap between two channels that can interfere
Placement = tuple[int, int]  # station, channel


class Band(IntEnum):
    """Where a station can be, in the order in which the auction ranks its options."""

    OFF_AIR = 0
    LOW_VHF = 1
    HIGH_VHF = 2
    UHF = 3

    @classmethod
    def of(cls, channel: int) -> "Band":
        channel = arguments.whole(channel, "channel")
        return cls.LOW_VHF if channel <= 6 else cls.HIGH_VHF if channel <= 13 else cls.UHF

    @property
    def label(self) -> str:
        return self.name.lower()

    def channels(self, max_channel: int = MAX_CHANNEL) -> list[int]:
        max_channel = arguments.whole(max_channel, "max_channel")
        first, last = ((0, -1), (2, 6), (7, 13), (14, MAX_CHANNEL))[self]
        return [c for c in range(first, min(last, max_channel) + 1) if c != RADIO_ASTRONOMY_CHANNEL]
