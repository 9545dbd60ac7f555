"""Choosing the best design on a study's seeds, and judging it on fresh ones.

The best of many looks better than it is on the seeds that chose it, so those give no figure here.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from auction.results.columns import Row
from auction.study import tables

CHOICE = "choice.json"
# The column of `comparison.csv` from which each ratio of a choice comes.
_RATIO_COLUMNS = {
    "ratio_of_means": "ratio_of_means",
    "ratio_of_means_low": "ratio_of_means_low",
    "ratio_of_means_high": "ratio_of_means_high",
    "ratio": "ratio",
    "low": "ratio_low",
    "high": "ratio_high",
}


def passed_over(treatments: Sequence[str], rows: Sequence[Row]) -> dict[str, str]:
    """The designs that did not buy what the baseline did, each with how it differs."""
    differing = {}
    for name, pairing in tables.pairings(treatments, rows).items():
        likeness = pairing.likeness
        if name != treatments[0] and not likeness.is_comparable:
            differing[name] = likeness.mark
    return differing


def caveat(of_fresh_seeds: str, left_out: Mapping[str, str]) -> str:
    """All that qualifies a choice: the chosen design's own caveat, and why any was passed over."""
    parts = [of_fresh_seeds] if of_fresh_seeds else []
    for mark, count in Counter(left_out.values()).items():
        parts.append(f"{count:,} passed over ({mark})")
    return "; ".join(parts)


def best_design(treatments: Sequence[str], rows: Sequence[Row], least: str) -> str:
    """The design with the least mean of a measure, of those that are not passed over.

    A tie goes to the earlier.
    """
    runs = tables.runs_by_treatment(treatments, rows)
    left_out = passed_over(treatments, rows)
    candidates = [name for name in treatments if name not in left_out]
    return min(candidates, key=lambda name: sum(run[least] for run in runs[name].values()))


def confirmed(baseline: str, design: str, rows: Sequence[Row], least: str) -> dict[str, Any]:
    """Compare the design with the baseline on the rows of the fresh seeds.

    It is a gain if the two are still comparable, and the ratio of the means is surely below 1.
    """
    if design == baseline:
        return {**dict.fromkeys(_RATIO_COLUMNS, 1.0), "gain": False, "caveat": ""}
    comparison = tables.paired_differences([baseline, design], rows)
    (fresh,) = (row for row in comparison if row["measure"] == least)
    high = fresh["ratio_of_means_high"]
    return {
        **{key: fresh[column] for key, column in _RATIO_COLUMNS.items()},
        "gain": fresh["comparable"] and high is not None and high < 1,
        "caveat": fresh["caveat"],
        "comparison": comparison,
    }
