"""The offers of a round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from auction.engine.state import Participant, State
from auction.rules.scoring import Scoring
from repacker import Band


class OfferRule(Protocol):
    """An offer rule turns a round's reading of the clock into each station's offers."""

    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        """Prepare the round's offers. This is called once a round, before any bid."""

    def offers(self, state: State, participant: Participant) -> Mapping[Band, int]:
        """Return the offer for each option still open to the station, and 0 for its home band."""

    def offered_score(self, state: State, participant: Participant) -> float:
        """Return the offer for the option that it holds, per unit of volume and before rounding."""


@dataclass
class ScoredOffers:
    """Offers one option, going off the air, at the price that a scoring rule gives the clock."""

    scoring: Scoring
    _round_score: float = 0.0  # the clock as a float, converted once a round

    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        self._round_score = float(state.clock)

    def offers(self, state: State, participant: Participant) -> Mapping[Band, int]:
        offer = self.scoring.offer(
            participant.station, state.clock, state.rejected, participant.price
        )
        return {Band.OFF_AIR: offer, participant.home: 0}

    def offered_score(self, state: State, participant: Participant) -> float:
        return self._round_score
