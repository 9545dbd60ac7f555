"""Running stages until one meets the final stage rule."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

from auction.engine import status
from auction.engine.state import ACTIVE, StageAbandoned, State, Status
from auction.fcc.stage_runner import StageRunner
from auction.rules.band_plan import Stage

# A stage is "continued" where it has no revenue to meet, and another stage follows.
Ending = Literal["closed", "failed", "abandoned", "continued"]


class StageResult(NamedTuple):
    """How a stage ended."""

    stage: Stage
    rounds: int
    winners: int  # the number of provisional winners at its end
    cost: int  # the sum of their prices
    result: Ending
    prices: Mapping[int, int]  # those winners' prices, by station

    @classmethod
    def of(cls, state: State, stage: Stage, ending: Ending) -> "StageResult":
        """Return the result of a stage that ends in this state."""
        winners = state.having(Status.PROVISIONAL_WINNER)
        prices = {winner.station: winner.price for winner in winners}
        return cls(stage, state.airwaves.round, len(prices), sum(prices.values()), ending, prices)


def run_stages(
    state: State, runner: StageRunner, stages: Sequence[Stage], early_stopping: bool
) -> list[StageResult]:
    """Run stages until one closes the auction. If the last does not, the auction is cancelled."""
    results = []
    for number, stage in enumerate(stages, 1):
        is_last = number == len(stages)
        runner.prepare(state, number, stage)
        _set_cost_limits(state, stage, is_last, early_stopping)
        if number > 1:
            _reopen(state)
        try:
            state.stop_if_hopeless()
            runner.play(state)
        except StageAbandoned:
            state.tally()
        ending = _ending(state, stage, is_last)
        results.append(StageResult.of(state, stage, ending))
        if ending == "closed":
            break
    return results


def _set_cost_limits(state: State, stage: Stage, is_last: bool, early_stopping: bool) -> None:
    """Tell the state at what frozen payments the stage can no longer close the auction."""
    if stage.revenue is None:
        affordable = -1  # no cost is low enough, so any later stage is sure to be run
    else:
        affordable = stage.revenue - stage.fixed_costs
        if early_stopping:
            state.abandons_above = affordable
    state.reopens_above = None if is_last else affordable
    state.will_reopen = not is_last and affordable < 0


def _reopen(state: State) -> None:
    """Open a later stage, in which whoever may now fit waits for its catch-up point.

    The clock goes back to the highest of those points.
    """
    remaining = state.having(Status.PROVISIONAL_WINNER, *ACTIVE)
    for participant, _, without_visitors in status.prospects(state, remaining):
        if not state.is_final(without_visitors):
            state.mark(participant, Status.PENDING_CATCH_UP, "new stage")
            continue
        was_winner = participant.status is Status.PROVISIONAL_WINNER
        is_unchanged = was_winner and participant.reason == without_visitors.verdict.value
        if not is_unchanged:  # not `freeze`, since its catch-up point stands
            state.refuse(participant, Status.PROVISIONAL_WINNER, without_visitors)
    catch_up_points = [participant.catch_up_point for participant in state.having(*ACTIVE)]
    state.clock = max(catch_up_points, default=state.clock)


def _ending(state: State, stage: Stage, is_last: bool) -> Ending:
    """Apply the final stage rule to a stage whose bidding has stopped."""
    if stage.revenue is None:
        return "closed" if is_last else "continued"
    if any(state.having(*ACTIVE)):
        return "abandoned"
    if stage.covers(state.cost(Status.PROVISIONAL_WINNER)):
        return "closed"
    return "failed"
