"""Choosing the best design on a study's seeds, and judging it on fresh ones.

The best of many looks better than it is on the seeds that chose it, so those give no figure here.
"""

from collections.abc import Collection, Sequence
from typing import Any

from auction.outcome import Row
from auction.study import tables

CHOICE = "choice.json"


def admissible(treatments: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """The designs that impair no more than the baseline over the seeds, nor cancel more often.

    Either would make a design look cheap. The baseline is the first of them.
    """
    runs = tables.runs_by_treatment(treatments, rows)
    baseline_runs = runs[treatments[0]].values()
    return [name for name in treatments if _does_as_much(runs[name].values(), baseline_runs)]


def best_design(treatments: Sequence[str], rows: Sequence[Row], least: str) -> str:
    """The admissible design with the least mean of a measure. A tie goes to the earlier."""
    runs = tables.runs_by_treatment(treatments, rows)
    return min(admissible(treatments, rows), key=lambda name: _total(runs[name].values(), least))


def confirmed(baseline: str, design: str, rows: Sequence[Row], least: str) -> dict[str, Any]:
    """Compare the design with the baseline on the rows of the fresh seeds.

    It is a gain if the whole interval is below the baseline, and the design is still admissible.
    """
    if design == baseline:
        return {"ratio": 1.0, "low": 1.0, "high": 1.0, "gain": False}
    comparison = {
        row["measure"]: row for row in tables.paired_differences([baseline, design], rows)
    }
    fresh = comparison[least]
    if fresh["ratio"] is None:  # the baseline has 0 on some seed
        is_lower = fresh["difference_high"] is not None and fresh["difference_high"] < 0
    else:
        is_lower = fresh["ratio_high"] is not None and fresh["ratio_high"] < 1
    return {
        "ratio": fresh["ratio"],
        "low": fresh["ratio_low"],
        "high": fresh["ratio_high"],
        "gain": is_lower and design in admissible([baseline, design], rows),
        "comparison": list(comparison.values()),
    }


def _does_as_much(runs: Collection[Row], baseline_runs: Collection[Row]) -> bool:
    return all(
        _total(runs, column) <= _total(baseline_runs, column)
        for column in ("impairing", "cancelled")
    )


def _total(runs: Collection[Row], column: str) -> int:
    return sum(run[column] for run in runs)
