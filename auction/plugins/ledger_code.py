"""A user's reserve or revenue model as an auction holds it, with every answer checked.

Either may be a function that answers by itself, an object with a method that does, or a class or
function that makes one of those. A reserve may also be a table of dollars by station.
"""

import copy
import inspect
import math
from collections.abc import Callable, Iterable
from typing import Any

from auction.plugins.checked import naming
from auction.plugins.options import Options
from auction.plugins.public_market import PublicMarket
from auction.plugins.user_code import ROLES, UserCode
from auction.rules.auction_view import AuctionView
from auction.rules.revenue import StageView
from repacker import Dataset, InputError
from repacker.support import arguments
from repacker.support.display import money
from repacker.support.errors import counted
from repacker.support.limits import MAX_NUMBER
from repacker.support.users_errors import guarded


class CheckedReserve:
    """A user's reserve, made for one auction. Its answers are whole dollars, rounded down.

    A table may name any station of the data, so that it suits a market with VHF and one without.
    """

    def __init__(
        self,
        code: UserCode,
        market: PublicMarket,
        options: Options | None,
        seed: int,
        data: Dataset,
    ) -> None:
        self._name = code.name
        made = _made(code, market, options, seed)
        if hasattr(made, "reserve") or not hasattr(made, "items"):
            self._ask = _answering(code, made)
            return
        table = naming(code.name, arguments.mapped, made, "the reserves", lambda cell, _: cell)
        if unknown := [station for station in table if station not in data.constraints.index]:
            raise InputError(f"has a reserve for {counted(unknown)} not in the data", code.name)
        self._ask = lambda station, view: table.get(station)
        for station, dollars in table.items():
            self._checked(station, dollars)

    def reserves(self, stations: Iterable[int], view: AuctionView) -> dict[int, int]:
        """Ask for each station's reserve. One whose answer is None or infinite has none."""
        answers = {each: self._checked(each, self._ask(each, view)) for each in stations}
        return {station: dollars for station, dollars in answers.items() if dollars is not None}

    def _checked(self, station: int, answer: object) -> int | None:
        if answer is None:
            return None
        dollars = naming(self._name, arguments.real, answer, f"station {station}'s reserve")
        if dollars < 0:
            raise InputError(f"station {station}'s reserve is negative: {dollars}", self._name)
        return None if dollars > MAX_NUMBER else math.floor(dollars)


class CheckedRevenueModel:
    """A user's revenue model, made for one auction. Its answers are whole dollars, from 0 up."""

    def __init__(
        self, code: UserCode, market: PublicMarket, options: Options | None, seed: int
    ) -> None:
        self._name = code.name
        self._ask = _answering(code, _made(code, market, options, seed))

    def __call__(self, stage: StageView) -> int:
        what = f"the revenue of stage {stage.number}"
        dollars = naming(self._name, arguments.real, self._ask(stage), what)
        if dollars > MAX_NUMBER:
            raise InputError(f"{what} is over the limit of {money(MAX_NUMBER)}", self._name)
        return round(float(max(dollars, 0)))


def _made(code: UserCode, market: PublicMarket, options: Options | None, seed: int) -> Any:
    """Make the thing. An object may remember the auction, so the caller's own is copied."""
    make = code.maker(options, seed)
    question = ROLES[code.setting].offered
    if question[0] in code.parameter_names:  # so it is a function that answers by itself
        return lambda *asked: make(market=market, **dict(zip(question, asked, strict=True)))
    made = make(market=market)
    return guarded(copy.deepcopy, str(code))(made) if code.parameters is None else made


def _answering(code: UserCode, made: Any) -> Callable[..., Any]:
    """The function that answers: the thing's method, or else the thing itself."""
    role = ROLES[code.setting]
    function = getattr(made, role.methods[0], made)
    if not callable(function) or inspect.isclass(function):
        method = f"{role.methods[0]}({', '.join(role.offered)})"
        raise InputError(f"does not make a {role.noun}, which has a method {method}", code.name)
    return guarded(function, str(code))
