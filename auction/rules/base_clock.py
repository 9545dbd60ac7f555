"""The base clock: the prices per unit of volume, from the opening one down to 0."""

import math
import operator
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from repacker.bands import Band

FCC_OPENING_PRICE = 900
FCC_LOW_VHF_SHARE = 0.75  # of the opening price, which makes 675
FCC_HIGH_VHF_SHARE = 0.4  # and 360
FCC_DECREMENT = 5  # percent of the current price
FCC_MIN_DECREMENT = 1  # percent of the opening price
MAX_ROUNDS = 5_000  # the prices are exact fractions, which grow longer with each round


def exact(number: float) -> Fraction:
    """A number as it was written: 0.1 is a tenth, and not the nearest binary fraction."""
    return Fraction(str(number))


class Reading(Fraction):
    """An exact reading of a clock that is quick to compare with another, or with a float.

    Late readings can have thousands of digits, and comparing two fractions multiplies those.
    Rounding never reverses an order, so two readings whose floats differ are ordered by the floats.
    """

    @cached_property
    def _rounded(self) -> float:
        return self.numerator / self.denominator

    def __float__(self) -> float:
        return self._rounded

    def __lt__(self, other: Any) -> bool:
        return self._compare(operator.lt, other)

    def __le__(self, other: Any) -> bool:
        return self._compare(operator.le, other)

    def __gt__(self, other: Any) -> bool:
        return self._compare(operator.gt, other)

    def __ge__(self, other: Any) -> bool:
        return self._compare(operator.ge, other)

    def _compare(self, holds: Callable[[Any, Any], bool], other: Any) -> bool:
        if isinstance(other, float) and other != self._rounded:
            return holds(self._rounded, other)
        if not isinstance(other, Reading):
            return holds(Fraction(self), other)
        if self._rounded != other._rounded or self == other:
            return holds(self._rounded, other._rounded)
        return holds(Fraction(self), Fraction(other))


@dataclass(frozen=True)
class BaseClock:
    """A clock that falls by a share of its price each round, or by a least step if that is more.

    The defaults are the FCC's.

    Attributes:
        opening_price: The base price at which it opens, unless it is raised.
        decrement: The share of the current price by which it falls.
        min_decrement: The least step, as a share of `opening_price`.
        raises: The rounds by which it opens higher, for UHF stations alone.
        low_vhf_share: The opening benchmark of low VHF, as a share of `opening_price`.
        high_vhf_share: The same for high VHF.
    """

    opening_price: Fraction = Fraction(FCC_OPENING_PRICE)
    decrement: Fraction = Fraction(FCC_DECREMENT, 100)
    min_decrement: Fraction = Fraction(FCC_MIN_DECREMENT, 100)
    raises: int = 0
    low_vhf_share: Fraction = Fraction(str(FCC_LOW_VHF_SHARE))
    high_vhf_share: Fraction = Fraction(str(FCC_HIGH_VHF_SHARE))

    @cached_property
    def first_price(self) -> Fraction:
        """The price from which `raises` decrements lead to the opening one."""
        return self.opening_price / (1 - self.decrement) ** self.raises

    @cached_property
    def benchmarks(self) -> tuple[Fraction, ...]:
        """The opening benchmark of each option, by `Band`."""
        shares = (1, self.low_vhf_share, self.high_vhf_share, 0)
        return tuple(self.opening_price * share for share in shares)

    @property
    def is_too_slow(self) -> bool:
        """Whether it would take more than `MAX_ROUNDS` to reach 0. It is quick to ask."""
        if self.decrement <= self.min_decrement:
            falling_by_share = 0.0
            falling_by_step = 1 / self.min_decrement
        else:  # the step takes over once the price is down to this share of the opening one
            share_left = self.min_decrement / self.decrement
            falling_by_share = math.log(share_left) / math.log1p(-self.decrement)
            falling_by_step = 1 / self.decrement
        return self.raises + falling_by_share + falling_by_step > MAX_ROUNDS

    def prices(self) -> list[Fraction]:
        """The first price, and then that of each round. The FCC's clock has 52 rounds."""
        return list(self.readings())

    def readings(self) -> Iterator[Fraction]:
        """Yield the same prices one at a time, since an auction may need only the first few."""
        least_step = self.opening_price * self.min_decrement
        price = self.first_price
        yield Reading(price)
        while price > 0:
            if price * self.decrement > least_step:
                price *= 1 - self.decrement
            else:
                price = max(price - least_step, Fraction(0))
            yield Reading(price)

    def opening_score(self, option: Band, home: Band) -> Fraction:
        """The opening offer per unit of volume, for giving up the home band for an option."""
        if follows_raised_clock(option, home):
            return self.first_price
        return max(self.benchmarks[option] - self.benchmarks[home], Fraction(0))

    def opening_offer(self, volume: int, option: Band, home: Band) -> int:
        """The same offer in dollars."""
        return int(volume * self.opening_score(option, home))


FCC_CLOCK = BaseClock()


def follows_raised_clock(option: Band, home: Band) -> bool:
    """Say whether a raised clock raises this offer: only a UHF station's, to go off the air."""
    return (option, home) == (Band.OFF_AIR, Band.UHF)
