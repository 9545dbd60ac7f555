"""A study's comparison in words, for the terminal and the report."""

from collections.abc import Mapping
from statistics import fmean
from typing import Any

from auction.report.text import money
from auction.study.folder import Study
from auction.study.tables import CONFIDENCE, MEASURES
from repacker.errors import printable

_COST_ENDS = ("cost_low", "cost_high")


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
        "not finished": len(study.treatments) * len(study.seeds) - len(study.rows),
    }
    return [f"{n:,} run{'s are' if n > 1 else ' is'} {what}." for what, n in counts.items() if n]


def comparison_text(study: Study) -> str:
    lines = []
    differences = study.differences
    for name in study.treatments:
        if own := [row for row in study.rows if row["treatment"] == name]:
            cost, loss = (money(fmean(row[key] for row in own)) for key in MEASURES[:2])
            if any(row["optimal"] is False for row in own):
                cost = " to ".join(money(fmean(row[end] for row in own)) for end in _COST_ENDS)
            timeouts = fmean(row["timeout"] for row in own)
            facts = f"mean cost {cost}, value loss {loss}, {timeouts:,.0f} timeouts"
            lines.append(f"{printable(name)}: {len(own)} runs, {facts}")
        for row in differences:
            if row["treatment"] == name:
                measure = row["measure"].replace("_", " ")
                ratio, difference = described(row, "ratio"), described(row, "difference")
                lines.append(f"  {measure:<12}{ratio} times, {difference}")
    if differences:
        first = printable(study.treatments[0])
        lines.append(
            f"Against {first}, paired by seed, with {CONFIDENCE:.0%} confidence intervals."
        )
    return "\n".join(lines + caveats(study))
