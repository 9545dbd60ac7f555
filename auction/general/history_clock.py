"""The clock of the paper's section 3, whose prices are any function of who has been active."""

from collections.abc import Callable, Mapping, Sequence

from auction.engine.state import Participant, State, Status
from repacker import Band, InputError, Result, Verdict

History = Sequence[frozenset[int]]  # who was active in each period so far
PriceRule = Callable[[History], Mapping[int, int]]  # from a history to prices by bidder


class AnyoneMayExit:
    """A checker that always says yes, since a price rule keeps to its constraints by itself."""

    def check(self, plan: Mapping[int, int], newcomers: Sequence[int]) -> Result:
        return Result(Verdict.FEASIBLE, dict.fromkeys(newcomers, 0), "greedy")


def run_price_rule(state: State, rule: PriceRule) -> None:
    """Run the clock until a period lowers no active bidder's price. Those still active then win.

    A bidder that the rule does not list keeps its price.
    """
    active = list(state.participants)
    everyone = frozenset(participant.station for participant in active)
    history = [everyone, everyone]  # nobody declines the opening prices of period 1
    while active:
        lowered = _lowered_prices(active, rule(tuple(history)), period=len(history))
        if not lowered:
            break
        state.airwaves.round += 1
        for participant, price in lowered.items():
            if declines(state, participant, price):
                state.exit(participant, state.check_at_home(participant), participant.price)
            else:
                participant.price = price
        active = state.having(Status.BIDDING)
        if len(active) == len(history[-1]):
            history.append(history[-1])  # nobody left, so the periods share one set
        else:
            history.append(frozenset(participant.station for participant in active))
    for participant in active:
        state.mark(participant, Status.PROVISIONAL_WINNER, "the prices stood still")


def declines(state: State, participant: Participant, price: int) -> bool:
    """Whether a bidder would rather exit than sell at this price."""
    offers = {Band.OFF_AIR: price, participant.home: 0}
    bid = state.bidder.bid(participant.licence, Band.OFF_AIR, offers)
    return bid.option == participant.home


def _lowered_prices(
    active: Sequence[Participant], prices: Mapping[int, int], period: int
) -> dict[Participant, int]:
    """Those of a period's prices that fall for an active bidder. One that rises is refused."""
    lowered = {}
    for participant in active:
        price = prices.get(participant.station, participant.price)
        if price > participant.price:
            rise = f"from {participant.price} to {price} in period {period}"
            raise InputError(f"the rule raises bidder {participant.station}'s price {rise}")
        if price < participant.price:
            lowered[participant] = price
    return lowered
