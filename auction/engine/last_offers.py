"""Offering the provisional winners their reserves, once a stage's bidding has stopped."""

from collections.abc import Mapping

from auction.engine.state import Participant, State, Status
from auction.rules.reserves import ACCEPTED_RESERVE, DECLINED_RESERVE


def make_last_offers(state: State, reserves: Mapping[int, int]) -> list[int]:
    """Offer each winner whose price is above its reserve that instead, in one more round.

    This is only another fall in some prices, so the auction is still a deferred-acceptance one.

    Returns:
        The stations that declined, and are left without a channel.
    """
    winners = state.having(Status.PROVISIONAL_WINNER)
    overpaid = [each for each in winners if each.price > reserves.get(each.station, each.price)]
    if not overpaid:
        return []
    state.airwaves.round += 1
    without_channel = []
    for winner in overpaid:
        reserve = reserves[winner.station]
        if state.accepts(winner, reserve):
            winner.price = reserve
            winner.reserve = reserve
            state.mark(winner, Status.PROVISIONAL_WINNER, ACCEPTED_RESERVE)
        elif (room := state.check_at_home(winner)).feasible:  # as it may if the clock ran out
            state.exit(winner, room, winner.price)
        else:
            _exit_without_channel(state, winner)
            without_channel.append(winner.station)
    state.tally()
    return without_channel


def _exit_without_channel(state: State, winner: Participant) -> None:
    state.rejected[winner.station] = winner.price
    state.airwaves.leave(winner.station, winner.option)
    winner.option = winner.home
    winner.price = 0
    state.mark(winner, Status.EXITED, DECLINED_RESERVE)
