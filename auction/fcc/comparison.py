"""The paper's comparison of the clock with VCG (section 9)."""

import warnings
from typing import Any

from auction.outcome import Outcome
from auction.scoring import OPENING_BASE_PRICE
from repacker import InputError, arguments

COMPARISON = "comparison.json"  # beside the folders of the two runs


def compare(clock: Outcome, vcg: Outcome) -> dict[str, Any]:
    """The clock's value loss and cost as ratios to VCG's, each as proved `[low, high]`.

    The two ends are equal once VCG is proved. None stands for a ratio without a finite value. Takes
    the two runs and returns a dict; raises `InputError` if the second is not a VCG run.
    """
    arguments.instance(clock, "clock", Outcome)
    if arguments.instance(vcg, "vcg", Outcome).summary["mechanism"] != "vcg":
        raise InputError("the second run must be a VCG run")
    floor, costs = vcg.summary["value_loss_bound"], vcg.summary["cost_bounds"]
    cleared = not clock.summary["cancelled"] and _same_problem(clock, vcg)
    losses = (floor, min(vcg.value_loss, clock.value_loss) if cleared else vcg.value_loss)
    refuted = floor > losses[1]
    if refuted:
        words = f"discarded VCG's bound of {floor:,}, as the clock loses only {losses[1]:,}"
        warnings.warn(words, stacklevel=2)
        losses, costs = (0, losses[1]), (0, _opening_offers(vcg))
    figures = ("winners", "cost", "value_loss", "impairing")
    return {
        "proved": vcg.summary["optimal"] and not refuted,
        "value_loss_ratio": [ratio(clock.value_loss, loss) for loss in reversed(losses)],
        "cost_ratio": [ratio(clock.cost, cost) for cost in reversed(costs)],
        "cost_ratio_best_found": ratio(clock.cost, vcg.cost),
        "clock": {key: clock.summary[key] for key in (*figures, "checks", "timeout_payments")},
        "vcg": {key: vcg.summary[key] for key in (*figures, "value_loss_bound", "cost_bounds")},
        "seconds": {"clock": clock.timing.get("seconds"), "vcg": vcg.timing.get("seconds")},
    }


def _same_problem(clock: Outcome, vcg: Outcome) -> bool:
    """Whether the clock's plan is one that VCG could have chosen."""

    def terms(run: Outcome) -> list[tuple[object, ...]]:
        return [
            (row["facility_id"], row["value"], row["status"] == "did_not_bid" and row["outcome"])
            for row in run.rows["stations"]
        ]

    return (
        clock.summary["max_channel"] <= vcg.summary["max_channel"]
        and not clock.summary["settings"]["vhf"]
        and terms(clock) == terms(vcg)
    )


def _opening_offers(run: Outcome) -> int:
    return sum(OPENING_BASE_PRICE * (row["volume"] or 0) for row in run.rows["stations"])


def ratio(top: int, bottom: int) -> float | None:
    return top / bottom if bottom else None if top else 1.0
