"""The plots of one run, and of the two runs of a comparison.

A function that draws a plot returns None if the run has nothing to show in it.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullFormatter

from auction.report.area_tables import comparison_areas
from auction.report.drawing.area_figures import compared_areas, run_areas
from auction.report.drawing.figures import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    dollar_ticks,
    new_axes,
    plain_label,
)
from auction.report.drawing.revenue_figure import revenue_figure
from auction.report.drawing.style import Plots, default_style
from auction.report.station_map import placed_stations
from auction.report.studies.design_names import DesignName
from auction.report.text import winner_rows
from auction.results.columns import Row
from auction.results.outcome import Outcome
from auction.story.sentences import value_words

_MAP_ASPECT = 1.3  # how much longer a degree of latitude is drawn than one of longitude
_PAYMENT_MARGIN = 3.2  # the factor by which the log axes go past the least and greatest amounts
_MOST_METHODS = 20
_ROOM_FOR_COUNTS = 12  # the factor by which the log axis goes past the longest bar


class _Dots(NamedTuple):
    """How one kind of station is drawn, and its label in the legend."""

    label: str
    colour: str
    marker: str


class _Curve(NamedTuple):
    """How a column of `rounds.csv` is drawn, and its label in the legend."""

    column: str
    label: str
    colour: str
    line_style: str


class _Decision(NamedTuple):
    """A verdict, and the checker's method that gave it."""

    verdict: str
    method: str


_OUTCOME_DOTS = (  # each is labeled with the outcome that it shows
    _Dots("unchanged", GREY, "o"),
    _Dots("repacked", BLUE, "o"),
    _Dots("winner", ORANGE, "^"),
    _Dots("impairing", "black", "x"),
)
_WINNER_DOTS = _Dots("winner", BLUE, "o")
_TIMEOUT_DOTS = _Dots("rests on a timeout", RED, "x")
_VERDICT_COLOURS = {"feasible": BLUE, "infeasible": ORANGE}  # and gray for a timeout


@default_style()
def run_figures(run: Outcome) -> Plots:
    """The plots for which the run has something to show."""
    figures = {
        "map": _map(run),
        "areas": run_areas(run),
        "revenue": revenue_figure(run),
        "clock": _clock(run),
        "cost": _cost(run),
        "payments": _payments(run),
        "channels": _channels(run),
        "methods": _methods(run),
    }
    return _those_drawn(figures)


@default_style()
def comparison_figures(clock: Outcome, vcg: Outcome) -> Plots:
    """The payments of a clock auction and of VCG, by area and by winner."""
    figures = {"clock-payments": _payments(clock), "vcg-payments": _payments(vcg)}
    if areas := comparison_areas(clock, vcg):
        names = {name: DesignName(name) for name in ("Clock", "VCG")}
        figures["areas"] = compared_areas(areas, names, "Payments")
    return _those_drawn(figures)


def _those_drawn(figures: Mapping[str, Figure | None]) -> Plots:
    return Plots({name: figure for name, figure in figures.items() if figure is not None})


def _map(run: Outcome) -> Figure | None:
    """Plot each station by longitude and latitude, marked by its outcome."""
    stations: Sequence[Row] = placed_stations(run)
    if not stations:
        return None
    figure, axes = new_axes("Longitude", "Latitude")
    for dots in _OUTCOME_DOTS:
        if rows := [row for row in stations if row["outcome"] == dots.label]:
            axes.scatter(
                [row["longitude"] for row in rows],
                [row["latitude"] for row in rows],
                s=9,
                c=dots.colour,
                marker=dots.marker,
                linewidths=0.6,
                alpha=0.7,
                label=dots.label,
            )
    axes.set_aspect(_MAP_ASPECT, adjustable="datalim")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _clock(run: Outcome) -> Figure | None:
    """Plot the base price by round."""
    if not run.rows["rounds"]:
        return None
    figure, _ = _by_round(run, "Base price", [_Curve("base_price", "", BLUE, "-")])
    return figure


def _cost(run: Outcome) -> Figure | None:
    """Plot by round the sum of all standing offers, and of those that are frozen."""
    if not run.rows["rounds"]:
        return None
    offers = _Curve("total_offers", "all standing offers", BLUE, "--")
    frozen = _Curve("cost", "frozen", ORANGE, "-")
    figure, axes = _by_round(run, "", [offers, frozen])
    axes.yaxis.set_major_formatter(dollar_ticks())
    figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def _by_round(run: Outcome, y_label: str, curves: Sequence[_Curve]) -> tuple[Figure, Axes]:
    """Plot columns of `rounds.csv`, through all the stages."""
    rounds: Sequence[Row] = run.rows["rounds"]
    several_stages = rounds[-1]["stage"] > 1
    x_label = "Round, through all stages" if several_stages else "Round"
    figure, axes = new_axes(x_label, y_label)
    for curve in curves:
        heights = [row[curve.column] for row in rounds]
        axes.plot(heights, curve.line_style, color=curve.colour, label=curve.label)
    if several_stages:
        _mark_stages(axes, rounds)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_ylim(bottom=0)
    return figure, axes


def _mark_stages(axes: Axes, rounds: Sequence[Row]) -> None:
    """Draw a line where each stage opens, with its number just above the axes."""
    for x, row in enumerate(rounds):
        if row["round"] == 0:
            axes.axvline(x, color=GREY, linewidth=0.6)
            label = f"S{row['stage']}"
            axes.text(x, 1.01, label, transform=axes.get_xaxis_transform(), color=GREY)


def _payments(run: Outcome) -> Figure | None:
    """Plot each winner's payment against the value that it gives up, on log axes."""
    winners = winner_rows(run)
    if not winners:
        return None
    on_timeouts = run.timeout_payments
    proved = [row for row in winners if row["facility_id"] not in on_timeouts]
    doubtful = [row for row in winners if row["facility_id"] in on_timeouts]
    value = value_words(run.summary["settings"])
    figure, axes = new_axes(f"{value.capitalize()} given up", "Payment")
    for rows, dots in ((proved, _WINNER_DOTS), (doubtful, _TIMEOUT_DOTS)):
        if rows:
            axes.scatter(
                _for_log_axis(rows, "value_lost"),
                _for_log_axis(rows, "payment"),
                s=14,
                c=dots.colour,
                marker=dots.marker,
                alpha=0.65,
                linewidths=0.9,
                label=dots.label,
            )

    amounts = _for_log_axis(winners, "value_lost") + _for_log_axis(winners, "payment")
    limits = (min(amounts) / _PAYMENT_MARGIN, max(amounts) * _PAYMENT_MARGIN)
    axes.plot(limits, limits, ":", color=GREY, label=f"paid its {value}")
    axes.set(xscale="log", yscale="log", xlim=limits, ylim=limits)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(dollar_ticks())
        axis.set_minor_formatter(NullFormatter())
    figure.legend(
        loc="outside upper center", ncols=3, frameon=False, columnspacing=1, handletextpad=0.2
    )
    return figure


def _for_log_axis(rows: Sequence[Row], column: str) -> list[int]:
    """A column's amounts, each raised to at least $1, as a log axis has no place for less."""
    return [max(row[column], 1) for row in rows]


def _channels(run: Outcome) -> Figure | None:
    """Plot how many stations the final plan has on each channel."""
    stations_on = Counter(run.plan.values())
    if not stations_on:
        return None
    figure, axes = new_axes("Channel", "Stations")
    axes.bar(list(stations_on), list(stations_on.values()), color=BLUE)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(integer=True))
    return figure


def _methods(run: Outcome) -> Figure | None:
    """Plot how many checks each method decided, by verdict and then with the most common first."""
    counts = _decision_counts(run)
    if not counts:
        return None
    decisions = sorted(counts, key=lambda decision: (decision.verdict, -counts[decision]))
    decisions = decisions[:_MOST_METHODS]
    positions = range(len(decisions))
    lengths = [counts[decision] for decision in decisions]
    colours = [_VERDICT_COLOURS.get(decision.verdict, GREY) for decision in decisions]
    labels = [plain_label(f"{decision.verdict}: {decision.method}") for decision in decisions]

    figure, axes = new_axes("Checks (log scale)", "")
    bars = axes.barh(positions, lengths, color=colours, log=True)
    axes.bar_label(bars, [f"{length:,}" for length in lengths], padding=3)
    axes.set_yticks(positions, labels)
    axes.set_xlim(0.5, max(counts.values()) * _ROOM_FOR_COUNTS)
    axes.invert_yaxis()
    return figure


def _decision_counts(run: Outcome) -> Counter[_Decision]:
    """How many of a run's checks ended in each way.

    `checks.csv` leaves out those that a free channel settled, which count as the greedy method's.
    """
    checks = run.rows["checks"]
    counts = Counter(_Decision(row["verdict"], row["method"] or "custom") for row in checks)
    by_free_channel = run.summary["checks"]["feasible"] - sum(
        row["verdict"] == "feasible" for row in checks
    )
    if by_free_channel > 0:
        counts[_Decision("feasible", "greedy")] = by_free_channel
    return counts
