"""What the reader of a clock auction's result should be told before trusting it."""

from collections.abc import Mapping, Sequence
from typing import Any

from auction.bidders import Truthful
from auction.fcc.opening import commitments
from auction.fcc.stages import StageResult
from auction.market.market import Market
from auction.settings import Settings
from repacker.checker import EFFORTS

TIMEOUTS = "of the cost rests on timeouts"  # the words by which that notice can be recognised
_DOUBTFUL_SHARE = 0.1  # of the cost; with more on timeouts, a run measures its checker too
_OTHER_UNITS_FACTOR = 1000  # an amount that falls short by this factor was hardly meant as dollars


def result_notices(
    market: Market, settings: Settings, summary: Mapping[str, Any], stages: Sequence[StageResult]
) -> list[str]:
    """Return the warnings that the result calls for, if any."""
    return [
        *_no_bidders_warning(market, summary),
        *_tiny_amount_warning(settings, stages),
        *_timeout_warning(summary, settings),
    ]


def _no_bidders_warning(market: Market, summary: Mapping[str, Any]) -> list[str]:
    """Warn if some stations may bid, but their values are so high that none would."""
    if summary["bidders"] or market.licences.keys() <= market.uninterested:
        return []
    if commitments(market, Truthful()):  # so it is not their values that keep them out
        return []
    return [
        "warning: no eligible station takes part, as the values exceed every opening price; "
        "check their units, and --opening-price"
    ]


def _tiny_amount_warning(settings: Settings, stages: Sequence[StageResult]) -> list[str]:
    """Warn of the first budget or revenue that seems to be in other units than dollars."""
    budget = settings["budget"]
    if budget is not None and _is_tiny(int(budget), needed=stages[-1].cost):
        return [f"warning: --budget is read as dollars, and is only ${budget:,}"]
    for number, result in enumerate(stages, 1):
        revenue = result.stage.revenue
        if revenue is not None and _is_tiny(revenue, needed=result.cost + result.stage.fixed_costs):
            return [
                f"warning: --revenues are read as dollars, with commas between the stages, "
                f"and that of stage {number} is only ${revenue:,}"
            ]
    return []


def _is_tiny(amount: int, needed: int) -> bool:
    """Say whether an amount above 0 falls so far short that it was hardly meant as dollars."""
    return 0 < amount * _OTHER_UNITS_FACTOR < needed


def _timeout_warning(summary: Mapping[str, Any], settings: Settings) -> list[str]:
    """Warn if much of the cost rests on timeouts."""
    share = summary["timeout_payments"] / max(summary["cost"], 1)
    if share <= _DOUBTFUL_SHARE:
        return []
    remedy = _timeout_remedy(settings)
    return [f"{share:.0%} {TIMEOUTS}, and may be too high; {remedy} decides more"]


def _timeout_remedy(settings: Settings) -> str:
    """Return the flag with which fewer checks would run out."""
    if settings["checker"] != "portfolio":
        return "--checker portfolio"
    if settings["timeout"] is not None:
        return "a longer --timeout"
    if settings["effort"] == "exact":  # where only first to finish cuts a check off
        return "--bid-processing fcc"
    efforts = list(EFFORTS)
    effort = settings["effort"] or "standard"
    next_effort = efforts[efforts.index(effort) + 1]
    return f"--effort {next_effort}"
