"""Who takes part, and the option in which each starts."""

from collections.abc import Mapping, Sequence

from auction.bidders import Bidder
from auction.engine.state import Participant, State, Status
from auction.fcc.vhf_offers import opening_offer, opening_score
from auction.market.market import Market
from repacker import Band

Commitments = Mapping[int, Mapping[Band, int]]  # each station's opening offers, as it prefers them


def commitments(market: Market, bidder: Bidder) -> Commitments:
    """The options in which a station would start. Without named options, that is off the air."""
    found = {}
    for s, licence in market.licences.items():
        offers = {
            option: opening_offer(market.volumes[s], option, licence.home, market.raises)
            for option in licence.options or (Band.OFF_AIR,)
        }
        if s in market.opening_offers:
            offers[Band.OFF_AIR] = market.opening_offers[s]
        # To a bidder, an offer to move is one to go off the air for that and what it would keep.
        kept = {o: licence.value - licence.value_lost(o) for o in offers}
        if willing := {o: p for o, p in offers.items() if bidder.takes_part(licence, p + kept[o])}:
            found[s] = willing
    return found


def opening_offers(market: Market, bidder: Bidder) -> dict[int, int]:
    """The off-air offers of the stations that take part."""
    return {
        s: own[Band.OFF_AIR]
        for s, own in commitments(market, bidder).items()
        if Band.OFF_AIR in own
    }


def open_bidding(state: State, market: Market, committed: Commitments) -> Sequence[int]:
    """Start each in the first of its options that has room. Returns those who found none.

    Those who cannot go off the air choose first, since they have nowhere else to start.
    """
    airwaves, started = state.airwaves, {}
    for s in sorted(committed, key=lambda s: Band.OFF_AIR in committed[s]):
        for option, offer in committed[s].items():
            if option is not Band.OFF_AIR:
                if not (room := airwaves.ask(s, option, offer)).feasible:
                    continue
                airwaves.enter(s, option, room)
            started[s] = p = Participant(market.licences[s], offer, state.clock, option)
            if market.vhf:
                p.accepted_score = float(opening_score(option, p.home, market.raises))
            break
    state.participants = [started[s] for s in committed if s in started]
    for p in state.participants:
        state.mark(p, Status.BIDDING, "opening offer")
    return [s for s in committed if s not in started]
