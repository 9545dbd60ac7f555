"""The clock against VCG in words, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from auction.report.caveats import other_result
from auction.report.text import Headline, interval, percent, ratio_words


def ratios(comparison: Mapping[str, Any]) -> list[Headline]:
    """The labeled ratios of what `auction.compare` returns, and what qualifies them."""
    cost_ratio = interval(comparison["cost_ratio"])
    if not comparison["proved"]:
        best_found = ratio_words(comparison["cost_ratio_best_found"])
        cost_ratio += f" ({best_found} with the best plans found)"

    clock = comparison["clock"]
    vcg = comparison["vcg"]
    timeout_share = clock["timeout_payments"] / max(clock["cost"], 1)
    impairing = f"clock {clock['impairing']:,}, VCG {vcg['impairing']:,}"
    lines = [
        Headline("Value-loss ratio", interval(comparison["value_loss_ratio"])),
        Headline("Cost ratio", cost_ratio),
        Headline("On timeouts", f"{percent(timeout_share)} of the clock's cost"),
        Headline("Impairing", impairing),
    ]
    if comparison["caveat"]:
        lines.append(Headline("Caveat", caveat_sentence(comparison)))
    return lines


def caveat_sentence(comparison: Mapping[str, Any]) -> str:
    """How what the clock bought differs from what VCG did, in a comparison that has a caveat."""
    return other_result("The clock", comparison["caveat"]) + "."
