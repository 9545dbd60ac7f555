"""Results in words, for the terminal and the report."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from auction.report import caveats
from auction.results.clearance import Clearance, Likeness
from auction.results.columns import Row, StageRow, StationRow
from auction.results.outcome import Outcome, truthful_run
from auction.results.summary import Summary
from auction.results.timeouts import shortfall_of
from auction.settings.declared import Settings
from auction.settings.derived import curve_of
from repacker.support.display import money
from repacker.support.errors import printable

_MOST_OWNERS_SHOWN = 10

NO_AREA = "No area"  # the name of the row for the stations that have none


class Headline(NamedTuple):
    """One line of a result's main figures, such as `Cost` and `$800,000`."""

    label: str
    words: str


def title(summary: Summary) -> str:
    """A run's title: its mechanism, whether its market is synthetic, and its last target."""
    name = "VCG auction" if summary["mechanism"] == "vcg" else "Clock auction"
    market = f" on {caveats.SYNTHETIC_MARKET}" if summary["synthetic"] else ""
    ending = "canceled at" if summary["cancelled"] else "to"
    return f"{name}{market}, {ending} channel {summary['max_channel']}"


def headlines(outcome: Outcome) -> list[Headline]:
    """A run's main figures: those that every run has, and then those of its mechanism."""
    summary = outcome.summary
    stations = f"{summary['stations']:,}, of which {summary['bidders']:,} bid"
    lines = [
        Headline("Stations", f"{stations} ({summary['layout']} layout)"),
        Headline("Winners", f"{summary['winners']:,}"),
        Headline("Cost", _cost_words(summary)),
    ]
    if "truthful_cost" in summary:
        lines.append(Headline("If all truthful", _truthful_words(outcome)))
    lines.append(Headline("Value loss", money(summary["value_loss"])))
    if summary["impairing"]:
        lines.append(Headline("Impairing", _impairing_words(outcome)))
    lines += _ledger_headlines(outcome)
    if "moved_bound" in summary:
        lines.append(Headline("Moved", _moves_words(summary)))
    if summary["mechanism"] == "vcg":
        return lines + _vcg_headlines(outcome)
    return lines + _clock_headlines(outcome) + _withholding_headlines(outcome)


def _cost_words(summary: Summary) -> str:
    """The cost, or its proved bounds if VCG has not made it exact."""
    if summary.get("optimal", True):
        return money(summary["cost"])
    low, high = summary["cost_bounds"]
    return f"{money(low)} to {money(high)} (not yet exact)"


def _impairing_words(outcome: Outcome) -> str:
    """How many stations are impairing: those that could not be packed, and any that declined."""
    summary = outcome.summary
    stage = outcome.rows["stages"][-1]
    certainty = "proved fewest" if summary["impairing_proved"] else "best found, not proved"
    if not stage["declined"]:
        return f"{summary['impairing']:,} ({certainty})"
    words = f"{summary['impairing']:,}, of which {stage['declined']:,} declined a reserve"
    if stage["timeout_impairing"]:
        words += f" ({stage['timeout_impairing']:,} after a timeout, so they may have fit)"
    return words if summary["impairing_proved"] else f"{words}; the packing is the {certainty}"


def _ledger_headlines(outcome: Outcome) -> list[Headline]:
    """The impairment and the full cost if that has a price, and any net revenue."""
    if outcome.summary["cancelled"]:
        return []
    stage = outcome.rows["stages"][-1]
    lines = []
    if price := outcome.summary["settings"]["impairment_cost"]:
        people = f"{stage['impaired_population'] or 0:,} people at {per_person(price)}"
        lines.append(Headline("Impairment", f"{money(stage['impairment_cost'])}, for {people}"))
        lines.append(Headline("Full cost", money(stage["full_cost"])))
    elif stage["impaired_population"]:
        people = f"{stage['impaired_population']:,} people"
        lines.append(Headline("Impairment", f"{people}, at no price"))
    if stage["net_revenue"] is not None:
        blocks = how_many(stage["blocks"], "block")
        lines.append(Headline("Net revenue", f"{money(stage['net_revenue'])}, from {blocks}"))
    return lines


def _moves_words(summary: Summary) -> str:
    """How many stations had to change channel, in a run that minimized that."""
    moved = summary["moved_stations"]
    population = summary["moved_population"]
    bound = summary["moved_bound"]
    certainty = "proved fewest" if moved == bound else f"best found; at least {bound:,} must"
    words = f"{moved:,} stations ({certainty})"
    if population is not None:
        words += f"; their populations sum to {population:,}"
        words += ", a viewer counting once for each station"
    return words


def _vcg_headlines(outcome: Outcome) -> list[Headline]:
    """How much of a VCG run's allocation and prices is proved."""
    summary = outcome.summary
    if summary["allocation_proved"]:
        allocation = "proved optimal"
    else:
        bound = summary["value_loss_bound"]
        allocation = f"best found; the loss is at least {money(bound)} (gap {summary['gap']:.2%})"
    winners = winner_rows(outcome)
    exact = [row for row in winners if row["payment_low"] == row["payment_high"]]
    return [
        Headline("Allocation", allocation),
        Headline("Prices", f"{len(exact):,} of {len(winners):,} exact"),
    ]


def _clock_headlines(outcome: Outcome) -> list[Headline]:
    """A clock auction's checks, its payments on timeouts, and any stages worth telling."""
    summary = outcome.summary
    checks = [f"{count:,} {verdict}" for verdict, count in summary["checks"].items()]
    lines = [
        Headline("Checks", ", ".join(checks)),
        Headline("Rest on timeouts", _timeouts_words(outcome)),
    ]
    if "raised_payments" in summary:
        words = f"{money(summary['raised_payments'])} to {summary['raised_winners']:,} winners"
        opening_price = summary["settings"]["opening_price"]
        lines.append(Headline(f"Frozen above {opening_price:,}", words))
    for stage in outcome.rows["stages"]:
        if summary["stages"] > 1 or summary["cancelled"] or stage["revenue"] is not None:
            words = _stage_words(stage, summary["settings"])
            lines.append(Headline(f"Stage {stage['stage']}", words))
    return lines


def _timeouts_words(outcome: Outcome) -> str:
    """The payments that rest on timeouts, and whether an older summary counts fewer."""
    if outcome.summary["cancelled"]:
        return _unpaid_timeouts_words(outcome.rows["stages"][-1])
    payments = outcome.timeout_payments
    dollars = sum(payments.values())
    words = f"{money(dollars)} to {len(payments):,} winners"
    if dollars:
        words += f", {percent(dollars / outcome.cost)} of the cost"
    if len(payments) > outcome.summary["timeout_winners"]:
        words += f" (its older summary counts only {money(outcome.summary['timeout_payments'])})"
    return words


def _unpaid_timeouts_words(stage: StageRow) -> str:
    """The part of a canceled auction's last stage that rested on timeouts."""
    dollars = stage["timeout_payments"]
    amount = "some" if dollars is None else money(dollars)
    return f"{amount} of the last stage's cost, which is not paid"


def _stage_words(stage: StageRow, settings: Settings) -> str:
    """A stage's target and cost, how that stands to its revenue or the budget, and its result."""
    words = f"channel {stage['max_channel']}, cost {money(stage['cost'])}"
    if stage["timeout_payments"]:
        words += f" ({money(stage['timeout_payments'])} on timeouts)"
    if stage["revenue"] is not None:
        words += f" + fixed costs {money(stage['fixed_costs'] or 0)}"
        words += f" = {money(stage['to_cover'] or 0)} to cover, revenue {money(stage['revenue'])}"
        if curve_of(settings):
            words += f" for {how_many(stage['blocks'], 'block')}"
        if curve_of(settings) and stage["impairment_cost"]:
            words += f" after {money(stage['impairment_cost'])} of impairment"
    elif settings["budget"] is not None and stage["result"] == "failed":
        words += f", budget {money(int(settings['budget']))}"
    if shortfall := shortfall_of(stage, settings):
        so_far = " so far" if stage["result"] == "abandoned" else ""
        words += f", short by {money(shortfall)}{so_far}"
    return f"{words}: {stage['result']}"


def _withholding_headlines(outcome: Outcome) -> list[Headline]:
    """What owners gained by withholding stations. There are none for a run in which nobody did."""
    lines = []
    withholders = [row for row in outcome.rows.get("owners", ()) if row["withheld"]]
    for row in withholders[:_MOST_OWNERS_SHOWN]:
        payoffs = f"{money(row['payoff'])} (truthful {money(row['truthful_payoff'])})"
        words = f"{printable(row['owner'])} withholds {row['withheld']}: {payoffs}"
        lines.append(Headline("Owner's payoff", words))
    return lines


def _truthful_words(outcome: Outcome) -> str:
    """The run with nobody withheld, which the owners' payoffs are compared with."""
    summary = outcome.summary
    cost = summary["truthful_cost"]
    words = f"cost {money(cost)}"
    if "truthful_impairing" in summary:
        share = percent(summary["truthful_timeout_payments"] / max(cost, 1))
        words += f", {share} of it on timeouts, {summary['truthful_impairing']:,} impairing"
    if caveat := withholding_caveat(outcome):
        return f"{words}; {caveat}"
    added = summary["cost"] - cost
    verb = "saves" if added < 0 else "adds"
    return f"{words}; withholding {verb} {money(abs(added))}"


def withholding_caveat(outcome: Outcome) -> str:
    """Why a run with withholding cannot be set against its truthful one. Empty if it can."""
    truthful = truthful_run(outcome)
    if truthful is None:
        return ""
    bought = Clearance.of_run(outcome.summary, outcome.rows["stations"])
    truthfully = Clearance.of_run(truthful.summary, truthful.rows["stations"])
    likeness = Likeness([bought], [truthfully])
    if likeness.is_comparable:
        return ""
    return caveats.other_result(
        "this run", likeness.caveat("the truthful one"), "costs and payoffs"
    )


def winner_rows(outcome: Outcome) -> list[StationRow]:
    """The winners' rows of a run's `stations.csv`."""
    return [row for row in outcome.rows["stations"] if row["outcome"] == "winner"]


def percent(share: float) -> str:
    """A share as a percentage. Only 0 is shown as 0.0%."""
    if 0 < share < 0.001:
        return "under 0.1%"
    return f"{share:.1%}"


def per_person(price: float) -> str:
    """A price for each person, such as `$25 a person` or `$0.50 a person`."""
    if price == round(price):
        return f"{money(price)} a person"
    return f"${price:,.2f} a person" if price == round(price, 2) else f"${price:,g} a person"


def ratio_words(ratio: float | None) -> str:
    """A ratio to three decimals. None stands for one without a finite value."""
    return "unbounded" if ratio is None else f"{ratio:.3f}"


def interval(ends: Sequence[float | None]) -> str:
    """The low and high ends of a ratio, or one number if they are equal."""
    low, high = ends
    if low == high:
        return ratio_words(low)
    return f"{ratio_words(low)} to {ratio_words(high)}"


def how_many(count: float, noun: str) -> str:
    """A count with its noun, such as `1 winner` or `2.5 winners`."""
    return f"1 {noun}" if count == 1 else f"{count:,g} {noun}s"


def area_name(row: Row) -> str:
    """What a reader is shown for the area of a row."""
    return row["area"] or NO_AREA


def has_areas(rows: Iterable[Row]) -> bool:
    """Whether any of the rows names an area. Without that, there is nothing to show by area."""
    return any(row["area"] for row in rows)
