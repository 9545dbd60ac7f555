"""A study's comparison in words, for the terminal and the report."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any, NamedTuple

from auction.report.text import money, percent
from auction.study.folder import Study
from auction.study.tables import CONFIDENCE, timeout_share
from repacker.errors import printable


def described(row: Mapping[str, Any], what: str) -> str:
    """A comparison's `difference` or `ratio` with its interval, as text."""
    if row[what] is None:
        return "undefined"
    form = (
        "{:.3f}".format
        if what == "ratio"
        else "{:g}".format
        if row["measure"] == "winners"
        else money
    )
    ends = [row[f"{what}_{end}"] for end in ("low", "high")]
    return form(row[what]) + ("" if None in ends else f" ({' to '.join(map(form, ends))})")


def caveats(study: Study) -> list[str]:
    """What a reader must know before trusting the comparison."""
    counts = {
        "on a SYNTHETIC market (not FCC data)": sum(bool(row["synthetic"]) for row in study.rows),
        "cancelled, and counted at no cost and no loss": sum(
            bool(r["cancelled"]) for r in study.rows
        ),
        "VCG without full proof, and counted at the best found": sum(
            row["optimal"] is False for row in study.rows
        ),
        "without a bidder, as the values exceed every opening price": sum(
            row.get("bidders") == 0 for row in study.rows
        ),
        "from an older release, and may understate the share on timeouts": study.understated,
        "not finished": len(study.treatments) * len(study.seeds) - len(study.rows),
    }
    found = [f"{n:,} run{'s are' if n > 1 else ' is'} {what}." for what, n in counts.items() if n]
    for row in study.differences:
        if row["measure"] == "cost" and row["caveat"]:
            found.append(
                f"{printable(row['treatment'])} and {printable(row['baseline'])} differ in "
                f"impairing stations ({row['impairing']:g} and {row['baseline_impairing']:g} on "
                "average). Those are left without a channel and unpaid, so a design with more of "
                "them looks cheaper than it is."
            )
    return found


class Means(NamedTuple):
    """A treatment's figures over its finished runs."""

    treatment: str
    runs: int
    cost: float
    cost_words: str  # an interval, where VCG is not proved
    value_loss: float
    impairing: float
    timeouts: float
    timeout_share: float


def treatment_means(study: Study) -> list[Means]:
    found = []
    for name in study.treatments:
        if runs := [row for row in study.rows if row["treatment"] == name]:
            found.append(_means(name, runs))
    return found


def _means(treatment: str, runs: Sequence[Mapping[str, Any]]) -> Means:
    def mean(column: str) -> float:
        return fmean(run[column] for run in runs)

    cost_words = money(mean("cost"))
    if any(run["optimal"] is False for run in runs):
        cost_words = f"{money(mean('cost_low'))} to {money(mean('cost_high'))}"
    return Means(
        treatment=treatment,
        runs=len(runs),
        cost=mean("cost"),
        cost_words=cost_words,
        value_loss=mean("value_loss"),
        impairing=round(mean("impairing"), 2),
        timeouts=mean("timeout"),
        timeout_share=timeout_share(runs),
    )


def comparison_text(study: Study) -> str:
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
                ratio, difference = described(row, "ratio"), described(row, "difference")
                lines.append(f"  {measure:<12}{ratio} times, {difference}")
    if differences:
        first = printable(study.treatments[0])
        lines.append(
            f"Against {first}, paired by seed, with {CONFIDENCE:.0%} confidence intervals."
        )
    return "\n".join(lines + caveats(study))
