"""Stages along the FCC's band plan, and the final stage rule."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, Protocol

from auction.engine import status
from auction.engine.state import ACTIVE, StageAbandoned, State, Status

BAND_PLAN: Mapping[int, int] = MappingProxyType(  # MHz cleared: highest channel left to TV
    {126: 29, 114: 31, 108: 32, 84: 36, 78: 38, 72: 39, 60: 41, 48: 43, 42: 44}
)
FIXED_COSTS = 1_750_000_000 + 210_000_000  # the relocation fund and the FCC's expenses


@dataclass(frozen=True)
class Stage:
    max_channel: int
    revenue: int | None = None
    fixed_costs: int = FIXED_COSTS

    def covers(self, cost: int) -> bool:
        """The final stage rule."""
        return self.revenue is not None and cost + self.fixed_costs <= self.revenue


class StageResult(NamedTuple):
    stage: Stage
    rounds: int
    winners: int
    cost: int
    result: str  # closed, failed, abandoned, or continued where there is no revenue to meet


class Arena(Protocol):
    def prepare(self, state: State, number: int, stage: Stage) -> None:
        """Set the checkers for the stage's channels, and pack the stations that do not bid."""

    def play(self, state: State) -> None:
        """Run the clock to the end of the stage."""


def run_stages(
    state: State, arena: Arena, stages: Sequence[Stage], early_stopping: bool
) -> list[StageResult]:
    """Run stages until one closes the auction. If the last does not, the auction is cancelled."""
    results: list[StageResult] = []
    for number, stage in enumerate(stages, 1):
        arena.prepare(state, number, stage)
        if number > 1:
            status.reopen(state)
            state.clock = max((p.clock for p in state.having(*ACTIVE)), default=state.clock)
        if early_stopping and stage.revenue is not None:
            state.ceiling = stage.revenue - stage.fixed_costs
        try:
            state.stop_if_hopeless()
            arena.play(state)
        except StageAbandoned:
            state.tally()
        cost = state.cost(Status.PROVISIONAL_WINNER)
        if stage.revenue is None:
            result = "closed" if number == len(stages) else "continued"
        elif any(state.having(*ACTIVE)):
            result = "abandoned"
        else:
            result = "closed" if stage.covers(cost) else "failed"
        winners = len(list(state.having(Status.PROVISIONAL_WINNER)))
        results.append(StageResult(stage, state.airwaves.round, winners, cost, result))
        if result == "closed":
            break
    return results
