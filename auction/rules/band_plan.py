"""The FCC's band plan: the clearing targets, and the stages that lead from one to the next."""

from collections.abc import Iterable, Mapping
from types import MappingProxyType

from repacker.support.errors import InputError
from repacker.support.limits import MAX_CHANNEL

BAND_PLAN: Mapping[int, int] = MappingProxyType(  # MHz cleared: highest channel left to TV
    {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
)
LOWEST_UHF_CHANNEL = 14
CHANNEL_MHZ = 6


def channel_for(mhz: int) -> int:
    """The highest channel left to TV when so many MHz are cleared."""
    if mhz not in BAND_PLAN:
        raise InputError(f"{mhz} MHz is not on the band plan: {_listed(BAND_PLAN)}")
    return BAND_PLAN[mhz]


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
