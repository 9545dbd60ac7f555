"""The clock against VCG in words, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from auction.report.text import interval, percent


def ratios(comparison: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The labelled ratios of what `auction.compare` returns, and what qualifies them."""
    cost = interval(comparison["cost_ratio"])
    if not comparison["proved"]:
        best_found = interval([comparison["cost_ratio_best_found"]] * 2)
        cost += f" ({best_found} with the best plans found)"
    clock, vcg = comparison["clock"], comparison["vcg"]
    share = clock["timeout_payments"] / max(clock["cost"], 1)
    impairing = f"clock {clock['impairing']:,}, VCG {vcg['impairing']:,}"
    if clock["impairing"] != vcg["impairing"]:
        impairing += ": they differ, so the costs are not for the same result"
    return [
        ("Value-loss ratio", interval(comparison["value_loss_ratio"])),
        ("Cost ratio", cost),
        ("On timeouts", f"{percent(share)} of the clock's cost"),
        ("Impairing", impairing),
    ]
