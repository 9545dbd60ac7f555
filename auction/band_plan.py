"""The FCC's band plan: the clearing targets, and the stages that lead from one to the next."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple

from repacker.errors import InputError
from repacker.limits import MAX_CHANNEL

BAND_PLAN: Mapping[int, int] = MappingProxyType(  # MHz cleared: highest channel left to TV
    {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
)
FIXED_COSTS = 1_750_000_000 + 210_000_000  # the relocation fund and the FCC's expenses


class Account(NamedTuple):
    """What a stage's revenue had to cover, and how much it lacked. All None without a revenue."""

    fixed_costs: int | None = None
    to_cover: int | None = None
    shortfall: int | None = None


@dataclass(frozen=True)
class Stage:
    max_channel: int
    revenue: int | None = None
    fixed_costs: int = FIXED_COSTS

    def covers(self, cost: int) -> bool:
        """The final stage rule."""
        return self.account(cost).shortfall == 0

    def account(self, cost: int) -> Account:
        """The sums behind the final stage rule, for payments of `cost`."""
        if self.revenue is None:
            return Account()
        to_cover = cost + self.fixed_costs
        return Account(self.fixed_costs, to_cover, max(to_cover - self.revenue, 0))


def channel_for(mhz: int) -> int:
    if mhz not in BAND_PLAN:
        raise InputError(f"{mhz} MHz is not on the band plan: {_listed(BAND_PLAN)}")
    return BAND_PLAN[mhz]


def stages_between(
    first: int, last: int | None, revenues: Sequence[int], fixed_costs: int
) -> list[Stage]:
    """From one max channel to another, or with no `last` for as many stages as have revenues."""
    if not 14 <= first <= MAX_CHANNEL:
        raise InputError(f"impossible target: --max-channel must be from 14 to {MAX_CHANNEL}")
    channels = [first]
    if last is not None or len(revenues) > 1:
        plan = list(BAND_PLAN.values())
        for channel in (first, first if last is None else last):
            if channel not in plan:
                raise InputError(f"channel {channel} is not on the band plan: {_listed(plan)}")
        if last is not None and last < first:
            raise InputError(f"the final target, channel {last}, is below the first, {first}")
        channels = [c for c in plan if first <= c <= (last or MAX_CHANNEL)]
        channels = channels if last else channels[: len(revenues)]
    if revenues and len(revenues) != len(channels):
        amount = "few" if len(revenues) < len(channels) else "many"
        raise InputError(
            f"too {amount} revenues: {len(revenues)} for {len(channels)} stages "
            f"(channels {_listed(channels)})"
        )
    return [
        Stage(c, revenues[i] if revenues else None, fixed_costs) for i, c in enumerate(channels)
    ]


def _listed(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, numbers))
