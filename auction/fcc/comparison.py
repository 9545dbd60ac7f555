"""The paper's comparison of the clock with VCG (section 9)."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from auction.results.clearance import Clearance, Likeness
from auction.results.outcome import Outcome
from auction.rules.base_clock import exact
from repacker import InputError
from repacker.support import arguments

COMPARISON = "comparison.json"  # beside the folders of the two runs

# The keys of each run's summary that the comparison repeats.
_SHARED_FIGURES = ("winners", "cost", "value_loss", "impairing")
_CLOCK_FIGURES = (*_SHARED_FIGURES, "checks", "timeout_payments")
_VCG_FIGURES = (*_SHARED_FIGURES, "value_loss_bound", "cost_bounds")


class _VcgRange(NamedTuple):
    """The dollars between which a figure of the exact VCG auction is proved to lie."""

    low: int
    high: int


class _StationTerms(NamedTuple):
    """What must be the same for a station in two runs, if they solve the same problem."""

    facility_id: int
    value: int | None
    outcome_without_bidding: str | None  # None for a station that bid


def compare(clock: Outcome, vcg: Outcome) -> dict[str, Any]:
    """Return the clock's value loss and cost as ratios to VCG's.

    VCG's search may have stopped before a proof, so each ratio is a proved `[low, high]`. The two
    ends are equal once VCG is proved. None stands for a ratio without a finite value.

    If the clock loses less value than VCG's lower bound allows, the bound is wrong. It is then
    discarded, with a warning.

    Args:
        clock: A run of the clock auction.
        vcg: A run of the VCG auction on the same market.

    Returns:
        A dict with these keys:

        - `proved`: whether VCG's allocation and all its prices are proved.
        - `value_loss_ratio`, `cost_ratio`: the clock's figure over VCG's, as `[low, high]`.
        - `cost_ratio_best_found`: the clock's cost over the cost that the VCG run reports.
        - `comparable`, `caveat`: whether the clock bought what VCG did, and how the two differ.
        - `clock`, `vcg`: the main figures of each run's summary.
        - `seconds`: how long each run took, or None if that is not known.

    Raises:
        InputError: If either is not an `Outcome`, or the second is not a VCG run.
    """
    arguments.instance(clock, "clock", Outcome)
    arguments.instance(vcg, "vcg", Outcome)
    if vcg.summary["mechanism"] != "vcg":
        raise InputError("the second run must be a VCG run")

    vcg_loss = _VcgRange(vcg.summary["value_loss_bound"], _least_loss_found(clock, vcg))
    vcg_cost = _VcgRange(*vcg.summary["cost_bounds"])
    bound_is_refuted = vcg_loss.low > vcg_loss.high
    if bound_is_refuted:
        warnings.warn(
            f"discarded VCG's bound of {vcg_loss.low:,}, as the clock loses only {vcg_loss.high:,}",
            stacklevel=2,
        )
        vcg_loss = _VcgRange(0, vcg_loss.high)
        vcg_cost = _VcgRange(0, _sum_of_opening_offers(vcg))

    likeness = Likeness([_clearance(clock)], [_clearance(vcg)])
    return {
        "proved": vcg.summary["optimal"] and not bound_is_refuted,
        "value_loss_ratio": _ratio_range(clock.value_loss, vcg_loss),
        "cost_ratio": _ratio_range(clock.cost, vcg_cost),
        "cost_ratio_best_found": _ratio(clock.cost, vcg.cost),
        "clock": _figures(clock.summary, _CLOCK_FIGURES),
        "vcg": _figures(vcg.summary, _VCG_FIGURES),
        "comparable": likeness.is_comparable,
        "caveat": likeness.caveat("VCG"),
        "seconds": {"clock": clock.timing.get("seconds"), "vcg": vcg.timing.get("seconds")},
    }


def _figures(summary: Mapping[str, object], keys: Iterable[str]) -> dict[str, object]:
    return {key: summary[key] for key in keys}


def _clearance(run: Outcome) -> Clearance:
    return Clearance.of_run(run.summary, run.rows["stations"])


def _least_loss_found(clock: Outcome, vcg: Outcome) -> int:
    """Return the least value loss of any known plan for VCG's problem, which may be the clock's."""
    if not clock.summary["cancelled"] and _same_problem(clock, vcg):
        return min(vcg.value_loss, clock.value_loss)
    return vcg.value_loss


def _same_problem(clock: Outcome, vcg: Outcome) -> bool:
    """Say whether the clock's plan is one that VCG could have chosen."""
    return (
        clock.summary["max_channel"] <= vcg.summary["max_channel"]
        and not clock.summary["settings"]["vhf"]
        and _terms(clock) == _terms(vcg)
    )


def _terms(run: Outcome) -> list[_StationTerms]:
    """Return the terms on which each station was in the run."""
    terms = []
    for row in run.rows["stations"]:
        outcome = row["outcome"] if row["status"] == "did_not_bid" else None
        terms.append(_StationTerms(row["facility_id"], row["value"], outcome))
    return terms


def _sum_of_opening_offers(run: Outcome) -> int:
    """Return what it would cost to buy every station at the opening base price."""
    total_volume = sum(row["volume"] or 0 for row in run.rows["stations"])
    opening_price = run.summary["settings"]["opening_price"]
    return int(exact(opening_price) * total_volume)


def _ratio_range(clock_figure: int, vcg_range: _VcgRange) -> list[float | None]:
    """Return the lowest and the highest that the ratio of the clock's figure to VCG's can be."""
    return [_ratio(clock_figure, vcg_range.high), _ratio(clock_figure, vcg_range.low)]


def _ratio(numerator: int, denominator: int) -> float | None:
    """Return the ratio, which is 1 if both are 0, and None if only the denominator is."""
    if denominator:
        return numerator / denominator
    return None if numerator else 1.0
