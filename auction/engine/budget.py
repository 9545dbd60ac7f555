"""The auctioneer's budget constraint (the paper's example 6)."""

from collections.abc import Callable, Set
from fractions import Fraction

from auction.engine.state import State, Status
from repacker import arguments

BudgetConstraint = int | Callable[[Set[int]], int]  # dollars, or dollars for a given set of winners
_STEP = Fraction(95, 100)


def meet_budget(state: State, budget: BudgetConstraint) -> bool:
    """Lower all winners' prices in proportion until they are affordable; False means cancel.

    A winner that declines exits if it fits. If it does not, the purchase cannot be made.
    """
    while winners := sorted(state.having(Status.PROVISIONAL_WINNER), key=state.lot):
        cost = sum(p.price for p in winners)
        allowed = budget({p.station for p in winners}) if callable(budget) else budget
        allowed = arguments.whole(allowed, "the budget")
        if cost <= max(allowed, 0):
            break
        share = max(Fraction(allowed, cost), _STEP)
        state.airwaves.round += 1
        for p in winners:
            offers = {p.option: int(p.price * share), p.home: 0}
            if state.bidder.bid(p.licence, p.option, offers).option == p.option:
                p.price = offers[p.option]
                continue
            room = state.fits(p)
            if not room.feasible:
                return False
            state.exit(p, room, p.price)
            break
        state.tally()
    return True
