"""A user's scoring rule or bidder as an auction holds it, with every answer checked.

An exception in the user's code is marked as theirs. An answer that the rules do not allow is an
`InputError` that names the code.
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, TypeVar

from auction.plugins.options import Options
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import UserCode
from auction.rules.bidders import Bid, Licence, Withholding, with_ids_only
from auction.rules.scoring import Score, Scoring, Weighted
from auction.rules.scoring_checks import (
    HOOKS,
    checked_scoring,
    follows_auction,
    has_own,
    weights_in,
)
from repacker import Band, Dataset, InputError
from repacker.files.reading.call_signs import CallSigns
from repacker.support import arguments
from repacker.support.users_errors import guarded

T = TypeVar("T")
_NUMBERS = (float, int, Fraction)  # which need no conversion


class CheckedScoring(Scoring):
    """A user's scoring rule. Its offers are whole dollars, from 0 to the station's price.

    Attributes:
        rule: The user's own object.
        name: The code's name.
    """

    def __init__(self, rule: Any, code: UserCode) -> None:
        self.rule = rule
        self.name = code.name
        self.static = bool(getattr(rule, "static", False))
        self._guarded = partial(guarded, whose=str(code))
        self._score = self._guarded(rule.score)
        self._offer = self._guarded(rule.offer) if has_own(rule, "offer") else super().offer
        for hook in HOOKS:
            if has_own(rule, hook):
                setattr(self, hook, self._guarded(getattr(rule, hook)))

    @property
    def weights(self) -> Mapping[int, int] | None:
        """The rule's weights, if it is a `Weighted` that adds nothing to them."""
        methods = ("score", "offer", "schedule", *HOOKS)
        if not isinstance(self.rule, Weighted):
            return None
        if any(has_own(self.rule, method, Weighted) for method in methods):
            return None
        return self.rule.weights

    def score(self, bidder: int, bid: int, rejected: Mapping[int, int]) -> Score:
        score: Score = self._score(bidder, bid, rejected)
        if type(score) in _NUMBERS and score == score:  # which NaN is not
            return score
        return self._number(score, "score", bidder)

    def offer(self, bidder: int, clock: Score, rejected: Mapping[int, int], price: int) -> int:
        offer: Score = self._offer(bidder, clock, rejected, price)
        if type(offer) is not int:
            offer = self._number(offer, "offer", bidder)
        return math.floor(max(min(offer, price), 0))

    def schedule(self) -> Sequence[Score]:
        listed = self._guarded(lambda: list(self.rule.schedule()))()
        readings = [naming(self.name, arguments.real, each, "a reading") for each in listed]
        if not readings or readings[0] < 0:
            raise InputError("a schedule needs an opening reading of 0 or more", self.name)
        return readings

    def _number(self, answer: object, what: str, bidder: int) -> Score:
        number: Score = naming(self.name, arguments.real, answer, f"station {bidder}'s {what}")
        return number


def made_scoring(
    code: UserCode, market: PublicMarket, options: Options | None, seed: int
) -> CheckedScoring:
    """Make a user's scoring rule for one auction.

    A rule that follows the auction remembers it, so the caller's own object is copied.
    """
    rule = code.maker(options, seed)(market=market)
    if code.parameters is None and follows_auction(rule):
        rule = guarded(copy.deepcopy, str(code))(rule)
    naming(code.name, checked_scoring, rule, market.volumes)
    if 0 in weights_in(rule) and 0 not in market.stations:
        cause = "the scoring rule's ids look like row numbers, as the data has no station 0"
        raise InputError(f"{cause}; index its weights by facility id")
    return CheckedScoring(rule, code)


class CheckedBidder:
    """A user's bidder, whose bids are for something that is on offer."""

    def __init__(self, bidder: Any, code: UserCode) -> None:
        self._name = code.name
        methods = {}
        for method in ("bid", "takes_part"):
            function: Any = getattr(bidder, method, None)
            naming(code.name, arguments.function, function, f"the bidder's {method}")
            methods[method] = guarded(function, str(code))
        self._bid = methods["bid"]
        self._takes_part = methods["takes_part"]

    def takes_part(self, licence: Licence, opening_offer: int) -> bool:
        return bool(self._takes_part(licence, opening_offer))

    def bid(self, licence: Licence, held: Band, offers: Mapping[Band, int]) -> Bid:
        bid = self._bid(licence, held, dict(offers))
        option: Any = getattr(bid, "option", None)
        fallback = getattr(bid, "fallback", None)
        if option not in list(offers) or fallback not in (None, held, licence.home):
            cause = f"station {licence.station} made a bid that was not on offer: {bid!r}"
            raise InputError(cause, self._name)
        return Bid(Band(option), held if fallback is None else Band(fallback))


def made_bidder(
    code: UserCode, market: PublicMarket, options: Options | None, seed: int, data: Dataset
) -> CheckedBidder:
    """Make a user's bidder for one auction. The data has any station that it withholds."""
    bidder = code.maker(options, seed)(market=market)
    if isinstance(bidder, Withholding):
        bidder = with_ids_only(bidder, CallSigns.of(data.stations))
        bidder.refuse_unknown(data.constraints.index)
    return CheckedBidder(bidder, code)


def naming(name: str, check: Callable[..., T], *given: Any) -> T:
    """Run one of our checks on a user's answer. If it fails, the error names the code."""
    try:
        return check(*given)
    except InputError as error:
        raise InputError(str(error), name) from None
