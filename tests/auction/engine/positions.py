"""Positions in the middle of an auction, set up by hand."""

import repacker
from auction.engine.airwaves import Airwaves
from auction.engine.state import Participant, State
from auction.rules.bidders import Licence
from repacker import Band
from repacker.plan import Plan

OFF, LOW, HIGH, UHF = Band


class Offers90:
    """Offers $90 for each option from the one held upwards."""

    def open_round(self, state, in_play):
        pass

    def offers(self, state, participant):
        options = [band for band in (OFF, HIGH) if participant.option <= band < participant.home]
        return dict.fromkeys(options, 90) | {participant.home: 0}

    def offered_score(self, state, participant):
        return 90


def position(small, homes, on_air, bidder):
    """Each station in `homes` bids, and has accepted $100 for the band that it is in."""
    checkers, participants = {}, []
    for band in (HIGH, UHF):
        channels = dict.fromkeys(small.domains, band.channels(29))
        checkers[band] = repacker.make_checker(small.constraints.restrict(channels))
    airwaves = Airwaves(checkers)
    for band in checkers:
        airwaves.plans[band] = Plan({s: c for s, c in on_air.items() if Band.of(c) is band})
    for s, home in homes.items():
        held = Band.of(on_air[s]) if s in on_air else OFF
        participants.append(Participant(Licence(s, home, {}), 100, 100, held))
    return State(participants, airwaves, bidder, seed=1, clock=90)
