"""A study's comparison in words, for the terminal and the report."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

from auction.report.design_names import design_names
from auction.report.study_caveats import caveats, design_caveats, is_unproved_vcg
from auction.report.text import percent, ratio_words
from auction.results.columns import Row
from auction.study.intervals import CONFIDENCE
from auction.study.result import Study
from auction.study.tables import COUNT_DECIMALS, runs_by_treatment, timeout_share
from repacker.support.display import money
from repacker.support.errors import counted, printable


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
    """A study for the terminal: each treatment's means and differences, caveats and any choice."""
    lines = []
    differences = defaultdict(list)
    for row in study.differences:
        differences[row["treatment"]].append(row)
    names = design_names(study)
    for means in treatment_means(study):
        name, mark = names[means.treatment]
        cost = f"{means.cost_words} ({mark})" if mark else means.cost_words
        lines.append(
            f"{printable(name)}: {means.runs} runs, mean cost {cost}, "
            f"value loss {money(means.value_loss, 'table')}, {means.impairing:g} impairing, "
            f"{means.timeouts:,.0f} timeouts, "
            f"{percent(means.timeout_share)} of the cost on timeouts"
        )
        for row in differences.get(means.treatment, ()):
            measure = row["measure"].replace("_", " ")
            lines.append(f"  {measure:<12}{against_baseline(row)}")
    if differences:
        baseline = printable(study.treatments[0])
        lines.append(
            f"Against {baseline}, paired by seed, with {CONFIDENCE:.0%} confidence intervals. "
            "Each ratio is that of the means."
        )
    return "\n".join(lines + caveats(study) + choice_lines(study))


def against_baseline(row: Row) -> str:
    """A row of `comparison.csv` in words: its ratio, if it has one, and its difference."""
    difference = described(row, "difference")
    if row["ratio_of_means"] is None:
        return f"{difference}; no ratio, as the baseline has 0"
    return f"{described(row, 'ratio_of_means')} times, {difference}"


def treatment_means(study: Study) -> list[TreatmentMeans]:
    """The means of each treatment that has a finished run, on the study's own seeds."""
    runs = runs_by_treatment(study.treatments, study.own_rows)
    return [_means(name, list(by_seed.values())) for name, by_seed in runs.items() if by_seed]


def _means(treatment: str, runs: Sequence[Row]) -> TreatmentMeans:
    """The means of one treatment's runs, of which there is at least one."""

    def mean(column: str) -> float:
        return fmean(run[column] for run in runs)

    cost_words = money(mean("cost"), "table")
    if any(map(is_unproved_vcg, runs)) and all(run["mechanism"] == "vcg" for run in runs):
        cost_words = f"{money(mean('cost_low'), 'table')} to {money(mean('cost_high'), 'table')}"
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


def described(row: Row, column: str) -> str:
    """The `difference` or `ratio_of_means` of a row of `comparison.csv`, with its interval."""
    if row[column] is None:
        return "undefined"
    in_words: Callable[[float], str]
    if column == "ratio_of_means":
        in_words = ratio_words
    elif row["measure"] == "winners":
        in_words = "{:g}".format
    else:
        in_words = partial(money, style="table")
    low = row[f"{column}_low"]
    high = row[f"{column}_high"]
    if low is None or high is None:
        return in_words(row[column])
    return f"{in_words(row[column])} ({in_words(low)} to {in_words(high)})"


def choice_lines(study: Study) -> list[str]:
    """What any `[choose]` found: the verdict, and then what it rests on."""
    if study.choose is None:
        return []
    choice = study.choice
    if choice is None:
        return ["No design is chosen yet, as some runs are not finished."]
    if choice["design"] == choice["baseline"]:
        lines = [f"No gain: {_why_the_baseline(study, choice)}."]
    else:
        lines = _confirmation_lines(study, choice)
    by_mark = defaultdict(list)
    for name, mark in choice["passed_over_for"].items():
        by_mark[mark].append(printable(f"[{name}]"))
    for mark, names in by_mark.items():
        lines.append(f"Passed over {counted(names, 'design')}: {mark}.")
    return lines


def _why_the_baseline(study: Study, choice: Row) -> str:
    """Why no other design was chosen."""
    baseline = printable(choice["baseline"])
    if all(row["cancelled"] for row in study.own_rows if row["treatment"] == choice["baseline"]):
        return f"{baseline} was canceled on every seed, so no design can be set against it"
    least = choice["least"].replace("_", " ")
    words = f"{baseline} itself has the least {least} on the study's seeds"
    if choice["passed_over"]:
        words += ", of the designs that bought the same thing"
    return words


def _confirmation_lines(study: Study, choice: Row) -> list[str]:
    """How the chosen design did on the fresh seeds."""
    least = choice["least"].replace("_", " ")
    design = printable(choice["design"])
    verdict = "A gain" if choice["gain"] else "No gain"
    cost, value_loss, *_ = choice["comparison"]
    pair = [choice["baseline"], choice["design"]]
    fresh_rows = [row for row in study.rows if row["fresh"]]
    seeds = f"{cost['pairs']:,} fresh seeds"
    if choice["effort"]:
        seeds += f" at the {choice['effort']} effort"
    return [
        f"{verdict}: {design} had the least {least} on the study's seeds, where the best of many "
        f"looks better than it is. On {seeds}, against the baseline:",
        f"  cost        {against_baseline(cost)}",
        f"  value loss  {against_baseline(value_loss)}",
        f"  impairing   {cost['impairing']:g} against {cost['baseline_impairing']:g}",
        f"  on timeouts {percent(cost['timeout_share'])} against "
        f"{percent(cost['baseline_timeout_share'])}",
        *design_caveats(pair, fresh_rows, design_names(study)),
    ]
