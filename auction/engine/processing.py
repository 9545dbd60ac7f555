"""Processing a round's bids, one station at a time in the order of the queue."""

from collections.abc import Mapping, Sequence

from auction.engine.offers import OfferRule
from auction.engine.state import Participant, State, Status
from auction.rules.bidders import Bid
from repacker import Band, Result


def process(state: State, offer_rule: OfferRule, queue: Sequence[Participant]) -> None:
    """Apply the bid of the first station that fits in its home band, again and again.

    Nobody leaves the highest band, so a station that does not fit there freezes at once. Any other
    is passed over, and keeps its price. Only a station that leaves a band can make room, so only
    then does the search start again from the top.
    """
    waiting = list(reversed(queue))  # the next in turn is at the end
    passed_over = []
    while waiting:
        participant = waiting.pop()
        held = participant.option
        result = state.check_at_home(participant)
        if result.feasible:
            apply_bid(state, offer_rule, participant, result)
        elif participant.home is max(state.airwaves.checkers):
            state.turn_away(participant, result)
        else:
            passed_over.append(participant)
        left_a_band = held is not Band.OFF_AIR and participant.option is not held
        if left_a_band:
            waiting += reversed(passed_over)
            passed_over = []


def apply_bid(state: State, offer_rule: OfferRule, participant: Participant, room: Result) -> None:
    """Make the round's offers to a station that fits at home, and do as it bids.

    It stays in its option at the lower price, moves to another, or exits. `room` is the checker's
    result that makes room for it at home.

    Raises:
        ValueError: If the bid is for something that was not on offer.
    """
    offers = offer_rule.offers(state, participant)
    held = participant.option
    participant.catch_up_point = state.clock

    can_only_stay_or_exit = len(offers) == 2
    if can_only_stay_or_exit and 0 < offers[held] == participant.price:  # it accepted this already
        participant.accepted_score = offer_rule.offered_score(state, participant)
        return

    bid = state.bidder.bid(participant.licence, held, offers)
    if bid == (held, held):  # the usual bid, to stay, which needs no validation
        option = held
    else:
        option, fallback = _option_and_fallback(bid, participant, offers)
        if option not in (held, participant.home):
            if _try_to_move(state, offer_rule, participant, option, offers):
                return
            option = fallback

    if option is participant.home:
        state.exit(participant, room, participant.price)
    elif offers[option] == 0 and state.clock == 0:  # nobody gives up a channel for nothing
        state.exit(participant, room, 0, Status.NOT_NEEDED)
    else:
        participant.price = offers[option]
        participant.accepted_score = offer_rule.offered_score(state, participant)


def _option_and_fallback(
    bid: Bid, participant: Participant, offers: Mapping[Band, int]
) -> tuple[Band, Band]:
    """Validate a bid, and return its two parts as bands. Without a fallback, a station stays."""
    fallback = participant.option if bid.fallback is None else bid.fallback
    if bid.option not in offers or fallback not in (participant.option, participant.home):
        raise ValueError(f"station {participant.station} made a bid that was not on offer: {bid}")
    return Band(bid.option), Band(fallback)


def _try_to_move(
    state: State,
    offer_rule: OfferRule,
    participant: Participant,
    option: Band,
    offers: Mapping[Band, int],
) -> bool:
    """Move the station to another option if it fits there, and say whether it did."""
    saving = offers[participant.option] - offers[option]
    result = state.airwaves.ask(participant.station, option, state.stake(saving, option))
    if not result.feasible:
        return False
    state.move(participant, option, result, offers[option])
    state.mark(participant, Status.BIDDING, "moved")
    participant.accepted_score = offer_rule.offered_score(state, participant)
    return True
