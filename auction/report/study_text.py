"""A study's comparison in words, for the terminal and the report."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean
from typing import NamedTuple

from auction.outcome import Row
from auction.report.text import money, percent, ratio_words
from auction.study.result import Study
from auction.study.tables import (
    CONFIDENCE,
    COUNT_DECIMALS,
    DIFFERS_IN_IMPAIRING,
    DIFFERS_IN_TIMEOUTS,
    runs_by_treatment,
    timeout_share,
)
from repacker.errors import counted, printable

_MOST_NAMED = 3  # designs with the same caveat that each get a sentence; more share one
_STALE = (
    "started from a plan, but with the data's constraints, populations and volumes, which for the "
    "FCC's files are those of 2015"
)
_WHY_IMPAIRING_MATTERS = (
    "Those are left without a channel and unpaid, so a design with more of them looks cheaper "
    "than it is."
)
_WHY_TIMEOUTS_MATTER = (
    "A winner on a timeout may be overpaid, so a design with more of them may look dearer than "
    "it is."
)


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
    for means in treatment_means(study):
        lines.append(
            f"{printable(means.treatment)}: {means.runs} runs, mean cost {means.cost_words}, "
            f"value loss {money(means.value_loss)}, {means.impairing:g} impairing, "
            f"{means.timeouts:,.0f} timeouts, "
            f"{percent(means.timeout_share)} of the cost on timeouts"
        )
        for row in differences.get(means.treatment, ()):
            measure = row["measure"].replace("_", " ")
            lines.append(f"  {measure:<12}{against_baseline(row)}")
    if differences:
        baseline = printable(study.treatments[0])
        lines.append(
            f"Against {baseline}, paired by seed, with {CONFIDENCE:.0%} confidence intervals."
        )
    return "\n".join(lines + caveats(study) + choice_lines(study))


def against_baseline(row: Row) -> str:
    """A row of `comparison.csv` in words: its ratio, if it has one, and its difference."""
    difference = described(row, "difference")
    if row["ratio"] is None:
        return f"{difference}; no ratio, as the baseline has 0"
    return f"{described(row, 'ratio')} times, {difference}"


def treatment_means(study: Study) -> list[TreatmentMeans]:
    """The means of each treatment that has a finished run, on the study's own seeds."""
    runs = runs_by_treatment(study.treatments, study.own_rows)
    return [_means(name, list(by_seed.values())) for name, by_seed in runs.items() if by_seed]


def _means(treatment: str, runs: Sequence[Row]) -> TreatmentMeans:
    """The means of one treatment's runs, of which there is at least one."""

    def mean(column: str) -> float:
        return fmean(run[column] for run in runs)

    cost_words = money(mean("cost"))
    if any(is_unproved_vcg(run) for run in runs):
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


def is_unproved_vcg(run: Row) -> bool:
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
    costs = [row for row in study.differences if row["measure"] == "cost"]
    return _run_caveats(study) + _design_caveats(costs)


def _run_caveats(study: Study) -> list[str]:
    """A sentence for each kind of doubtful run that the study has."""
    lines = []
    for description, count in _doubtful_runs(study).items():
        if count > 1:
            lines.append(f"{count:,} runs are {description}.")
        elif count:
            lines.append(f"{count:,} run is {description}.")
    return lines


def _design_caveats(costs: Sequence[Row]) -> list[str]:
    """Say which designs differ from the baseline in more than their cost, given their cost rows."""
    lines = []
    for sentence in _differing(costs, DIFFERS_IN_IMPAIRING, "impairing", "{:g}".format):
        lines.append(f"{sentence} {_WHY_IMPAIRING_MATTERS}")
    for sentence in _differing(costs, DIFFERS_IN_TIMEOUTS, "timeout_share", percent):
        lines.append(f"{sentence} {_WHY_TIMEOUTS_MATTER}")
    return lines


def _differing(
    costs: Sequence[Row], respect: str, column: str, in_words: Callable[[float], str]
) -> list[str]:
    """A sentence for each design that differs from the baseline in one respect, or one for all."""
    rows = [row for row in costs if respect in row["caveat"]]
    if not rows:
        return []
    baseline = printable(rows[0]["baseline"])
    if len(rows) > _MOST_NAMED:
        figures = [row[column] for row in rows]
        spread = f"{in_words(min(figures))} to {in_words(max(figures))}"
        own = in_words(rows[0][f"baseline_{column}"])
        return [
            f"{len(rows):,} designs differ from {baseline} in {respect} "
            f"({spread} against {own}, on average)."
        ]
    return [
        f"{printable(row['treatment'])} and {baseline} differ in {respect} "
        f"({in_words(row[column])} and {in_words(row[f'baseline_{column}'])} on average)."
        for row in rows
    ]


def choice_lines(study: Study) -> list[str]:
    """What any `[choose]` found: the verdict, and then what it rests on."""
    if study.choose is None:
        return []
    choice = study.choice
    if choice is None:
        return ["No design is chosen yet, as some runs are not finished."]
    least = choice["least"].replace("_", " ")
    design = printable(choice["design"])
    if choice["design"] == choice["baseline"]:
        lines = [f"No gain: {design} itself has the least {least} on the study's seeds."]
    else:
        lines = _confirmation_lines(study, choice)
    if passed_over := choice["passed_over"]:
        names = counted([printable(f"[{name}]") for name in passed_over], "design")
        lines.append(f"Passed over {names} for more impairing stations or cancelled auctions.")
    return lines


def _confirmation_lines(study: Study, choice: Row) -> list[str]:
    """How the chosen design did on the fresh seeds."""
    least = choice["least"].replace("_", " ")
    design = printable(choice["design"])
    verdict = "A gain" if choice["gain"] else "No gain"
    cost, value_loss, _ = choice["comparison"]
    lines = [
        f"{verdict}: {design} had the least {least} on the study's seeds, where the best of many "
        f"looks better than it is. On {cost['pairs']:,} fresh seeds, against the baseline:",
        f"  cost        {against_baseline(cost)}",
        f"  value loss  {against_baseline(value_loss)}",
        f"  impairing   {cost['impairing']:g} against {cost['baseline_impairing']:g}",
        f"  on timeouts {percent(cost['timeout_share'])} against "
        f"{percent(cost['baseline_timeout_share'])}",
        *_design_caveats([cost]),
    ]
    pair = [choice["baseline"], choice["design"]]
    runs = runs_by_treatment(pair, [row for row in study.rows if row["fresh"]])
    targets = [[run["max_channel"] for run in runs[name].values()] for name in pair]
    if targets[0] != targets[1]:
        lines.append("The two end at different channels, so they do not clear the same spectrum.")
    return lines


def _doubtful_runs(study: Study) -> dict[str, int]:
    """How many runs there are of each kind that needs a caveat, by the words for that kind."""
    synthetic = [run for run in study.rows if run["synthetic"]]
    cancelled = [run for run in study.rows if run["cancelled"]]
    unproved = [run for run in study.rows if is_unproved_vcg(run)]
    without_bidders = [run for run in study.rows if run.get("bidders") == 0]
    expected = len(study.treatments) * len(study.seeds)
    return {
        "on a SYNTHETIC market (not FCC data)": len(synthetic),
        "cancelled, and counted at no cost and no loss": len(cancelled),
        "VCG without full proof, and counted at the best found": len(unproved),
        "without a bidder, as no station took part at its opening price": len(without_bidders),
        "from an older release, and may understate the share on timeouts": study.understated,
        _STALE: study.from_plans,
        "not finished": expected - len(study.own_rows),
    }
