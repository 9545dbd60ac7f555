"""Running stages until one meets the final stage rule."""

from collections.abc import Mapping
from typing import NamedTuple

from auction.engine import status
from auction.engine.budget import meet_budget
from auction.engine.state import ACTIVE, StageAbandoned, State, Status
from auction.fcc.stage_runner import StageRunner
from auction.results.columns import Ending
from auction.rules.revenue import Account, RevenueModel
from auction.settings.declared import Settings
from auction.settings.derived import fixed_costs_of


class StageResult(NamedTuple):
    """How a stage ended."""

    max_channel: int
    rounds: int
    prices: Mapping[int, int]  # of the provisional winners at its end, by station
    first_revenue: int | None  # what it was expected to bring, as it opened
    account: Account
    result: Ending


def run_stages(state: State, runner: StageRunner, revenue_of: RevenueModel) -> list[StageResult]:
    """Run stages until one closes the auction. If the last does not, the auction is canceled."""
    targets = runner.market.targets
    fixed_costs = fixed_costs_of(runner.settings)
    results = []
    for number, max_channel in enumerate(targets, 1):
        is_last = number == len(targets)
        runner.prepare(state, number, max_channel)
        first_revenue = revenue_of(runner.view(number))
        _set_cost_limits(state, first_revenue, runner.settings, is_last)
        state.appraise()
        if number > 1:
            _reopen(state)
        try:
            state.stop_if_hopeless()
            runner.play(state)
        except StageAbandoned:
            state.tally()
        runner.offer_reserves(state)
        prices = _frozen_prices(state)
        revenue = revenue_of(runner.view(number, prices))
        account = Account.of(revenue, sum(prices.values()), fixed_costs)
        ending = _ending(state, account, runner.settings, is_last)
        prices = _frozen_prices(state)  # which a budget may have lowered
        rounds = state.airwaves.round
        results.append(StageResult(max_channel, rounds, prices, first_revenue, account, ending))
        if ending == "closed":
            break
    return results


def _frozen_prices(state: State) -> dict[int, int]:
    return {winner.station: winner.price for winner in state.having(Status.PROVISIONAL_WINNER)}


def _set_cost_limits(state: State, revenue: int | None, settings: Settings, is_last: bool) -> None:
    """Tell the state at what frozen payments the stage can no longer close the auction."""
    state.abandons_above = None
    affordable = -1  # without a revenue no cost is low enough, so any later stage is sure to be run
    if revenue is not None:
        affordable = revenue - fixed_costs_of(settings)
        if settings["early_stopping"]:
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


def _ending(state: State, account: Account, settings: Settings, is_last: bool) -> Ending:
    """Apply the final stage rule to a stage whose bidding has stopped, or else meet any budget."""
    if state.having(*ACTIVE):
        return "abandoned"
    if account.revenue is not None:
        return "failed" if account.shortfall else "closed"
    if not is_last:
        return "continued"
    if settings["budget"] is None or meet_budget(state, int(settings["budget"])):
        return "closed"
    return "failed"
