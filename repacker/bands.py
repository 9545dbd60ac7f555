"""The three TV bands, and the channels in each."""

from enum import IntEnum
from typing import Literal, cast

from repacker.support import arguments
from repacker.support.limits import MAX_CHANNEL

RADIO_ASTRONOMY_CHANNEL = 37  # no TV station may use it
CHANNEL_BELOW_GAP = 4  # a gap separates channels 4 and 5, so they are not adjacent
REACH = 2  # the widest gap between two channels that can interfere
Placement = tuple[int, int]  # station, channel
BandLabel = Literal["off_air", "low_vhf", "high_vhf", "uhf"]


class Band(IntEnum):
    """A band is where a station can be. They are in the order in which the auction ranks them.

    Attributes:
        OFF_AIR: No channel at all.
        LOW_VHF: Channels 2 to 6.
        HIGH_VHF: Channels 7 to 13.
        UHF: Channels from 14 up, except 37, which is kept for radio astronomy.
    """

    OFF_AIR = 0
    LOW_VHF = 1
    HIGH_VHF = 2
    UHF = 3

    @classmethod
    def of(cls, channel: int) -> "Band":
        """Return the band of a channel.

        Args:
            channel: A channel number.

        Returns:
            `LOW_VHF` up to channel 6, `HIGH_VHF` up to 13, and `UHF` above. Never `OFF_AIR`.

        Raises:
            InputError: If the channel is not a whole number.
        """
        channel = arguments.whole(channel, "channel")
        if channel <= 6:
            return cls.LOW_VHF
        if channel <= 13:
            return cls.HIGH_VHF
        return cls.UHF

    @property
    def label(self) -> BandLabel:
        """The band's name in files and tables, such as `low_vhf`."""
        return cast(BandLabel, self.name.lower())

    def channels(self, max_channel: int = MAX_CHANNEL) -> list[int]:
        """Return the band's channels.

        Args:
            max_channel: The highest channel to include.

        Returns:
            The channels in rising order, without 37. `OFF_AIR` has none.

        Raises:
            InputError: If `max_channel` is not a whole number.
        """
        max_channel = arguments.whole(max_channel, "max_channel")
        span = _SPANS[self]
        channels = range(span.start, min(span.stop, max_channel + 1))
        return [channel for channel in channels if channel != RADIO_ASTRONOMY_CHANNEL]


_SPANS = {
    Band.OFF_AIR: range(0),
    Band.LOW_VHF: range(2, 7),
    Band.HIGH_VHF: range(7, 14),
    Band.UHF: range(14, MAX_CHANNEL + 1),
}
