"""Running stages until one meets the final stage rule."""

from collections.abc import Sequence
from typing import NamedTuple

from auction.band_plan import Stage
from auction.engine import status
from auction.engine.state import ACTIVE, StageAbandoned, State, Status
from auction.fcc.stage_runner import StageRunner


class StageResult(NamedTuple):
    stage: Stage
    rounds: int
    winners: int
    cost: int
    result: str  # closed, failed, abandoned, or continued where there is no revenue to meet


def run_stages(
    state: State, runner: StageRunner, stages: Sequence[Stage], early_stopping: bool
) -> list[StageResult]:
    """Run stages until one closes the auction. If the last does not, the auction is cancelled."""
    results: list[StageResult] = []
    for number, stage in enumerate(stages, 1):
        runner.prepare(state, number, stage)
        covered = -1 if stage.revenue is None else stage.revenue - stage.fixed_costs
        state.reopens_above = None if number == len(stages) else covered
        state.will_reopen = number < len(stages) and covered < 0
        if number > 1:
            _reopen(state)
            state.clock = max((p.clock for p in state.having(*ACTIVE)), default=state.clock)
        if early_stopping and stage.revenue is not None:
            state.ceiling = covered
        try:
            state.stop_if_hopeless()
            runner.play(state)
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


def _reopen(state: State) -> None:
    """In a new stage, whoever may now fit waits for the clock to come down to its own point."""
    for p, _, ever in status.prospects(state, state.having(Status.PROVISIONAL_WINNER, *ACTIVE)):
        if not state.is_final(ever):
            state.mark(p, Status.PENDING_CATCH_UP, "new stage")
        elif p.status is not Status.PROVISIONAL_WINNER or p.reason != ever.verdict.value:
            state.refuse(p, Status.PROVISIONAL_WINNER, ever)  # its point stands
        else:
            state.keep_proof(p, ever)
