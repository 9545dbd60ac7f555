"""What a stage's spectrum sells for, and the final stage rule: that must cover what it costs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

FIXED_COSTS = 1_750_000_000 + 210_000_000  # the relocation fund and the FCC's expenses
CURVE = "curve"  # the name of the built-in revenue model
# The forward auction's revenue in the four real stages, by the blocks for sale.
REAL_REVENUES: Mapping[int, int] = {
    10: 23_108_037_900,
    9: 21_519_907_210,
    8: 19_676_240_520,
    7: 19_632_506_746,
}
REAL_BLOCKS = 7  # that were sold in the end; a spectrum value is for so many
FCC_DEMAND_EXPONENT = 0.721  # the simulation study's fit to the first three real stages
ONLY_A_CURVE = (
    "the revenue is from a curve through the four real stages' revenues, and is not a model of "
    "the forward auction"
)


@dataclass(frozen=True, eq=False)
class StageView:
    """What a revenue model is shown of a stage. It holds no station's value.

    A stage asks for its revenue twice. The first answer, before the bidding, says when to stop
    early. The second, when the bidding has stopped, decides whether the auction closes.

    Attributes:
        number: Which stage it is, from 1.
        max_channel: The highest UHF channel that it leaves to TV.
        blocks: How many blocks of 10 MHz that frees.
        impairing: Its impairing stations so far.
        impaired_population: The people that they serve, or None if a population is not known.
        impairment_cost: That at the run's price for each person, in dollars.
        payments: Each provisional winner's price. It is None until the bidding has stopped.
    """

    number: int
    max_channel: int
    blocks: int
    impairing: Sequence[int] = field(repr=False)
    impaired_population: int | None
    impairment_cost: int
    payments: Mapping[int, int] | None = field(repr=False)


RevenueModel = Callable[[StageView], int | None]  # None says that there is no revenue to meet


def listed_revenue(revenues: Sequence[int], stage: StageView) -> int | None:
    """The model of `--revenues`, of which there may be none. They are taken as they are."""
    return revenues[stage.number - 1] if revenues else None


def curve_share(blocks: int, exponent: float) -> float:
    """What so many blocks sell for on the curve, as a multiple of the spectrum value."""
    return math.pow(blocks / REAL_BLOCKS, exponent) if blocks else 0.0


@dataclass(frozen=True)
class RevenueCurve:
    """The built-in revenue model: a power law in the blocks, less the cost of the impairment."""

    spectrum_value: int
    exponent: float

    def before_impairment(self, blocks: int) -> int:
        return round(self.spectrum_value * curve_share(blocks, self.exponent))

    def __call__(self, stage: StageView) -> int:
        return max(self.before_impairment(stage.blocks) - stage.impairment_cost, 0)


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
