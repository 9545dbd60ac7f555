"""How stations bid: what a bidder knows, what it may say, and the built-in strategies."""

from collections.abc import Collection, Mapping
from copy import copy
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from repacker import Band, InputError
from repacker.files.reading.call_signs import CallSigns, looks_like_call_sign
from repacker.support import arguments
from repacker.support.errors import counted

TRUTHFUL = "truthful"  # the name of the built-in strategy


@dataclass(frozen=True)
class Licence:
    """A station as its owner knows it: what it is worth in each band, and where it would go.

    Attributes:
        station: The facility id.
        home: The band of its present channel.
        values: What it is worth in each band, in dollars. In a band that is not listed, such as
            off the air, it is worth 0.
        options: The options that it permits, the preferred one first. With None it permits all.
    """

    station: int
    home: Band
    values: Mapping[Band, int]
    options: tuple[Band, ...] | None = None

    def permits(self, option: Band) -> bool:
        """Say whether the station may end in a band.

        Args:
            option: A band, or off the air.

        Returns:
            True for the home band, and for one below it that `options` allows.
        """
        if option is self.home:
            return True
        return option < self.home and (self.options is None or option in self.options)

    @property
    def value(self) -> int:
        """What the station is worth in its home band, in dollars."""
        return self.values.get(self.home, 0)

    def value_lost(self, option: Band) -> int:
        """Work out what an option costs the station.

        Args:
            option: A band, or off the air.

        Returns:
            Its value at home less its value there, in dollars.
        """
        return self.value - self.values.get(option, 0)


class Bid(NamedTuple):
    """A station's answer to a round's offers.

    Attributes:
        option: The option that it asks for. The home band means that it exits.
        fallback: What applies if it asks to move and there is no room: the option that it holds,
            or the home band. None means the option that it holds.
    """

    option: Band
    fallback: Band | None = None


class Bidder(Protocol):
    """A bidding strategy. One object bids for every station, and is given the license each time."""

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        """Decide whether a station takes part in the auction.

        Args:
            licence: The station.
            opening_offer: The opening offer for going off the air, in dollars.

        Returns:
            Whether it commits to going off the air at that offer.
        """

    def bid(self, licence: Licence, held: Band, offers: Mapping[Band, int]) -> Bid:
        """Choose among a round's offers.

        Args:
            licence: The station.
            held: The option that it holds now.
            offers: Dollars by option. They include the option held and, at $0, the home band.

        Returns:
            The station's `Bid`.
        """


class Truthful:
    """A `Bidder` that bids for the highest offer plus value.

    When indifferent it keeps the lower option.
    """

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        """Take part if the opening offer covers the station's value."""
        return opening_offer >= licence.value

    def bid(self, licence: Licence, held: Band, offers: Mapping[Band, int]) -> Bid:
        """Ask for the option whose offer most exceeds the value that it loses.

        The fallback is to stay if the offer for the option held covers its loss, and else to exit.
        """
        stay_or_exit = held if offers[held] >= licence.value_lost(held) else licence.home
        if len(offers) == 2:  # no move is on offer
            return Bid(stay_or_exit, stay_or_exit)
        best = max(sorted(offers), key=lambda option: offers[option] - licence.value_lost(option))
        return Bid(best, stay_or_exit)


class Withholding(Truthful):
    """A `Bidder` that keeps some stations out of the auction: the supply reduction of section 10.

    The other stations bid truthfully.

    Args:
        withheld: The facility ids or call signs of the stations to keep out.

    Attributes:
        withheld: The ids among them, as a frozen set.
        call_signs: The call signs among them, which a run looks up in its data.

    Raises:
        InputError: For anything else. So does a run whose data lacks one of the stations.
    """

    call_signs: tuple[str, ...] = ()

    def __init__(self, withheld: Collection[int | str]) -> None:
        listed = arguments.listed(withheld, "the withheld stations")
        self.call_signs = tuple(
            name for name in listed if isinstance(name, str) and looks_like_call_sign(name)
        )
        ids = [station for station in listed if station not in self.call_signs]
        self.withheld = frozenset(arguments.wholes(ids, "the withheld stations"))

    def refuse_unknown(self, known: Collection[int]) -> None:
        """Check that every withheld station exists.

        Args:
            known: The facility ids in the data.

        Raises:
            InputError: If a withheld station is not among them.
        """
        if unknown := [*sorted(self.withheld.difference(known)), *self.call_signs]:
            raise InputError(f"cannot withhold {counted(unknown)}, not in the data")

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        """Take part if the station is not withheld, and the opening offer covers its value."""
        return licence.station not in self.withheld and super().takes_part(licence, opening_offer)


def with_ids_only(bidder: Withholding, call_signs: CallSigns) -> Withholding:
    """The same bidder or, if it names stations by call sign, a copy that has their ids."""
    if not bidder.call_signs or not call_signs:
        return bidder
    resolved = copy(bidder)
    try:
        resolved.withheld |= set(map(call_signs.station, bidder.call_signs))
    except ValueError as error:
        raise InputError(str(error)) from None
    resolved.call_signs = ()
    return resolved
