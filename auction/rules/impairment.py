"""What impairing stations cost, at a price for each person that they serve."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from auction.rules.base_clock import exact


def at_price_per_person(price: float, populations: Iterable[int]) -> list[int]:
    """The dollars for each population. Each is rounded down, so that any sums of them agree."""
    numerator, denominator = exact(price).as_integer_ratio()
    return [population * numerator // denominator for population in populations]


class Impaired(NamedTuple):
    """The people that some impairing stations serve, and what that costs.

    Attributes:
        population: The sum of the stations' populations, or None if one is not known.
        cost: That at the price for each person, in dollars.
    """

    population: int | None
    cost: int

    @classmethod
    def of(cls, populations: Sequence[int | None], price: float) -> "Impaired":
        known = [population for population in populations if population is not None]
        cost = sum(at_price_per_person(price, known)) if known else 0
        return cls(sum(known) if len(known) == len(populations) else None, cost)
