"""Who takes part, and the option in which each starts."""

from collections.abc import Collection, Mapping, Sequence

from auction.engine.state import Participant, State, Status
from auction.market.market import Market
from auction.rules.bidders import Bidder, Licence
from repacker import Band

# For each station that takes part, the opening offers that it would accept, the preferred first.
Commitments = Mapping[int, Mapping[Band, int]]


def commitments(market: Market, bidder: Bidder, withheld: Collection[int] = ()) -> Commitments:
    """Return the stations that take part, each with the options in which it would start."""
    committed = {}
    for station, licence in market.licences.items():
        if station in market.uninterested or station in withheld:
            continue
        accepted = {
            option: offer
            for option, offer in _offers_to(market, station).items()
            if _would_start(bidder, licence, option, offer)
        }
        if accepted:
            committed[station] = accepted
    return committed


def opening_offers(market: Market, bidder: Bidder) -> dict[int, int]:
    """Return the opening offers to go off the air of the stations that would accept them."""
    return {
        station: offers[Band.OFF_AIR]
        for station, offers in commitments(market, bidder).items()
        if Band.OFF_AIR in offers
    }


def open_bidding(state: State, market: Market, committed: Commitments) -> Sequence[int]:
    """Start each station in the first of its options that has room. Return those who found none.

    Those who cannot go off the air choose first, since they have nowhere else to start.
    """
    must_stay_on_air = [station for station in committed if Band.OFF_AIR not in committed[station]]
    others = [station for station in committed if Band.OFF_AIR in committed[station]]
    state.appraise(unplaced=sum(max(offers.values()) for offers in committed.values()))
    started = {}
    for station in must_stay_on_air + others:
        offers = committed[station]
        option = _enter_first_with_room(state, station, offers)
        if option is None:
            continue
        participant = Participant(market.licences[station], offers[option], state.clock, option)
        if market.vhf:
            score = market.clock.opening_score(option, participant.home)
            participant.accepted_score = float(score)
        started[station] = participant
    state.participants = [started[station] for station in committed if station in started]
    for participant in state.participants:
        state.mark(participant, Status.BIDDING, "opening offer")
    return [station for station in committed if station not in started]


def _offers_to(market: Market, station: int) -> dict[Band, int]:
    """Return the station's opening offers for the options that it names, or else for off-air."""
    licence = market.licences[station]
    options = licence.options or (Band.OFF_AIR,)
    offers = {
        option: market.clock.opening_offer(market.volumes[station], option, licence.home)
        for option in options
    }
    if station in market.opening_offers:
        offers[Band.OFF_AIR] = market.opening_offers[station]
    return offers


def _would_start(bidder: Bidder, licence: Licence, option: Band, offer: int) -> bool:
    """Say whether the station would start in this option, at this opening offer.

    A bidder is asked only about going off the air. To it, an offer to move is the same as an offer
    to go off the air for that sum plus the value that it would keep.
    """
    value_kept = licence.value - licence.value_lost(option)
    return bidder.takes_part(licence, offer + value_kept)


def _enter_first_with_room(state: State, station: int, offers: Mapping[Band, int]) -> Band | None:
    """Put the station in the first of these options that has room, and return it, or else None."""
    for option, offer in offers.items():
        if option is Band.OFF_AIR:
            return option
        result = state.airwaves.ask(station, option, state.stake(offer, option))
        if result.feasible:
            state.airwaves.enter(station, option, result)
            return option
    return None
