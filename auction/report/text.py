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
        ("Rest on timeouts", _on_timeouts(outcome)),
    ]
    if "raised_payments" in s:
        words = f"${s['raised_payments']:,} to {s['raised_winners']:,} winners"
        lines.append(("Frozen above 900", words))
    for row in outcome.rows["stages"]:
        if s["stages"] > 1 or s["cancelled"] or row["revenue"] is not None:
            lines.append((f"Stage {row['stage']}", _stage(row, s["settings"].get("budget"))))
    if "truthful_impairing" in s:
        lines.append(("If all truthful", _truthful(s)))
    for row in [row for row in outcome.rows.get("owners", ()) if row["withheld"]][:10]:
        payoffs = f"${row['payoff']:,} (truthful ${row['truthful_payoff']:,})"
        words = f"withholds {row['withheld']}: {payoffs}"
        lines.append(("Owner's payoff", f"{printable(row['owner'])} {words}"))
    return lines


def _on_timeouts(outcome: Outcome) -> str:
    payments = outcome.timeout_payments
    dollars = sum(payments.values())
    words = f"${dollars:,} to {len(payments):,} winners"
    if dollars:
        words += f", {percent(dollars / outcome.cost)} of the cost"
    if len(payments) > outcome.summary["timeout_winners"]:
        words += f" (its older summary counts only ${outcome.summary['timeout_payments']:,})"
    return words


def _stage(row: Mapping[str, Any], budget: int | None) -> str:
    words = f"channel {row['max_channel']}, cost ${row['cost']:,}"
    if row["revenue"] is not None:
        words += (
            f" + fixed costs ${row['fixed_costs']:,} = ${row['to_cover']:,} to cover, "
            f"revenue ${row['revenue']:,}"
        )
    elif budget is not None and row["result"] == "failed":
        words += f", budget ${budget:,}, short by ${row['cost'] - budget:,}"
    if row["shortfall"]:
        so_far = " so far" if row["result"] == "abandoned" else ""
        words += f", short by ${row['shortfall']:,}{so_far}"
    return f"{words}: {row['result']}"


def _truthful(summary: Mapping[str, Any]) -> str:
    """The run with nobody withheld, which the owners' payoffs are compared with."""
    cost = summary["truthful_cost"]
    share = percent(summary["truthful_timeout_payments"] / max(cost, 1))
    return f"cost ${cost:,}, {share} of it on timeouts, {summary['truthful_impairing']:,} impairing"


def _moves(summary: Mapping[str, Any]) -> str:
    moved, people, least = (summary[f"moved_{key}"] for key in ("stations", "population", "bound"))
    how = "proved fewest" if moved == least else f"best found; at least {least:,} must"
    words = f"{moved:,} stations ({how})"
    if people is not None:
        words += f"; their populations sum to {people:,}, a viewer counting once for each station"
    return words


def percent(share: float) -> str:
    """A share, with none but 0 shown as nothing."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}"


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
