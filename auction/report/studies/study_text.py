"""A study's comparison in words, for the terminal and the report."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from statistics import fmean
from typing import NamedTuple

from auction.report.studies.design_names import design_names
from auction.report.studies.study_caveats import caveats, design_caveats, is_unproved_vcg
from auction.report.studies.study_ledger import stage_means
from auction.report.studies.study_measures import ledger_measures, measure_words
from auction.report.text import per_person, percent, ratio_words
from auction.results.columns import Row
from auction.study.intervals import CONFIDENCE
from auction.study.measures import Measure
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
        ledger: The mean of any full cost and net revenue, by its name in `ledger_measures`.
    """

    treatment: str
    runs: int
    cost: float
    cost_words: str
    value_loss: float
    impairing: float
    timeouts: float
    timeout_share: float
    ledger: Mapping[str, float]

    def of(self, measure: str) -> float:
        """One of its figures, by the name of the field or of the ledger's measure."""
        return self.ledger[measure] if measure in self.ledger else float(getattr(self, measure))


def comparison_text(study: Study) -> str:
    """A study for the terminal: each treatment's means and differences, caveats and any choice."""
    lines = []
    differences = defaultdict(list)
    for row in study.differences:
        differences[row["treatment"]].append(row)
    stages = defaultdict(list)
    for stage in stage_means(study):
        stages[stage.treatment].append(stage)
    names = design_names(study)
    for means in treatment_means(study):
        name, mark = names[means.treatment]
        cost = f"{means.cost_words} ({mark})" if mark else means.cost_words
        for words, mean in means.ledger.items():
            if not study.impairment_costs or means.treatment == study.treatments[0]:
                cost += f", {words} {money(mean, 'table')}"
        lines.append(
            f"{printable(name)}: {means.runs} runs, mean cost {cost}, "
            f"value loss {money(means.value_loss, 'table')}, {means.impairing:g} impairing, "
            f"{means.timeouts:,.0f} timeouts, "
            f"{percent(means.timeout_share)} of the cost on timeouts"
        )
        for row in differences.get(means.treatment, ()):
            lines.append(_measure_line(study, row))
        for stage in stages.get(means.treatment, ()):
            lines.append(f"  {f'stage {stage.stage}':<12}{stage}")
    if differences:
        baseline = printable(study.treatments[0])
        lines.append(
            f"Against {baseline}, paired by seed, with {CONFIDENCE:.0%} confidence intervals. "
            "Each ratio is that of the means."
        )
    return "\n".join(lines + caveats(study) + choice_lines(study))


def _measure_line(study: Study, row: Row) -> str:
    return f"  {measure_words(study, row):<11} {against_baseline(row)}"


def against_baseline(row: Row) -> str:
    """A row of `comparison.csv` in words: its ratio, if it has one, and its difference."""
    difference = described(row, "difference")
    if row["ratio_of_means"] is None:
        return f"{difference}; no ratio, because the baseline has 0"
    return f"{described(row, 'ratio_of_means')} times, {difference}"


def treatment_means(study: Study) -> list[TreatmentMeans]:
    """The means of each treatment that has a finished run, on the study's own seeds."""
    runs = runs_by_treatment(study.treatments, study.own_rows)
    ledger = ledger_measures(study)
    return [_means(name, list(own.values()), ledger) for name, own in runs.items() if own]


def _means(treatment: str, runs: Sequence[Row], ledger: Mapping[str, Measure]) -> TreatmentMeans:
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
        ledger={words: fmean(map(measure.of, runs)) for words, measure in ledger.items()},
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
        return ["No design is chosen yet, because some runs are not finished."]
    lines = []
    for at_one_price in choice.get("by_price", [choice]):
        lines += _lines_of_one_choice(study, at_one_price)
    return lines


def _aim_words(choice: Row) -> str:
    """What a choice goes by, such as `the least cost`."""
    if choice["most"]:
        return "the most net revenue"
    words = f"the least {choice['least'].replace('_', ' ')}"
    if choice["impairment_price"] is not None:
        words += f" at {per_person(choice['impairment_price'])}"
    return words


def _lines_of_one_choice(study: Study, choice: Row) -> list[str]:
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
    runs = [row for row in study.own_rows if row["treatment"] == choice["baseline"]]
    if choice["least"] and all(run["cancelled"] for run in runs):
        return f"{baseline} was canceled on every seed, so no design can be compared with it"
    words = f"{baseline} itself has {_aim_words(choice)} on the study's seeds"
    if choice["passed_over"]:
        words += ", of the designs that bought the same thing"
    return words


def _confirmation_lines(study: Study, choice: Row) -> list[str]:
    """How the chosen design did on the fresh seeds."""
    design = printable(choice["design"])
    verdict = "A gain" if choice["gain"] else "No gain"
    cost = choice["comparison"][0]
    pair = [choice["baseline"], choice["design"]]
    fresh_rows = [row for row in study.rows if row["fresh"]]
    seeds = f"{cost['pairs']:,} fresh seeds"
    if choice["effort"]:
        seeds += f" at the {choice['effort']} effort"
    dollars = [row for row in choice["comparison"] if row["measure"] != "winners"]
    lines = [
        f"{verdict}: {design} had {_aim_words(choice)} on the study's seeds, where the best of "
        f"many looks better than it is. On {seeds}, against the baseline:",
        *(_measure_line(study, row) for row in dollars),
        f"  impairing   {cost['impairing']:g} against {cost['baseline_impairing']:g}",
        f"  on timeouts {percent(cost['timeout_share'])} against "
        f"{percent(cost['baseline_timeout_share'])}",
    ]
    for row in dollars:
        if row["break_even_price"] is not None:
            lines.append(f"  The full costs are equal at {per_person(row['break_even_price'])}.")
    return lines + design_caveats(study, pair, fresh_rows)
