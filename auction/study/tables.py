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
    "bidders",
    "timeout_share",
)
COMPARISON_COLUMNS = (
    *("treatment", "baseline", "measure", "pairs", "mean", "baseline_mean"),
    *("difference", "difference_low", "difference_high", "ratio", "ratio_low", "ratio_high"),
    *("impairing", "baseline_impairing", "timeout_share", "baseline_timeout_share", "caveat"),
)
MEASURES = ("cost", "value_loss", "winners")
CONFIDENCE = 0.95
_RATIO_DECIMALS = 4
Row = Mapping[str, Any]


def result_row(key: Key, summary: Mapping[str, Any]) -> dict[str, Any]:
    facts = {name: summary.get(name) for name in _FROM_SUMMARY}
    facts["cost_low"], facts["cost_high"] = summary.get("cost_bounds", (None, None))
    facts["bidders"] = summary["bidders"]
    facts["timeout_share"] = timeout_share([summary])
    return {**key._asdict(), **facts, **summary["checks"], "folder": f"runs/{key.folder}"}


def mean_interval(sample: Sequence[float]) -> tuple[float, float | None, float | None]:
    """The mean, and Student's interval for it if there are two observations or more."""
    from scipy.special import stdtrit

    mean, n = fmean(sample), len(sample)
    if n < 2:
        return mean, None, None
    half = float(stdtrit(n - 1, (1 + CONFIDENCE) / 2)) * stdev(sample) / math.sqrt(n)
    return mean, mean - half, mean + half


def ratio_interval(ratios: Sequence[float]) -> tuple[float, float | None, float | None]:
    """The mean of the ratios, and an interval for it that cannot start below zero.

    It is Student's interval carried to the logarithm of the mean, by the delta method.
    """
    mean, _, high = mean_interval(ratios)
    if high is None:
        return mean, None, None
    if mean == 0:
        return 0.0, 0.0, 0.0
    factor = math.exp((high - mean) / mean)
    return mean, mean / factor, mean * factor


def timeout_share(runs: Sequence[Row]) -> float:
    """The part of the runs' total cost that rests on timeouts."""
    on_timeouts = sum(run["timeout_payments"] for run in runs)
    return _rounded_ratio(on_timeouts / max(sum(run["cost"] for run in runs), 1))


def paired_differences(treatments: Sequence[str], rows: Sequence[Row]) -> list[dict[str, Any]]:
    """Over the seeds that both finished: the mean difference, and the mean of the ratios."""
    by_seed: dict[str, dict[int, Row]] = {name: {} for name in treatments}
    for row in rows:
        by_seed[row["treatment"]][row["seed"]] = row
    found = []
    for name in treatments[1:]:
        baseline = treatments[0]
        seeds = [seed for seed in by_seed[name] if seed in by_seed[baseline]]
        if not seeds:
            continue
        runs = [by_seed[name][seed] for seed in seeds]
        baseline_runs = [by_seed[baseline][seed] for seed in seeds]
        for measure in MEASURES:
            names = {"treatment": name, "baseline": baseline, "measure": measure}
            figures = {"pairs": len(seeds), **_compared(measure, runs, baseline_runs)}
            found.append(names | figures | _qualifiers(runs, baseline_runs))
    return found


def _compared(measure: str, runs: Sequence[Row], baseline_runs: Sequence[Row]) -> dict[str, Any]:
    ours = [run[measure] for run in runs]
    theirs = [run[measure] for run in baseline_runs]
    pairs = list(zip(ours, theirs, strict=True))
    amounts = (fmean(ours), fmean(theirs), *mean_interval([a - b for a, b in pairs]))
    ratios = ratio_interval([a / b for a, b in pairs]) if all(theirs) else (None, None, None)
    digits = 2 if measure == "winners" else None
    cells = [None if amount is None else round(amount, digits) for amount in amounts]
    cells += [None if ratio is None else _rounded_ratio(ratio) for ratio in ratios]
    names = (
        *("mean", "baseline_mean", "difference", "difference_low", "difference_high"),
        *("ratio", "ratio_low", "ratio_high"),
    )
    return dict(zip(names, cells, strict=True))


def _qualifiers(runs: Sequence[Row], baseline_runs: Sequence[Row]) -> dict[str, Any]:
    """A design may look cheap for the stations that it leaves out, or dear for its timeouts."""
    impairing = [run["impairing"] for run in runs]
    baseline_impairing = [run["impairing"] for run in baseline_runs]
    differs = impairing != baseline_impairing
    return {
        "impairing": round(fmean(impairing), 2),
        "baseline_impairing": round(fmean(baseline_impairing), 2),
        "timeout_share": timeout_share(runs),
        "baseline_timeout_share": timeout_share(baseline_runs),
        "caveat": "differs from the baseline in impairing stations" if differs else "",
    }


def _rounded_ratio(ratio: float) -> float:
    """To a few decimals, unless that would make it look like 0."""
    return round(ratio, _RATIO_DECIMALS) or float(f"{ratio:.1g}")
