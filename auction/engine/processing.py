"""Processing a round's bids."""

from collections.abc import Mapping, Sequence

from auction.bidders import Bid
from auction.engine.offers import OfferRule
from auction.engine.state import Participant, State, Status
from repacker import Band, Result


def process(state: State, offer_rule: OfferRule, queue: Sequence[Participant]) -> None:
    """Apply the bid of the first station that fits in its home band, again and again.

    Nobody leaves the highest band, so a station that does not fit there freezes at once. Any other
    is passed over, and keeps its price. Only a station that leaves a band can make room, so only
    then does the search start again from the top.
    """
    waiting, passed = list(reversed(queue)), []
    while waiting:
        p = waiting.pop()
        room, held = state.fits(p), p.option
        if room.feasible:
            apply_bid(state, offer_rule, p, room)
        elif p.home is max(state.airwaves.checkers):
            state.turn_away(p, room)
        else:
            passed.append(p)
        if held is not Band.OFF_AIR and p.option is not held:
            waiting += reversed(passed)
            passed = []


def apply_bid(state: State, offer_rule: OfferRule, p: Participant, room: Result) -> None:
    offers = offer_rule.offers(state, p)
    p.clock = state.clock
    if len(offers) == 2 and 0 < offers[p.option] == p.price:  # it has accepted this already
        p.accepted_score = offer_rule.offered_score(state, p)
        return
    bid, held = state.bidder.bid(p.licence, p.option, offers), p.option
    option, fallback = (held, held) if bid == (held, held) else _valid(bid, p, offers)
    if option not in (p.option, p.home):
        new_room = state.airwaves.ask(p.station, option, state.stake(offers[held] - offers[option]))
        if new_room.feasible:
            state.move(p, option, new_room, offers[option])
            state.mark(p, Status.BIDDING, "moved")
            p.accepted_score = offer_rule.offered_score(state, p)
            return
        option = fallback
    if option is p.home:
        state.exit(p, room, p.price)
    elif offers[option] == 0 and state.clock == 0:  # nobody gives up a channel for nothing
        state.exit(p, room, 0, Status.NOT_NEEDED)
    else:
        p.price, p.accepted_score = offers[option], offer_rule.offered_score(state, p)


def _valid(bid: Bid, p: Participant, offers: Mapping[Band, int]) -> tuple[Band, Band]:
    fallback = p.option if bid.fallback is None else bid.fallback
    if bid.option not in offers or fallback not in (p.option, p.home):
        raise ValueError(f"station {p.station} made a bid that was not on offer: {bid}")
    return Band(bid.option), Band(fallback)
