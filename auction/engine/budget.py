"""The auctioneer's budget constraint (the paper's example 6)."""

from collections.abc import Callable, Sequence, Set
from fractions import Fraction

from auction.engine.state import Participant, State, Status
from repacker.support import arguments

BudgetConstraint = int | Callable[[Set[int]], int]  # dollars, or dollars for a given set of winners
_LEAST_SHARE_KEPT = Fraction(95, 100)  # a price falls by at most 5% a round


def meet_budget(state: State, budget: BudgetConstraint) -> bool:
    """Lower all winners' prices in proportion until they are affordable.

    A winner that declines exits if it fits. If it does not, the purchase cannot be made.

    Returns:
        True if the budget is met, and False if the auction must be canceled.
    """
    while winners := state.by_lot(state.having(Status.PROVISIONAL_WINNER)):
        cost = sum(winner.price for winner in winners)
        allowed = _dollars_allowed(budget, winners)
        if cost <= max(allowed, 0):
            break
        state.airwaves.round += 1
        share_kept = max(Fraction(allowed, cost), _LEAST_SHARE_KEPT)
        decliner = _lower_prices(state, winners, share_kept)
        if decliner is not None:
            result = state.check_at_home(decliner)
            if not result.feasible:
                return False
            state.exit(decliner, result, decliner.price)
        state.tally()
    return True


def _dollars_allowed(budget: BudgetConstraint, winners: Sequence[Participant]) -> int:
    """Return the most that may be paid to these winners in all."""
    if callable(budget):
        budget = budget({winner.station for winner in winners})
    return arguments.whole(budget, "the budget")


def _lower_prices(
    state: State, winners: Sequence[Participant], share_kept: Fraction
) -> Participant | None:
    """Offer each winner in turn this share of its price, until one declines. Return that one."""
    for winner in winners:
        offer = int(winner.price * share_kept)
        if not state.accepts(winner, offer):
            return winner
        winner.price = offer
    return None
