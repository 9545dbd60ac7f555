"""A study's results, and the paired comparison of its treatments."""

from collections.abc import Sequence
from statistics import fmean
from typing import Any, NamedTuple

from auction.results.clearance import Clearance, Likeness
from auction.results.columns import COLUMNS, Row
from auction.results.ledger import ledger_totals
from auction.results.outcome import Outcome
from auction.settings.derived import revenue_source
from auction.study.intervals import MeanInterval, mean_interval, ratio_interval, ratio_of_means
from auction.study.measures import COST, Measure, break_even_price, measures_for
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
LEDGER_COLUMNS = (  # the last of `results.csv`
    "impaired_population",
    "impairment_cost",
    "full_cost",
    "net_revenue",
    "blocks",
    "declined",
    "timeout_impairing",
    "break_even_value",
    "impairment_price",
    "revenue_source",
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
    "ratio_of_means",
    "ratio_of_means_low",
    "ratio_of_means_high",
    "cancelled",
    "baseline_cancelled",
    "max_channel",
    "baseline_max_channel",
    "comparable",
    "impairment_price",
    "break_even_price",
)
# Two shares on timeouts differ if they are further apart. A design's gain is often a few percent.
_NOTABLE_TIMEOUT_GAP = 0.01
DIFFERS_IN_TIMEOUTS = "the share on timeouts"
COUNT_DECIMALS = 2  # of a mean number of stations
_RATIO_DECIMALS = 4


class Pairing(NamedTuple):
    """A treatment's rows and the baseline's, on the seeds that both have finished."""

    runs: list[Row]
    baseline_runs: list[Row]

    def likeness(self, measure: Measure = COST) -> Likeness:
        """Whether the two bought the same thing, but for what the measure puts a price on."""
        clearances = [Clearance.of_row(run) for run in self.runs]
        of_baseline = [Clearance.of_row(run) for run in self.baseline_runs]
        return Likeness(clearances, of_baseline, measure.priced(self.runs + self.baseline_runs))


def result_row(key: RunKey, run: Outcome) -> dict[str, Any]:
    """A run's row of `results.csv`, from its summary and its last stage."""
    summary = run.summary
    last_stage = run.rows["stages"][-1]
    row: dict[str, Any] = {"treatment": key.treatment, "seed": key.seed}
    for name in _FROM_SUMMARY:
        row[name] = summary.get(name)
    row["cost_low"], row["cost_high"] = summary.get("cost_bounds", (None, None))
    row["bidders"] = summary["bidders"]
    row["timeout_share"] = timeout_share([summary])
    row["effort"] = summary["settings"]["effort"]
    row |= ledger_totals(last_stage)
    row["break_even_value"] = last_stage["break_even_value"]
    row["impairment_price"] = summary["settings"]["impairment_cost"]
    row["revenue_source"] = revenue_source(summary["settings"])
    return {**row, **summary["checks"], "folder": f"runs/{key.folder}"}


def is_draft(run: Row) -> bool:
    """Whether a row is of a clock auction at the draft effort."""
    return run.get("effort") == "draft" and run["mechanism"] == "clock"


def column_of(setting: str) -> str:
    """The column of `results.csv` for a varied setting. A few names are those of results."""
    is_taken = setting in (*RESULT_COLUMNS, *LEDGER_COLUMNS) or setting in COLUMNS["areas"]
    return f"{setting}_setting" if is_taken else setting


def runs_by_treatment(treatments: Sequence[str], rows: Sequence[Row]) -> dict[str, dict[int, Row]]:
    """Each treatment's rows, by seed."""
    runs: dict[str, dict[int, Row]] = {treatment: {} for treatment in treatments}
    for row in rows:
        if row["treatment"] in runs:
            runs[row["treatment"]][row["seed"]] = row
    return runs


def pairings(treatments: Sequence[str], rows: Sequence[Row]) -> dict[str, Pairing]:
    """Each treatment paired with the first, that one included, if they share a finished seed."""
    runs = runs_by_treatment(treatments, rows)
    paired = {}
    for treatment, own in runs.items():
        baseline = runs[treatments[0]]
        if seeds := [seed for seed in own if seed in baseline]:
            paired[treatment] = Pairing([own[s] for s in seeds], [baseline[s] for s in seeds])
    return paired


def timeout_share(runs: Sequence[Row]) -> float:
    """The part of the runs' total cost that rests on timeouts."""
    on_timeouts = sum(run["timeout_payments"] for run in runs)
    cost = sum(run["cost"] for run in runs)
    return _rounded_ratio(on_timeouts / max(cost, 1))


def paired_differences(
    treatments: Sequence[str], rows: Sequence[Row], asked: Sequence[Measure] = ()
) -> list[dict[str, Any]]:
    """The rows of `comparison.csv`: each later treatment against the first, on each measure."""
    comparisons = []
    for treatment, pairing in pairings(treatments, rows).items():
        if treatment == treatments[0]:
            continue
        shared = {
            "treatment": treatment,
            "baseline": treatments[0],
            "pairs": len(pairing.runs),
            **_sides_cells(pairing),
        }
        for measure in measures_for(*pairing, asked):
            cells = shared | _measure_cells(measure, pairing)
            comparisons.append({column: cells[column] for column in COMPARISON_COLUMNS})
    return comparisons


def measure_in(comparison: Row) -> Measure:
    """The measure of a row of `comparison.csv`."""
    return Measure(comparison["measure"], comparison["impairment_price"])


def _measure_cells(measure: Measure, pairing: Pairing) -> dict[str, Any]:
    figures = [measure.of(run) for run in pairing.runs]
    baseline_figures = [measure.of(run) for run in pairing.baseline_runs]
    likeness = pairing.likeness(measure)
    has_break_even = measure.price and likeness.is_comparable
    return {
        "measure": measure.name,
        **_difference_cells(measure.name, figures, baseline_figures),
        **_ratio_cells(figures, baseline_figures),
        "caveat": likeness.caveat("the baseline", _other_respects(pairing)),
        "comparable": likeness.is_comparable,
        "impairment_price": measure.price,
        "break_even_price": break_even_price(*pairing) if has_break_even else None,
    }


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
    """The mean of the ratios, and the ratio of the means. One that would divide by 0 is blank."""
    of_each_seed = None
    if all(baseline_figures):
        pairs = zip(figures, baseline_figures, strict=True)
        of_each_seed = ratio_interval([figure / baseline for figure, baseline in pairs])
    of_means = None
    if any(baseline_figures):
        of_means = ratio_of_means(figures, baseline_figures)
    return _interval_cells("ratio", of_each_seed) | _interval_cells("ratio_of_means", of_means)


def _interval_cells(column: str, ratio: MeanInterval | None) -> dict[str, float | None]:
    columns = (column, f"{column}_low", f"{column}_high")
    if ratio is None:
        return dict.fromkeys(columns)
    figures = [None if figure is None else _rounded_ratio(figure) for figure in ratio]
    return dict(zip(columns, figures, strict=True))


def _sides_cells(pairing: Pairing) -> dict[str, Any]:
    """What each side bought, and its share of the cost on timeouts."""
    cells = _side_cells(pairing.runs)
    for column, cell in _side_cells(pairing.baseline_runs).items():
        cells[f"baseline_{column}"] = cell
    return cells


def _other_respects(pairing: Pairing) -> list[str]:
    """A design may look cheap for what it did not buy, but also expensive for its timeouts.

    At the draft effort nearly every no is a timeout, so a gap between two such shares says nothing
    of the costs.
    """
    gap = abs(timeout_share(pairing.runs) - timeout_share(pairing.baseline_runs))
    are_drafts = all(map(is_draft, pairing.runs + pairing.baseline_runs))
    return [DIFFERS_IN_TIMEOUTS] if gap > _NOTABLE_TIMEOUT_GAP and not are_drafts else []


def _side_cells(runs: Sequence[Row]) -> dict[str, Any]:
    """One side's figures. Its channel is the mean over the runs that closed."""
    channels = [run["max_channel"] for run in runs if not run["cancelled"]]
    return {
        "impairing": round(fmean(run["impairing"] for run in runs), COUNT_DECIMALS),
        "timeout_share": timeout_share(runs),
        "cancelled": len(runs) - len(channels),
        "max_channel": round(fmean(channels), COUNT_DECIMALS) if channels else None,
    }


def _rounded_ratio(ratio: float) -> float:
    """A ratio to a few decimals, or to one significant figure if those would all be 0."""
    rounded = round(ratio, _RATIO_DECIMALS)
    if rounded == 0:
        return float(f"{ratio:.1g}")
    return rounded
