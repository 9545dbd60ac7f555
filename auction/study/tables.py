"""A study's results, and the paired comparison of its treatments."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean, stdev
from typing import Any, NamedTuple

from auction.columns import COLUMNS
from auction.outcome import Row
from auction.study.tasks import RunKey

_FROM_SUMMARY = (
    "mechanism",
    "winners",
    "cost",
    "value_loss",
    "max_channel",
    "stages",
    "cancelled",
    "impairing",
    "timeout_payments",
    "optimal",
    "value_loss_bound",
    "synthetic",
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
    "treatment",
    "baseline",
    "measure",
    "pairs",
    "mean",
    "baseline_mean",
    "difference",
    "difference_low",
    "difference_high",
    "ratio",
    "ratio_low",
    "ratio_high",
    "impairing",
    "baseline_impairing",
    "timeout_share",
    "baseline_timeout_share",
    "caveat",
)
MEASURES = ("cost", "value_loss", "winners")
CONFIDENCE = 0.95
# Two shares on timeouts differ if they are further apart. A design's gain is often a few percent.
_NOTABLE_TIMEOUT_GAP = 0.01
DIFFERS_IN_IMPAIRING = "impairing stations"
DIFFERS_IN_TIMEOUTS = "the share on timeouts"
COUNT_DECIMALS = 2  # of a mean number of stations
_RATIO_DECIMALS = 4


class MeanInterval(NamedTuple):
    """A sample's mean, and the ends of a confidence interval for it.

    The ends are None for a sample of one.
    """

    mean: float
    low: float | None
    high: float | None


def result_row(key: RunKey, summary: Mapping[str, Any]) -> dict[str, Any]:
    """A run's row of `results.csv`, from its summary."""
    row: dict[str, Any] = {"treatment": key.treatment, "seed": key.seed}
    for name in _FROM_SUMMARY:
        row[name] = summary.get(name)
    row["cost_low"], row["cost_high"] = summary.get("cost_bounds", (None, None))
    row["bidders"] = summary["bidders"]
    row["timeout_share"] = timeout_share([summary])
    return {**row, **summary["checks"], "folder": f"runs/{key.folder}"}


def whole_run_as_area(summary: Mapping[str, Any]) -> Row:
    """The one row of `areas.csv` for a run that recorded no areas, from its summary."""
    return {
        "area": None,
        "stations": summary["stations"],
        "bidders": summary["bidders"],
        "winners": summary["winners"],
        "payments": summary["cost"],
        "value_lost": summary["value_loss"],
        "timeout_payments": summary["timeout_payments"],
    }


def column_of(setting: str) -> str:
    """The column of `results.csv` for a varied setting. A few names are those of results."""
    is_taken = setting in RESULT_COLUMNS or setting in COLUMNS["areas"]
    return f"{setting}_setting" if is_taken else setting


def runs_by_treatment(treatments: Sequence[str], rows: Sequence[Row]) -> dict[str, dict[int, Row]]:
    """Each treatment's rows, by seed."""
    runs: dict[str, dict[int, Row]] = {treatment: {} for treatment in treatments}
    for row in rows:
        if row["treatment"] in runs:
            runs[row["treatment"]][row["seed"]] = row
    return runs


def mean_interval(sample: Sequence[float]) -> MeanInterval:
    """The mean, and Student's interval for it if there are two observations or more."""
    from scipy.special import stdtrit

    mean = fmean(sample)
    size = len(sample)
    if size < 2:
        return MeanInterval(mean, None, None)
    t_quantile = float(stdtrit(size - 1, (1 + CONFIDENCE) / 2))
    half_width = t_quantile * stdev(sample) / math.sqrt(size)
    return MeanInterval(mean, mean - half_width, mean + half_width)


def ratio_interval(ratios: Sequence[float]) -> MeanInterval:
    """The mean of the ratios, and an interval for it that cannot start below zero.

    It is Student's interval carried to the logarithm of the mean, by the delta method.
    """
    mean, _, high = mean_interval(ratios)
    if high is None:
        return MeanInterval(mean, None, None)
    if mean == 0:
        return MeanInterval(0.0, 0.0, 0.0)
    factor = math.exp((high - mean) / mean)
    return MeanInterval(mean, mean / factor, mean * factor)


def timeout_share(runs: Sequence[Row]) -> float:
    """The part of the runs' total cost that rests on timeouts."""
    on_timeouts = sum(run["timeout_payments"] for run in runs)
    cost = sum(run["cost"] for run in runs)
    return _rounded_ratio(on_timeouts / max(cost, 1))


def paired_differences(treatments: Sequence[str], rows: Sequence[Row]) -> list[dict[str, Any]]:
    """The rows of `comparison.csv`: each later treatment against the first, on each measure.

    A row has the mean difference and the mean of the ratios, over the seeds that both finished.
    """
    runs_by_seed = runs_by_treatment(treatments, rows)
    comparisons = []
    for treatment in treatments[1:]:
        baseline = treatments[0]
        seeds = [seed for seed in runs_by_seed[treatment] if seed in runs_by_seed[baseline]]
        if not seeds:
            continue
        runs = [runs_by_seed[treatment][seed] for seed in seeds]
        baseline_runs = [runs_by_seed[baseline][seed] for seed in seeds]
        for measure in MEASURES:
            figures = [run[measure] for run in runs]
            baseline_figures = [run[measure] for run in baseline_runs]
            comparisons.append(
                {
                    "treatment": treatment,
                    "baseline": baseline,
                    "measure": measure,
                    "pairs": len(seeds),
                    **_difference_cells(measure, figures, baseline_figures),
                    **_ratio_cells(figures, baseline_figures),
                    **_caveat_cells(runs, baseline_runs),
                }
            )
    return comparisons


def _difference_cells(
    measure: str, figures: Sequence[float], baseline_figures: Sequence[float]
) -> dict[str, float | None]:
    """Both sides' means, and the mean difference with its interval. Dollars are whole."""
    mean = fmean(figures)
    baseline_mean = fmean(baseline_figures)
    pairs = zip(figures, baseline_figures, strict=True)
    difference = mean_interval([figure - baseline for figure, baseline in pairs])

    def rounded(amount: float | None) -> float | None:
        if amount is None:
            return None
        return round(amount, COUNT_DECIMALS) if measure == "winners" else round(amount)

    return {
        "mean": rounded(mean),
        "baseline_mean": rounded(baseline_mean),
        "difference": rounded(difference.mean),
        "difference_low": rounded(difference.low),
        "difference_high": rounded(difference.high),
    }


def _ratio_cells(
    figures: Sequence[float], baseline_figures: Sequence[float]
) -> dict[str, float | None]:
    """The mean ratio with its interval. They are blank if the baseline is 0 on any seed."""
    if not all(baseline_figures):
        return {"ratio": None, "ratio_low": None, "ratio_high": None}
    pairs = zip(figures, baseline_figures, strict=True)
    ratio = ratio_interval([figure / baseline for figure, baseline in pairs])
    return {
        "ratio": _rounded_ratio(ratio.mean),
        "ratio_low": None if ratio.low is None else _rounded_ratio(ratio.low),
        "ratio_high": None if ratio.high is None else _rounded_ratio(ratio.high),
    }


def _caveat_cells(runs: Sequence[Row], baseline_runs: Sequence[Row]) -> dict[str, float | str]:
    """Both sides' impairing stations, and their shares of the cost on timeouts.

    A design may look cheap for the stations that it leaves out, or dear for its timeouts.
    """
    impairing = [run["impairing"] for run in runs]
    baseline_impairing = [run["impairing"] for run in baseline_runs]
    share = timeout_share(runs)
    baseline_share = timeout_share(baseline_runs)
    differences = []
    if impairing != baseline_impairing:
        differences.append(DIFFERS_IN_IMPAIRING)
    if abs(share - baseline_share) > _NOTABLE_TIMEOUT_GAP:
        differences.append(DIFFERS_IN_TIMEOUTS)
    caveat = f"differs from the baseline in {' and '.join(differences)}" if differences else ""
    return {
        "impairing": round(fmean(impairing), COUNT_DECIMALS),
        "baseline_impairing": round(fmean(baseline_impairing), COUNT_DECIMALS),
        "timeout_share": share,
        "baseline_timeout_share": baseline_share,
        "caveat": caveat,
    }


def _rounded_ratio(ratio: float) -> float:
    """A ratio to a few decimals, or to one significant figure if those would all be 0."""
    rounded = round(ratio, _RATIO_DECIMALS)
    if rounded == 0:
        return float(f"{ratio:.1g}")
    return rounded
