"""How stations bid."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from repacker import Band, InputError, arguments
from repacker.errors import counted


@dataclass(frozen=True)
class Licence:
    """A station as its owner knows it: what it is worth in each band, in dollars.

    `options` are those that it permits, the preferred one first. With None it permits all.
    """

    station: int
    home: Band
    values: Mapping[Band, int]
    options: tuple[Band, ...] | None = None

    def permits(self, option: Band) -> bool:
        return option is self.home or (
            option < self.home and (self.options is None or option in self.options)
        )

    @property
    def value(self) -> int:
        return self.values.get(self.home, 0)

    def value_lost(self, option: Band) -> int:
        return self.value - self.values.get(option, 0)


class Bid(NamedTuple):
    """The option asked for; the home band means exit. If a move fails, the fallback applies."""

    option: Band
    fallback: Band | None = None


class Bidder(Protocol):
    """A bidding strategy. One object bids for every station, and is given the licence each time."""

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        """Whether the station commits to going off the air at the opening offer."""

    def bid(self, licence: Licence, held: Band, offers: Mapping[Band, int]) -> Bid:
        """Choose among the offers, which include the option held and, at $0, the home band."""


class Truthful:
    """Bids for the highest offer plus value. When indifferent it keeps the lower option."""

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        return opening_offer >= licence.value

    def bid(self, licence: Licence, held: Band, offers: Mapping[Band, int]) -> Bid:
        stay = held if offers[held] >= licence.value_lost(held) else licence.home
        if len(offers) == 2:
            return Bid(stay, stay)
        best = max(sorted(offers), key=lambda option: offers[option] - licence.value_lost(option))
        return Bid(best, stay)


class Withholding(Truthful):
    """Keeps the listed stations out of the auction: the supply reduction of section 10.

    Takes facility ids, and raises `InputError` for anything else. So does a run whose data lacks
    one.
    """

    def __init__(self, withheld: Collection[int]) -> None:
        self.withheld = frozenset(arguments.wholes(withheld, "the withheld stations"))

    def refuse_unknown(self, known: Collection[int]) -> None:
        if unknown := sorted(self.withheld.difference(known)):
            raise InputError(f"cannot withhold {counted(unknown)}, not in the data")

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        return licence.station not in self.withheld and super().takes_part(licence, opening_offer)
