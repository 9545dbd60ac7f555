"""The FCC's band plan: the clearing targets, and the stages that lead from one to the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from repacker.support.errors import InputError
from repacker.support.limits import MAX_CHANNEL

BAND_PLAN: Mapping[int, int] = MappingProxyType(  # MHz cleared: highest channel left to TV
    {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
)
FIXED_COSTS = 1_750_000_000 + 210_000_000  # the relocation fund and the FCC's expenses
LOWEST_UHF_CHANNEL = 14
CHANNEL_MHZ = 6


class Account(NamedTuple):
    """What a stage's revenue had to cover, and how much it lacked. All None without a revenue.

    Attributes:
        fixed_costs: The dollars to cover besides the payments.
        to_cover: The payments plus the fixed costs.
        shortfall: What the revenue lacks of that, or 0 if it is enough.
    """

    fixed_costs: int | None = None
    to_cover: int | None = None
    shortfall: int | None = None


@dataclass(frozen=True)
class Stage:
    """One clearing target, and the money that decides whether the auction closes at it.

    Attributes:
        max_channel: The highest UHF channel left to TV.
        revenue: The forward auction's revenue in dollars, if one is given.
        fixed_costs: What the revenue must cover besides the payments.
    """

    max_channel: int
    revenue: int | None = None
    fixed_costs: int = FIXED_COSTS

    def covers(self, cost: int) -> bool:
        """Whether the revenue covers payments of `cost` and the fixed costs: the final stage rule.

        It is False for a stage without a revenue.
        """
        return self.account(cost).shortfall == 0

    def account(self, cost: int) -> Account:
        """The sums behind the final stage rule, for payments of `cost`."""
        if self.revenue is None:
            return Account()
        to_cover = cost + self.fixed_costs
        shortfall = max(to_cover - self.revenue, 0)
        return Account(self.fixed_costs, to_cover, shortfall)


def channel_for(mhz: int) -> int:
    """The highest channel left to TV when so many MHz are cleared."""
    if mhz not in BAND_PLAN:
        raise InputError(f"{mhz} MHz is not on the band plan: {_listed(BAND_PLAN)}")
    return BAND_PLAN[mhz]


def stages_between(
    first: int, last: int | None, revenues: Sequence[int], fixed_costs: int
) -> list[Stage]:
    """The stages from one max channel to another.

    With no `last` there are as many as have revenues, and at least one. A single stage may have
    any target, but several follow the band plan.
    """
    if not LOWEST_UHF_CHANNEL <= first <= MAX_CHANNEL:
        raise InputError(
            f"impossible target: --max-channel must be from {LOWEST_UHF_CHANNEL} to {MAX_CHANNEL}"
        )
    if last is not None:
        targets = _targets_between(first, last)
    elif len(revenues) > 1:
        targets = _targets_between(first, max(BAND_PLAN.values()))[: len(revenues)]
    else:
        targets = [first]
    return stages_at(targets, revenues, fixed_costs)


def stages_at(targets: Sequence[int], revenues: Sequence[int], fixed_costs: int) -> list[Stage]:
    """A stage for each max channel, with its revenue if there are any."""
    if not revenues:
        return [Stage(target, None, fixed_costs) for target in targets]
    if len(revenues) != len(targets):
        few_or_many = "few" if len(revenues) < len(targets) else "many"
        raise InputError(
            f"too {few_or_many} revenues: {len(revenues)} for {len(targets)} stages "
            f"(channels {_listed(targets)})"
        )
    return [
        Stage(target, revenue, fixed_costs)
        for target, revenue in zip(targets, revenues, strict=True)
    ]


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
