"""Results in words, for the terminal and the report."""

from collections.abc import Mapping, Sequence
from typing import Any

from auction.outcome import Outcome
from repacker.errors import printable


def title(summary: Mapping[str, Any]) -> str:
    name = "VCG auction" if summary["mechanism"] == "vcg" else "Clock auction"
    market = " on a SYNTHETIC market (not FCC data)" if summary["synthetic"] else ""
    ending = "cancelled at" if summary["cancelled"] else "to"
    return f"{name}{market}, {ending} channel {summary['max_channel']}"


def headlines(outcome: Outcome) -> list[tuple[str, str]]:
    s = outcome.summary
    lines = [
        ("Stations", f"{s['stations']:,}, of which {s['bidders']:,} bid ({s['layout']} layout)"),
        ("Winners", f"{s['winners']:,}"),
        ("Cost", cost_words(s)),
        ("Value loss", f"${s['value_loss']:,}"),
    ]
    if s["impairing"]:
        how = "proved fewest" if s["impairing_proved"] else "best found, not proved"
        lines.append(("Impairing", f"{s['impairing']:,} ({how})"))
    if "moved_bound" in s:
        lines.append(("Moved", _moves(s)))
    if s["mechanism"] == "vcg":
        return lines + _proofs(outcome)
    lines += [
        ("Checks", ", ".join(f"{n:,} {verdict}" for verdict, n in s["checks"].items())),
        ("Rest on timeouts", f"${s['timeout_payments']:,} to {s['timeout_winners']:,} winners"),
    ]
    if "raised_payments" in s:
        words = f"${s['raised_payments']:,} to {s['raised_winners']:,} winners"
        lines.append(("Frozen above 900", words))
    for row in outcome.rows["stages"] if s["stages"] > 1 or s["cancelled"] else ():
        revenue = "" if row["revenue"] is None else f", revenue ${row['revenue']:,}"
        words = f"channel {row['max_channel']}, cost ${row['cost']:,}{revenue}: {row['result']}"
        lines.append((f"Stage {row['stage']}", words))
    for row in [row for row in outcome.rows.get("owners", ()) if row["withheld"]][:10]:
        payoffs = f"${row['payoff']:,} (truthful ${row['truthful_payoff']:,})"
        words = f"withholds {row['withheld']}: {payoffs}"
        lines.append(("Owner's payoff", f"{printable(row['owner'])} {words}"))
    return lines


def _moves(summary: Mapping[str, Any]) -> str:
    moved, people, least = (summary[f"moved_{key}"] for key in ("stations", "population", "bound"))
    served = "" if people is None else f", serving {people:,} people"
    how = "proved fewest" if moved == least else f"best found; at least {least:,} must"
    return f"{moved:,} stations{served} ({how})"


def cost_words(summary: Mapping[str, Any]) -> str:
    if summary.get("optimal", True):
        return f"${summary['cost']:,}"
    return "${:,} to ${:,} (not yet exact)".format(*summary["cost_bounds"])


def _proofs(outcome: Outcome) -> list[tuple[str, str]]:
    s = outcome.summary
    winners = [row for row in outcome.rows["stations"] if row["outcome"] == "winner"]
    exact = sum(row["payment_low"] == row["payment_high"] for row in winners)
    bound = f"best found; the loss is at least ${s['value_loss_bound']:,} (gap {s['gap']:.2%})"
    return [
        ("Allocation", "proved optimal" if s["allocation_proved"] else bound),
        ("Prices", f"{exact:,} of {len(winners):,} exact"),
    ]


def interval(ends: Sequence[float | None]) -> str:
    low, high = ("unbounded" if end is None else f"{end:.3f}" for end in ends)
    return low if ends[0] == ends[1] else f"{low} to {high}"


def money(dollars: float) -> str:
    """A short form for axes and tables."""
    sign, size = "-" if dollars < 0 else "", abs(dollars)
    for unit, suffix in ((1e9, "bn"), (1e6, "m"), (1e3, "k")):
        if size >= unit:
            return f"{sign}${size / unit:.4g}{suffix}"
    return f"{sign}${size:.0f}"
