"""The clock of the paper's section 3, whose prices are any function of who has been active."""

from collections.abc import Callable, Mapping, Sequence

from auction.engine.state import Participant, State, Status
from repacker import Band, InputError, Result, Verdict

History = Sequence[frozenset[int]]  # who was active in each period so far
Offers = Callable[[History], Mapping[int, int]]


class AnyoneMayExit:
    """A price rule keeps to its constraints by itself, so this checker always says yes."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 0), "greedy")


def run_price_rule(state: State, offers: Offers) -> None:
    """Until a period lowers no active bidder's price. One that is not listed keeps its own."""
    active = list(state.participants)
    history = [frozenset(p.station for p in active)] * 2
    while active and (lowered := _lowered(active, offers(tuple(history)), len(history))):
        state.airwaves.round += 1
        for p, price in lowered.items():
            if (
                state.bidder.bid(p.licence, Band.OFF_AIR, {Band.OFF_AIR: price, p.home: 0}).option
                == p.home
            ):
                state.exit(p, state.fits(p), p.price)
            else:
                p.price = price
        active = list(state.having(Status.BIDDING))
        same = len(active) == len(history[-1])
        history.append(history[-1] if same else frozenset(p.station for p in active))
    for p in active:
        state.mark(p, Status.PROVISIONAL_WINNER, "the prices stood still")


def _lowered(
    active: Sequence[Participant], prices: Mapping[int, int], period: int
) -> dict[Participant, int]:
    changed = {p: prices[p.station] for p in active if prices.get(p.station, p.price) != p.price}
    for p, price in changed.items():
        if price > p.price:
            rise = f"from {p.price} to {price} in period {period}"
            raise InputError(f"the rule raises bidder {p.station}'s price {rise}")
    return changed
