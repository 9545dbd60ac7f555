"""A study's comparison in words, for the terminal and the report."""

from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from auction.outcome import Row
from auction.report.text import money, percent, ratio_words
from auction.study.folder import Study
from auction.study.tables import CONFIDENCE, COUNT_DECIMALS, timeout_share
from repacker.errors import printable


class TreatmentMeans(NamedTuple):
    """A treatment's figures over its finished runs.

    Attributes:
        treatment: Its name.
        runs: How many of its runs have finished.
        cost: The mean cost.
        cost_words: That as text, or the mean bounds on it where VCG is not proved.
        value_loss: The mean value loss.
        impairing: The mean number of impairing stations.
        timeouts: The mean number of checks that timed out.
        timeout_share: The part of the runs' total cost that rests on timeouts.
    """

    treatment: str
    runs: int
    cost: float
    cost_words: str
    value_loss: float
    impairing: float
    timeouts: float
    timeout_share: float


def comparison_text(study: Study) -> str:
    """A study for the terminal: each treatment's means and differences, and then the caveats."""
    lines = []
    differences = study.differences
    for means in treatment_means(study):
        lines.append(
            f"{printable(means.treatment)}: {means.runs} runs, mean cost {means.cost_words}, "
            f"value loss {money(means.value_loss)}, {means.impairing:g} impairing, "
            f"{means.timeouts:,.0f} timeouts, "
            f"{percent(means.timeout_share)} of the cost on timeouts"
        )
        for row in differences:
            if row["treatment"] == means.treatment:
                measure = row["measure"].replace("_", " ")
                ratio = described(row, "ratio")
                difference = described(row, "difference")
                lines.append(f"  {measure:<12}{ratio} times, {difference}")
    if differences:
        baseline = printable(study.treatments[0])
        lines.append(
            f"Against {baseline}, paired by seed, with {CONFIDENCE:.0%} confidence intervals."
        )
    return "\n".join(lines + caveats(study))


def treatment_means(study: Study) -> list[TreatmentMeans]:
    """The means of each treatment that has a finished run."""
    means = []
    for treatment in study.treatments:
        if runs := runs_of(study, treatment):
            means.append(_means(treatment, runs))
    return means


def runs_of(study: Study, treatment: str) -> list[Row]:
    """One treatment's rows of a study's results."""
    return [run for run in study.rows if run["treatment"] == treatment]


def _means(treatment: str, runs: Sequence[Row]) -> TreatmentMeans:
    """The means of one treatment's runs, of which there is at least one."""

    def mean(column: str) -> float:
        return fmean(run[column] for run in runs)

    cost_words = money(mean("cost"))
    if any(_is_unproved_vcg(run) for run in runs):
        cost_words = f"{money(mean('cost_low'))} to {money(mean('cost_high'))}"
    return TreatmentMeans(
        treatment=treatment,
        runs=len(runs),
        cost=mean("cost"),
        cost_words=cost_words,
        value_loss=mean("value_loss"),
        impairing=round(mean("impairing"), COUNT_DECIMALS),
        timeouts=mean("timeout"),
        timeout_share=timeout_share(runs),
    )


def _is_unproved_vcg(run: Row) -> bool:
    return run["optimal"] is False  # a clock auction has None here


def described(row: Row, column: str) -> str:
    """The `difference` or `ratio` in a row of `comparison.csv`, with its interval, as text."""
    if row[column] is None:
        return "undefined"
    in_words: Callable[[float], str]
    if column == "ratio":
        in_words = ratio_words
    elif row["measure"] == "winners":
        in_words = "{:g}".format
    else:
        in_words = money
    low = row[f"{column}_low"]
    high = row[f"{column}_high"]
    if low is None or high is None:
        return in_words(row[column])
    return f"{in_words(row[column])} ({in_words(low)} to {in_words(high)})"


def caveats(study: Study) -> list[str]:
    """What a reader must know before trusting the comparison, a sentence or two for each."""
    lines = []
    for description, count in _doubtful_runs(study).items():
        if count > 1:
            lines.append(f"{count:,} runs are {description}.")
        elif count:
            lines.append(f"{count:,} run is {description}.")
    for row in study.differences:
        if row["measure"] == "cost" and row["caveat"]:
            lines.append(
                f"{printable(row['treatment'])} and {printable(row['baseline'])} differ in "
                f"impairing stations ({row['impairing']:g} and {row['baseline_impairing']:g} on "
                "average). Those are left without a channel and unpaid, so a design with more of "
                "them looks cheaper than it is."
            )
    return lines


def _doubtful_runs(study: Study) -> dict[str, int]:
    """How many runs there are of each kind that needs a caveat, by the words for that kind."""
    synthetic = [run for run in study.rows if run["synthetic"]]
    cancelled = [run for run in study.rows if run["cancelled"]]
    unproved = [run for run in study.rows if _is_unproved_vcg(run)]
    without_bidders = [run for run in study.rows if run.get("bidders") == 0]
    expected = len(study.treatments) * len(study.seeds)
    return {
        "on a SYNTHETIC market (not FCC data)": len(synthetic),
        "cancelled, and counted at no cost and no loss": len(cancelled),
        "VCG without full proof, and counted at the best found": len(unproved),
        "without a bidder, as the values exceed every opening price": len(without_bidders),
        "from an older release, and may understate the share on timeouts": study.understated,
        "not finished": expected - len(study.rows),
    }
