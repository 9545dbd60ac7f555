"""A study's results, and the paired comparison of its treatments."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import Any

from auction.study.tasks import Key

_FROM_SUMMARY = (
    *("mechanism", "winners", "cost", "value_loss", "max_channel", "stages", "cancelled"),
    *("impairing", "timeout_payments", "optimal", "value_loss_bound", "synthetic"),
)
RESULT_COLUMNS = (
    "treatment",
    "seed",
    *_FROM_SUMMARY,
    "feasible",
    "infeasible",
    "timeout",
    "folder",
    "cost_low",
    "cost_high",
)
COMPARISON_COLUMNS = (
    *("treatment", "baseline", "measure", "pairs", "mean", "baseline_mean"),
    *("difference", "difference_low", "difference_high", "ratio", "ratio_low", "ratio_high"),
)
MEASURES = ("cost", "value_loss", "winners")
CONFIDENCE = 0.95


def result_row(key: Key, summary: Mapping[str, Any]) -> dict[str, Any]:
    facts = {name: summary.get(name) for name in _FROM_SUMMARY}
    facts["cost_low"], facts["cost_high"] = summary.get("cost_bounds", (None, None))
    return {**key._asdict(), **facts, **summary["checks"], "folder": f"runs/{key.folder}"}


def mean_interval(sample: Sequence[float]) -> tuple[float, float | None, float | None]:
    """The mean, and Student's interval for it if there are two observations or more."""
    from scipy.special import stdtrit

    mean, n = fmean(sample), len(sample)
    if n < 2:
        return mean, None, None
    half = float(stdtrit(n - 1, (1 + CONFIDENCE) / 2)) * stdev(sample) / math.sqrt(n)
    return mean, mean - half, mean + half


def paired_differences(
    treatments: Sequence[str], rows: Sequence[Mapping[str, Any]]
) -> list[dict[str, Any]]:
    """Over the seeds that both finished: the mean difference, and the mean of the ratios."""
    runs: dict[str, dict[int, Mapping[str, Any]]] = {name: {} for name in treatments}
    for row in rows:
        runs[row["treatment"]][row["seed"]] = row
    found = []
    for name in treatments[1:]:
        base = runs[treatments[0]]
        for measure in MEASURES:
            pairs = [(run[measure], base[s][measure]) for s, run in runs[name].items() if s in base]
            if not pairs:
                continue
            means = [fmean(side) for side in zip(*pairs, strict=True)]
            amounts = [*means, *mean_interval([own - other for own, other in pairs])]
            defined = all(other for _, other in pairs)
            ratios = mean_interval([own / other for own, other in pairs]) if defined else [None] * 3
            digits = 2 if measure == "winners" else None
            cells = [None if x is None else round(x, digits) for x in amounts]
            cells += [None if x is None else round(x, 4) for x in ratios]
            row_cells = (name, treatments[0], measure, len(pairs), *cells)
            found.append(dict(zip(COMPARISON_COLUMNS, row_cells, strict=True)))
    return found
