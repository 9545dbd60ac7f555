"""The reserves: what each winner's is, and the last offers that end a stage."""

import math
from fractions import Fraction

from auction.auditing.findings import compare
from auction.auditing.replay.statuses import (
    ACCEPTED,
    ACTIVE,
    DECLINED,
    EXITED,
    FROZEN,
    BiddingStation,
    ReplayState,
)
from auction.results.folder_files import EVIDENCE
from repacker import Band
from repacker.support.limits import MAX_WHOLE


def may_be_cut(state: ReplayState, winner: BiddingStation) -> bool:
    """Say whether a reserve may still change a frozen price, so that it cannot stop a stage."""
    if winner.home is not Band.UHF:
        return False
    if state.settings["yardstick"] is not None or state.settings["reserve"] == "custom":
        return True
    return any(reserve < winner.price for reserve in _known_in_advance(state, winner))


def make_last_offers(state: ReplayState) -> None:
    """Offer each winner any reserve that is below its price. If it declines, it is impairing."""
    has_stopped = not state.having(*ACTIVE)
    reserves = _reserves(state, has_stopped)
    _compare_with_evidence(state, reserves)
    offers = {winner: reserve for winner, reserve in reserves.items() if reserve < winner.price}
    if not (offers and has_stopped):
        return
    state.airwaves.round += 1
    for winner, offer in offers.items():
        if _accepts(state, winner, offer):
            winner.price = winner.reserve = offer
            state.mark(winner, FROZEN, ACCEPTED)
        elif state.airwaves.ask(winner.station, Band.UHF).fits:
            state.exit(winner)
        else:
            state.gone[winner.station] = winner.price
            state.airwaves.leave(winner.station, winner.option)
            winner.option = Band.UHF
            winner.price = 0
            state.mark(winner, EXITED, DECLINED)
            state.unpacked.append(winner.station)
    state.tally()


def _accepts(state: ReplayState, winner: BiddingStation, offer: int) -> bool:
    if state.market.lacks("bidder"):  # so its answer is taken from the folder
        return state.next_row().get("reason") == ACCEPTED
    return state.accepts(winner, offer)


def _reserves(state: ReplayState, has_stopped: bool) -> dict[BiddingStation, int]:
    """Return the lowest reserve of each winner from UHF that has any."""
    winners = [winner for winner in state.having(FROZEN) if winner.home is Band.UHF]
    limits = {winner: _known_in_advance(state, winner) for winner in winners}
    if has_stopped and (cap := _yardstick(state)) is not None:
        for winner in winners:
            limits[winner].append(min(math.floor(cap * winner.volume), MAX_WHOLE))
    if has_stopped and state.settings["reserve"] == "custom":
        own = _in_evidence(state)
        if code := state.market.own_reserve:
            own = code.reserves([winner.station for winner in winners], state.view())
        for winner in winners:
            if winner.station in own:
                limits[winner].append(own[winner.station])
    return {winner: min(own) for winner, own in limits.items() if own}


def _known_in_advance(state: ReplayState, winner: BiddingStation) -> list[int]:
    """Return a station's reserves for each person and from a table, or failing that the folder."""
    settings = state.settings
    limits = []
    if settings["reserve_price"] is not None:
        people = state.market.stations[winner.station].population or 0
        limits.append(min(math.floor(Fraction(str(settings["reserve_price"])) * people), MAX_WHOLE))
    listed = state.market.inputs.listed_reserves
    if settings["reserve_prices"] and listed is None:
        recorded = state.run.evidence["reserves"][state.airwaves.stage - 1]
        if str(winner.station) in recorded:
            limits.append(recorded[str(winner.station)])
    elif listed and winner.station in listed:
        limits.append(listed[winner.station])
    return limits


def _yardstick(state: ReplayState) -> Fraction | None:
    """Return the factor times the median price per unit of volume of those who go off the air."""
    off_air = [winner for winner in state.having(FROZEN) if winner.option is Band.OFF_AIR]
    if state.settings["yardstick"] is None or not off_air:
        return None
    scores = sorted(Fraction(winner.price, winner.volume) for winner in off_air)
    median = (scores[len(scores) // 2] + scores[(len(scores) - 1) // 2]) / 2
    return Fraction(str(state.settings["yardstick"])) * median


def _in_evidence(state: ReplayState) -> dict[int, int]:
    """Return the reserves that the folder gives the present stage's winners."""
    by_stage = state.run.evidence.get("reserves")
    recorded = by_stage[state.airwaves.stage - 1] if by_stage else {}
    return {int(station): reserve for station, reserve in recorded.items()}


def _compare_with_evidence(state: ReplayState, reserves: dict[BiddingStation, int]) -> None:
    due = {winner.station: reserve for winner, reserve in reserves.items()}
    given = _in_evidence(state)
    for station in sorted(due.keys() | given.keys()):
        place = f"{EVIDENCE}: station {station} in stage {state.airwaves.stage}"
        compare(place, {"reserve": due.get(station)}, {"reserve": given.get(station)})
