"""The paper's comparison of the clock with VCG (section 9)."""

from typing import Any

from auction.outcome import Outcome


def compare(clock: Outcome, vcg: Outcome) -> dict[str, Any]:
    """The clock's value loss and cost as ratios to VCG's, each as proved `[low, high]`.

    The two ends are equal once VCG is proved. None stands for a ratio without a finite value.
    """
    losses = (vcg.summary["value_loss_bound"], min(vcg.value_loss, clock.value_loss))
    if clock.summary["cancelled"]:
        losses = (vcg.summary["value_loss_bound"], vcg.value_loss)
    costs = vcg.summary["cost_bounds"]
    figures = ("winners", "cost", "value_loss")
    return {
        "proved": vcg.summary["optimal"],
        "value_loss_ratio": [ratio(clock.value_loss, loss) for loss in reversed(losses)],
        "cost_ratio": [ratio(clock.cost, cost) for cost in reversed(costs)],
        "cost_ratio_best_found": ratio(clock.cost, vcg.cost),
        "clock": {key: clock.summary[key] for key in (*figures, "checks")},
        "vcg": {key: vcg.summary[key] for key in (*figures, "value_loss_bound", "cost_bounds")},
        "seconds": {"clock": clock.timing.get("seconds"), "vcg": vcg.timing.get("seconds")},
    }


def ratio(top: int, bottom: int) -> float | None:
    return top / bottom if bottom else None if top else 1.0
