"""Processing a round's bids."""

from collections.abc import Mapping, Sequence

from auction.bidders import Bid
from auction.engine.pricing import Pricing
from auction.engine.state import Participant, State, Status
from repacker import Band, Result


def process(state: State, pricing: Pricing, queue: Sequence[Participant]) -> list[Participant]:
    """Apply the bid of the first station that fits in its home band, again and again.

    Returns the stations left, who keep their price. Only a station that leaves a band can make
    room, so only then does the search start again from the top.
    """
    waiting, passed = list(reversed(queue)), []
    while waiting:
        p = waiting.pop()
        offers = pricing.offers(state, p)
        if len(offers) == 2 and 0 < offers[p.option] == p.price and p.status is Status.BIDDING:
            pricing.advance(state, p)  # nothing has changed for it, so there is nothing to ask
            continue
        room = state.fits(p)
        if not room.feasible:
            passed.append(p)
            continue
        held = p.option
        _apply(state, p, offers, room)
        pricing.advance(state, p)
        if held is not Band.OFF_AIR and p.option is not held:
            waiting += reversed(passed)
            passed = []
    return passed


def _apply(state: State, p: Participant, offers: Mapping[Band, int], room: Result) -> None:
    option, fallback = _valid(state.bidder.bid(p.licence, p.option, offers), p, offers)
    if p.status is not Status.BIDDING:
        state.mark(p, Status.BIDDING, "fits again")
    if option not in (p.option, p.home):
        new_room = state.airwaves.ask(p.station, option)
        if new_room.feasible:
            state.move(p, option, new_room, offers[option])
            state.mark(p, Status.BIDDING, "moved")
            return
        option = fallback
    if option is p.home:
        state.exit(p, room, p.price)
    elif offers[option] == 0 and state.clock == 0:  # nobody gives up a channel for nothing
        state.exit(p, room, 0, Status.NOT_NEEDED)
    else:
        p.price = offers[option]


def _valid(bid: Bid, p: Participant, offers: Mapping[Band, int]) -> tuple[Band, Band]:
    fallback = p.option if bid.fallback is None else bid.fallback
    if bid.option not in offers or fallback not in (p.option, p.home):
        raise ValueError(f"station {p.station} made a bid that was not on offer: {bid}")
    return Band(bid.option), Band(fallback)
