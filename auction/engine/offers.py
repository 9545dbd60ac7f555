"""The offers of a round."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

from auction.engine.state import Participant, State
from auction.scoring import Scoring
from repacker import Band


class OfferRule(Protocol):
    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        """Price the round."""

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        """The offer for each option still open to the station, and 0 for its home band."""

    def offered_score(self, state: State, p: Participant) -> float:
        """The offer for the option that it holds, per unit of volume and before rounding."""


@dataclass
class ScoredOffers:
    """One option, off the air, at the price that the scoring rule reads from the clock."""

    scoring: Scoring
    _score: float = 0.0

    def open_round(self, state: State, in_play: Sequence[Participant]) -> None:
        self._score = float(state.clock)

    def offers(self, state: State, p: Participant) -> Mapping[Band, int]:
        offer = self.scoring.offer(p.station, state.clock, state.rejected, p.price)
        return {Band.OFF_AIR: offer, p.home: 0}

    def offered_score(self, state: State, p: Participant) -> float:
        return self._score
