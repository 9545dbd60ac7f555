"""The FCC's band plan: the clearing targets, the blocks that each frees, and the stages."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from repacker.bands import Band
from repacker.support.errors import InputError
from repacker.support.limits import MAX_CHANNEL

BAND_PLAN: Mapping[int, int] = MappingProxyType(  # MHz cleared: highest channel left to TV
    {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
)
LOWEST_UHF_CHANNEL = 14
CHANNEL_MHZ = 6
TOP_CHANNEL = 51  # the highest that TV had before the FCC's auction
# The blocks for sale, by the MHz cleared. The rest goes to guard bands and the duplex gap.
_BLOCKS: Mapping[int, int] = MappingProxyType(
    {126: 10, 114: 9, 108: 8, 84: 7, 78: 6, 72: 5, 60: 4, 48: 3, 42: 2}
)
_BLOCK_MHZ = 10
_UNSOLD_MHZ = 22  # of the FCC's smallest plan, which we assume for any smaller one


def channel_for(mhz: int) -> int:
    """The highest channel left to TV when so many MHz are cleared."""
    if mhz not in BAND_PLAN:
        raise InputError(f"{mhz} MHz is not on the band plan: {_listed(BAND_PLAN)}")
    return BAND_PLAN[mhz]


def top_channel(us_channels: Iterable[int], is_second_auction: bool) -> int:
    """The channel from which the cleared MHz count, given those that the US stations start on."""
    return max(us_channels, default=0) if is_second_auction else TOP_CHANNEL


def blocks_freed(max_channel: int, top: int) -> int:
    """The blocks for sale when TV gives up the channels above the target, up to the `top` one."""
    given_up = [channel for channel in Band.UHF.channels(top) if channel > max_channel]
    mhz = CHANNEL_MHZ * len(given_up)
    largest = max(_BLOCKS)
    if mhz > largest:
        return _BLOCKS[largest] + (mhz - largest) // _BLOCK_MHZ
    if mhz < min(_BLOCKS):
        return max((mhz - _UNSOLD_MHZ) // _BLOCK_MHZ, 0)
    return max(blocks for plan, blocks in _BLOCKS.items() if plan <= mhz)


def stage_targets(first: int, last: int | None, revenue_count: int) -> list[int]:
    """The max channel of each stage, from the first to the last.

    With no `last` there are as many as have revenues, and at least one. A single stage may have
    any target, but several follow the band plan.
    """
    if not LOWEST_UHF_CHANNEL <= first <= MAX_CHANNEL:
        raise InputError(
            f"impossible target: --max-channel must be from {LOWEST_UHF_CHANNEL} to {MAX_CHANNEL}"
        )
    if last is not None:
        return _targets_between(first, last)
    if revenue_count > 1:
        return _targets_between(first, max(BAND_PLAN.values()))[:revenue_count]
    return [first]


def targets_by_blocks(first: int, top: int) -> list[int]:
    """The first target, and then for each smaller number of blocks the highest that frees it.

    From channel 51 those are the band plan's, and they end where it does.
    """
    highest = max(BAND_PLAN.values()) if top == TOP_CHANNEL else top
    later = {blocks_freed(channel, top): channel for channel in Band.UHF.channels(highest)}
    at_first = blocks_freed(first, top)
    return [first, *(channel for blocks, channel in later.items() if 0 < blocks < at_first)]


def _targets_between(first: int, last: int) -> list[int]:
    """The band plan's max channels from `first` to `last`, which must both be on it."""
    targets = list(BAND_PLAN.values())
    for channel in (first, last):
        if channel not in targets:
            cause = f"channel {channel} is not on the band plan: {_listed(targets)}"
            raise InputError(f"{cause}; --stage-channels takes any")
    if last < first:
        raise InputError(f"the final target, channel {last}, is below the first, {first}")
    return [channel for channel in targets if first <= channel <= last]


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, numbers))
