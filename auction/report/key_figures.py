"""What a report opens with: a few rounded figures, each with whatever qualifies it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from auction.report import caveats
from auction.report.area_tables import real_payments
from auction.report.comparison_text import caveat_sentence
from auction.report.text import area_name, how_many, per_person, percent, withholding_caveat
from auction.results.columns import AreaRow, Row
from auction.results.outcome import Outcome
from auction.results.summary import Summary
from auction.results.timeouts import has_draft_caveat, may_have_failed_for_timeouts, shortfall_of
from auction.settings.derived import USERS_CODE, curve_of, fixed_costs_of
from auction.story.sentences import value_words
from repacker.support.display import money

_REAL_MAX_CHANNEL = 36  # at which the real auction closed


class KeyFigure(NamedTuple):
    """One of a report's main figures.

    Attributes:
        label: What the figure is, such as `Cost`.
        figure: The figure, rounded.
        meaning: A sentence that says what it stands for.
        doubts: A sentence for each reason not to take it as it is.
    """

    label: str
    figure: str
    meaning: str
    doubts: Sequence[str] = ()


def of_run(run: Outcome) -> list[KeyFigure]:
    """A run's cost and value loss and, if known, its most expensive area and the real auction."""
    figures = [_cost(run, "Cost"), _value_loss(run)]
    if run.summary["cancelled"]:
        figures.insert(1, _why_canceled(run))
    else:
        figures[1:1] = _of_ledger(run)
    areas = run.rows["areas"]
    if paid_areas := [area for area in areas if area["area"] and area["payments"]]:
        figures.append(_dearest_area(paid_areas[0], run))
    if "real_payments" in areas[0]:
        figures.append(_real_auction(run))
    if "truthful_cost" in run.summary:
        figures.append(_if_truthful(run))
    return figures


def _of_ledger(run: Outcome) -> list[KeyFigure]:
    """The full cost if impairment has a price, and the net revenue if there is a revenue."""
    settings = run.summary["settings"]
    stage = run.rows["stages"][-1]
    figures = []
    if price := settings["impairment_cost"]:
        people = f"{stage['impaired_population'] or 0:,} people at {per_person(price)}"
        impairment = money(stage["impairment_cost"], "prose")
        meaning = f"The cost, and {impairment} of impairment: {people}."
        figure = money(stage["full_cost"], "prose")
        figures.append(KeyFigure("Full cost", figure, meaning, [caveats.ASSUMED_PRICE]))
    if stage["net_revenue"] is not None:
        meaning = f"What is left from selling {how_many(stage['blocks'], 'block')} of 10 MHz."
        doubts = [caveats.CURVE] if curve_of(settings) else []
        figures.append(
            KeyFigure("Net revenue", money(stage["net_revenue"], "prose"), meaning, doubts)
        )
    return figures


def _if_truthful(run: Outcome) -> KeyFigure:
    meaning = "The cost of the same auction with no station withheld."
    doubts = []
    if caveat := withholding_caveat(run):
        doubts.append(f"But {caveat}.")
    figure = money(run.summary["truthful_cost"], "prose")
    return KeyFigure("If all were truthful", figure, meaning, doubts)


def _cost(run: Outcome, label: str) -> KeyFigure:
    summary = run.summary
    if summary["cancelled"]:
        doubts = [caveats.CANCELED, *_doubts_of_market(summary)]
        return KeyFigure(label, "$0", "Nobody is paid.", doubts)
    figure = money(run.cost, "prose")
    winners = how_many(summary["winners"], "winner")
    meaning = f"Paid to {winners}, of {how_many(summary['bidders'], 'station')} that bid."
    doubts = []
    if not summary.get("optimal", True):
        figure = " to ".join(money(bound, "prose") for bound in summary["cost_bounds"])
        doubts.append(f"These are proved bounds. {caveats.UNPROVED_VCG}")
    if on_timeouts := run.timeout_payments:
        share = percent(sum(on_timeouts.values()) / max(run.cost, 1))
        paid_to = how_many(len(on_timeouts), "winner")
        doubts.append(f"Rests on timeouts: {share}, paid to {paid_to}. {caveats.TIMEOUT}")
    elif summary["mechanism"] == "clock":
        meaning += " No payment rests on a check that was left undecided."
    if has_draft_caveat(summary["settings"]):
        doubts.append(caveats.DRAFT)
    if summary["settings"]["checker"] == USERS_CODE:
        doubts.append(f"The run had an outside checker. {caveats.CHECKERS_WORD}")
    if summary["impairing"]:
        doubts.append(impairing_doubt(summary["impairing"]))
    if after_timeouts := summary.get("timeout_impairing"):
        doubts.append(f"Of those, {after_timeouts:,} {caveats.MAY_HAVE_FITTED}.")
    return KeyFigure(label, figure, meaning, doubts + _doubts_of_market(summary))


def _why_canceled(run: Outcome) -> KeyFigure:
    """By how much a canceled auction's last stage missed its budget or its revenue."""
    stage = run.rows["stages"][-1]
    settings = run.summary["settings"]
    meaning = f"Clearing down to channel {stage['max_channel']} would have cost "
    if stage["result"] == "abandoned":
        meaning += "at least "
    meaning += money(stage["cost"], "prose")
    if stage["revenue"] is None:
        meaning += f", and the budget was {money(int(settings['budget'] or 0), 'prose')}."
    else:
        meaning += f", with {money(fixed_costs_of(settings), 'prose')} of fixed costs on top."
        meaning += f" The revenue was {money(stage['revenue'], 'prose')}."
        if curve_of(settings) and stage["impairment_cost"]:
            meaning += f" That is after {money(stage['impairment_cost'], 'prose')} of impairment."
    shortfall = money(shortfall_of(stage, settings), "prose")
    doubts = []
    if on_timeouts := stage["timeout_payments"]:
        doubts.append(f"Of that cost, {money(on_timeouts, 'prose')} rests on timeouts.")
        if may_have_failed_for_timeouts(stage, settings):
            doubts.append("So timeouts may be why it was canceled.")
    return KeyFigure("Why it was canceled", f"Short by {shortfall}", meaning, doubts)


def impairing_doubt(count: float) -> str:
    return f"It has {how_many(count, 'impairing station')}, {caveats.IMPAIRING}."


def _doubts_of_market(summary: Summary) -> list[str]:
    """What qualifies any cost on this market, with these values."""
    doubts = []
    if summary["synthetic"]:
        doubts.append(caveats.SYNTHETIC)
    if summary["settings"]["start_from"]:
        doubts.append(caveats.STALE_PLAN)
    if summary["settings"]["value_model"]:
        doubts.append("It is for one draw of the values. Another seed gives another cost.")
    return doubts


def _value_loss(run: Outcome) -> KeyFigure:
    summary = run.summary
    meaning = f"The {value_words(summary['settings'])} that the winners give up."
    doubts = []
    if not summary.get("allocation_proved", True):
        bound = money(summary["value_loss_bound"], "prose")
        doubts.append(f"This is the best plan found. None loses less than {bound}.")
    return KeyFigure("Value loss", money(run.value_loss, "prose"), meaning, doubts)


def _dearest_area(area: AreaRow, run: Outcome) -> KeyFigure:
    paid = f"{money(area['payments'], 'prose')} to {how_many(area['winners'], 'winner')}"
    meaning = f"{paid}, which is {percent(area['payments'] / max(run.cost, 1))} of the cost."
    doubts = []
    if area["timeout_payments"]:
        doubts.append(f"Rests on timeouts: {money(area['timeout_payments'], 'prose')}.")
    if not run.summary.get("optimal", True):
        doubts.append(caveats.UNPROVED_VCG)
    return KeyFigure("Most expensive area", area_name(area), meaning, doubts)


def _real_auction(run: Outcome) -> KeyFigure:
    """What the real auction paid to this market's stations, and how many winners it lacks."""
    areas: Sequence[Row] = run.rows["areas"]

    def total(column: str) -> int:
        return sum(area[column] or 0 for area in areas)

    doubts = []
    if areas[0]["real_payments_in_market"] is None:
        payments = total("real_payments")
        meaning = f"Paid to {how_many(total('real_winners'), 'winner')} in the same areas."
        doubts.append("This market may lack some of them. Run it again to see how many.")
    else:
        payments = total("real_payments_in_market")
        here = total("real_winners_in_market")
        meaning = f"Paid to the {how_many(here, 'real winner')} among this market's stations."
        in_areas = sum(
            area["real_winners"] or area["real_winners_in_market"] or 0 for area in areas
        )
        if in_areas > here:
            paid_in_areas = money(sum(map(real_payments, run.rows["areas"])), "prose")
            doubts.append(
                f"This market holds only {here:,} of the {in_areas:,} real winners in its areas, "
                f"who were paid {paid_in_areas} in all."
            )
    if run.summary["max_channel"] != _REAL_MAX_CHANNEL:
        doubts.append(f"It had another target: it cleared the channels above {_REAL_MAX_CHANNEL}.")
    return KeyFigure("The real auction", money(payments, "prose"), meaning, doubts)


def of_comparison(clock: Outcome, vcg: Outcome, ratios: Mapping[str, Any]) -> list[KeyFigure]:
    """Both costs, and the clock's cost and value loss as multiples of VCG's, from `compare`."""
    doubts = []
    if not ratios["proved"]:
        doubts.append(f"The ratio is only bounded. {caveats.UNPROVED_VCG}")
    if ratios["caveat"]:
        doubts.append(caveat_sentence(ratios))
    losses = f"{money(clock.value_loss, 'prose')} against {money(vcg.value_loss, 'prose')}"
    cost_meaning = "The clock's cost, as a multiple of VCG's."
    loss_meaning = f"The clock's value loss, as a multiple of VCG's: {losses}."
    vcg_cost = _cost(vcg, "VCG's cost")
    said_of_clock = _doubts_of_market(clock.summary)
    own_doubts = [doubt for doubt in vcg_cost.doubts if doubt not in said_of_clock]
    return [
        _cost(clock, "The clock's cost"),
        *([_why_canceled(clock)] if clock.summary["cancelled"] else []),
        vcg_cost._replace(doubts=own_doubts),
        KeyFigure("Cost ratio", _ratio_range(ratios["cost_ratio"]), cost_meaning, doubts),
        KeyFigure(
            "Value-loss ratio", _ratio_range(ratios["value_loss_ratio"]), loss_meaning, doubts
        ),
    ]


def _ratio_range(ends: Sequence[float | None]) -> str:
    """A ratio to two decimals, or both its ends if they differ. None has no finite value."""
    words = ["unbounded" if end is None else f"{end:.2f}" for end in ends]
    return " to ".join(dict.fromkeys(words))
