"""What the reader of a clock auction's result should be told before trusting it."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from auction.columns import Row
from auction.fcc.opening import commitments
from auction.fcc.stage_runner import StageRunner
from auction.market.market import Market
from auction.rules.bidders import Truthful
from auction.settings import Settings
from repacker.checker import EFFORTS
from repacker.support.errors import quoted

TIMEOUTS = "of the cost rests on timeouts"  # the words by which that notice can be recognised
_DOUBTFUL_SHARE = 0.1  # of the cost; with more on timeouts, a run measures its checker too
_OTHER_UNITS_FACTOR = 1000  # an amount that falls short by this factor was hardly meant as dollars


def result_notices(
    runner: StageRunner, summary: Mapping[str, Any], stages: Sequence[Row]
) -> list[str]:
    """Return the warnings that the result calls for, given the rows of its stages."""
    market = runner.market
    settings = runner.settings
    impairing = {station for each in runner.impairments for station in each.stations}
    return [
        *_no_bidders_warning(market, summary),
        *_barred_area_warning(market, impairing),
        *_tiny_amount_warning(settings, stages),
        *_timeout_warning(summary, settings),
        *_failed_stage_warnings(settings, stages),
    ]


def _barred_area_warning(market: Market, impairing: Collection[int]) -> list[str]:
    """Warn of the areas that have impairing stations, and no station that may bid to make room."""
    facts = market.stations
    impaired = {facts[station].dma for station in impairing if facts[station].country == "US"}
    barred = impaired - {facts[station].dma for station in market.licences}
    if not barred:
        return []
    names = [quoted(area) if area else "the stations without an area" for area in sorted(barred)]
    remedy = "only the real auction's bidders may"
    if not market.real_auction:
        remedy = "check the station table's Eligible and Volume columns"
    return [
        f"warning: there are impairing stations in {' and '.join(names)}, where none of the "
        f"stations may bid; {remedy}"
    ]


def _failed_stage_warnings(settings: Settings, stages: Sequence[Row]) -> list[str]:
    """Warn of each stage that might have closed the auction, but for its timeouts."""
    warnings = []
    for stage in stages:
        if not may_have_failed_for_timeouts(stage, settings["budget"]):
            continue
        effect = "went on to clear less"
        if stage is stages[-1]:
            effect = "was canceled"
        warnings.append(
            f"warning: stage {stage['stage']} fell short by no more than its dollars on timeouts, "
            f"so timeouts may be why the auction {effect}; {_timeout_remedy(settings)} decides more"
        )
    return warnings


def may_have_failed_for_timeouts(stage: Row, budget: Any) -> bool:
    """Say whether a stage fell short by no more than its dollars on timeouts."""
    return bool(0 < shortfall_of(stage, budget) <= stage["timeout_payments"])


def shortfall_of(stage: Row, budget: Any) -> int:
    """Return the dollars by which a stage's cost passed what its revenue or the budget allowed."""
    if budget is not None and stage["result"] == "failed":
        return int(stage["cost"] - budget)
    return int(stage["shortfall"] or 0)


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


def _tiny_amount_warning(settings: Settings, stages: Sequence[Row]) -> list[str]:
    """Warn of the first budget or revenue that seems to be in other units than dollars."""
    budget = settings["budget"]
    if budget is not None and _is_tiny(int(budget), needed=stages[-1]["cost"]):
        return [f"warning: --budget is read as dollars, and is only ${budget:,}"]
    for stage in stages:
        if stage["revenue"] is not None and _is_tiny(stage["revenue"], needed=stage["to_cover"]):
            return [
                f"warning: --revenues are read as dollars, with commas between the stages, "
                f"and that of stage {stage['stage']} is only ${stage['revenue']:,}"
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
