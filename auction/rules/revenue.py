"""What a stage's spectrum sells for, and the final stage rule: that must cover what it costs."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

FIXED_COSTS = 1_750_000_000 + 210_000_000  # the relocation fund and the FCC's expenses


class StageSoFar(NamedTuple):
    """What is known of a stage when it asks for its revenue.

    Attributes:
        number: Which stage it is, from 1.
        max_channel: The highest UHF channel that it leaves to TV.
        impairing: Its impairing stations.
        payments: Each provisional winner's price. It is None until the bidding has stopped.
    """

    number: int
    max_channel: int
    impairing: Sequence[int]
    payments: Mapping[int, int] | None = None


# A stage asks for its revenue twice. The first answer, once its impairing stations are known, says
# when to stop early. The second, when its bidding has stopped, decides whether the auction closes.
# An answer of None means that the stage has no revenue to meet.
RevenueModel = Callable[[StageSoFar], int | None]


def listed_revenue(revenues: Sequence[int], stage: StageSoFar) -> int | None:
    """The default model, given the revenues of `--revenues`, of which there may be none."""
    return revenues[stage.number - 1] if revenues else None


class Account(NamedTuple):
    """A stage's revenue beside what it must cover, in dollars. Without a revenue, all are None.

    Attributes:
        revenue: What the spectrum sells for.
        fixed_costs: What must be covered besides the payments.
        to_cover: The payments plus the fixed costs.
        shortfall: What the revenue lacks of that, or 0 if it is enough.
    """

    revenue: int | None = None
    fixed_costs: int | None = None
    to_cover: int | None = None
    shortfall: int | None = None

    @classmethod
    def of(cls, revenue: int | None, payments: int, fixed_costs: int) -> "Account":
        if revenue is None:
            return cls()
        to_cover = payments + fixed_costs
        return cls(revenue, fixed_costs, to_cover, max(to_cover - revenue, 0))
