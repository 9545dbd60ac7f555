"""What the reader of a clock auction's result should be told before trusting it."""

from collections.abc import Mapping, Sequence
from typing import Any

from auction.bidders import Truthful
from auction.fcc.opening import commitments
from auction.fcc.stages import StageResult
from auction.market.market import Market
from auction.settings import Settings
from repacker.checker import EFFORTS

TIMEOUTS = "of the cost rests on timeouts"
_DOUBTFUL_SHARE = 0.1  # of the cost; with more on timeouts, a run measures its checker too
_OTHER_UNITS = 1000  # an amount that falls short by this factor was hardly meant as dollars


def result_notices(
    market: Market, settings: Settings, summary: Mapping[str, Any], stages: Sequence[StageResult]
) -> list[str]:
    notices = []
    if market.licences and not summary["bidders"] and not commitments(market, Truthful()):
        notices.append(
            "warning: no eligible station takes part, as the values exceed every opening price; "
            "check their units"
        )
    return notices + _tiny_amounts(settings, stages) + _timeout_warning(summary, settings)


def _tiny_amounts(settings: Settings, stages: Sequence[StageResult]) -> list[str]:
    budget = settings["budget"]
    if budget is not None and 0 < int(budget) * _OTHER_UNITS < stages[-1].cost:
        return [f"warning: --budget is read as dollars, and is only ${budget:,}"]
    for number, result in enumerate(stages, 1):
        revenue = result.stage.revenue or 0
        if 0 < revenue * _OTHER_UNITS < result.cost + result.stage.fixed_costs:
            return [
                f"warning: --revenues are read as dollars, with commas between the stages, "
                f"and that of stage {number} is only ${revenue:,}"
            ]
    return []


def _timeout_warning(summary: Mapping[str, Any], settings: Settings) -> list[str]:
    share = summary["timeout_payments"] / max(summary["cost"], 1)
    if share <= _DOUBTFUL_SHARE:
        return []
    if settings["checker"] != "portfolio":
        remedy = "--checker portfolio"
    elif settings["timeout"] is not None:
        remedy = "a longer --timeout"
    elif settings["effort"] == "exact":  # where only first to finish cuts a check off
        remedy = "--bid-processing fcc"
    else:
        efforts = list(EFFORTS)
        remedy = f"--effort {efforts[efforts.index(settings['effort'] or 'standard') + 1]}"
    return [f"{share:.0%} {TIMEOUTS}, and may be too high; {remedy} decides more"]
